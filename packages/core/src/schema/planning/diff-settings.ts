import type { OperationOf, TableSettings } from '../model/operation';
import type { Table } from '../model/table';

/** A setting that the mapper leaves out stays as it is. */
export function diffSettings(existing: Table, table: Table): OperationOf<'alterTable'> | undefined {
  const from: Record<string, string> = {};
  const to: Record<string, string> = {};
  for (const setting of ['comment', 'engine', 'charset', 'collation'] as const) {
    const [before = '', after] = [existing[setting], table[setting]];
    if (after === undefined || after === before) continue;
    if (setting !== 'comment' && after.toLowerCase() === before.toLowerCase()) continue;
    from[setting] = before;
    to[setting] = after;
  }
  if (Object.keys(to).length === 0) return undefined;
  if (to.charset && existing.collation) from.collation = existing.collation;
  return { kind: 'alterTable', table, from, to, destructive: losesRowsOrText(existing, to) };
}

function losesRowsOrText(existing: Table, { engine, charset, collation }: TableSettings): boolean {
  return (
    narrowsText(existing.charset, charset ?? collation) ||
    (engine !== undefined && !/^(?:innodb|myisam|aria)$/i.test(engine))
  );
}

/** Whether a character set, or a collation's, may lack characters that `current` has. */
export function narrowsText(current: string | undefined, charsetOrCollation: string | undefined): boolean {
  const encoding = charsetOrCollation?.toLowerCase().split('_')[0];
  return encoding !== undefined && encoding !== 'utf8mb4' && encoding !== current;
}
