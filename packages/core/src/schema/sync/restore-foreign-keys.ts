import type { Step } from '../model/operation';
import { tableKey } from '../model/table';
import { bullets } from '../outcome';
import type { SchemaSession } from '../session';

/**
 * After a failure that cannot be rolled back, puts back the foreign keys that were dropped only to let their
 * columns change. The next sync would not know their names and actions. Returns what to tell the user.
 */
export async function restoreForeignKeys(
  session: SchemaSession,
  steps: readonly Step[],
  applied: readonly string[],
): Promise<string> {
  const restored: string[] = [];
  const lost: string[] = [];
  for (const drop of steps) {
    const name = foreignKeyOf(drop, 'dropForeignKey');
    if (name === undefined || !applied.includes(drop.sql[0])) continue;
    const add = steps.find((step) => foreignKeyOf(step, 'addForeignKey') === name);
    if (!add || applied.includes(add.sql[0])) continue;
    // Its columns have their old names or their new ones, depending on how far the sync came.
    const done = await firstAccepted(session, [drop.undo, add.sql]);
    if (done) restored.push(done);
    else lost.push(add.sql.join('; '));
  }
  return (
    (restored.length > 0 ? `\nThese foreign keys were then put back:${bullets(restored)}` : '') +
    (lost.length > 0
      ? `\nThese foreign keys are gone. Add them once their columns match:${bullets(lost)}`
      : '')
  );
}

function foreignKeyOf({ operation }: Step, kind: 'addForeignKey' | 'dropForeignKey'): string | undefined {
  return operation.kind === kind ? tableKey(operation.table) + operation.key.name : undefined;
}

async function firstAccepted(
  session: SchemaSession,
  options: (readonly string[])[],
): Promise<string | undefined> {
  for (const statements of options) {
    try {
      for (const sql of statements) await session.run(sql);
      return statements.join('; ');
    } catch {
      // The failure that led here is the one to report.
    }
  }
  return undefined;
}
