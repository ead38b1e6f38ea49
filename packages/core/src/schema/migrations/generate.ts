import { DEFAULT_CONNECTION } from '../../definition/build-definition';
import { schemaDialectOf } from '../dialects/dialects';
import { lacksValues } from '../model/operation';
import { toChange } from '../planning/describe-change';
import { connectionNamed, planSteps, type SchemaSource } from '../planning/plan';
import { withSession } from '../session';
import type { SchemaChange } from '../types';
import { execute, type MigrationFormat, migrationText } from './migration-text';

interface GenerateOptions {
  readonly connection?: string;
  readonly format: MigrationFormat;
}

const NEEDS_VALUES =
  '// Fails if a row has no value for it. Give the field a `default` or make it `nullable`, and generate again.';

/** The text of a migration that makes the pending changes, and takes them back. */
export async function generateMigration(
  source: SchemaSource,
  { connection = DEFAULT_CONNECTION, format }: GenerateOptions,
): Promise<{ changes: SchemaChange[]; source: string }> {
  const target = connectionNamed(source, connection);
  const steps = await withSession(target, (session) => planSteps(source, session));
  const changes = steps.map((step) => toChange(connection, step));
  const up = changes.flatMap(({ description, destructive, sql }, position) => [
    `// ${destructive ? 'CAN LOSE DATA: ' : ''}${description}`,
    ...(lacksValues(steps[position].operation) ? [NEEDS_VALUES] : []),
    ...sql.map(execute),
  ]);
  const down = steps.flatMap(({ undo }, position) => {
    const note = changes[position].destructive ? ' (lost data does not come back)' : '';
    return undo.length === 0
      ? []
      : [[`// undo: ${changes[position].description}${note}`, ...undo.map(execute)]];
  });
  const settings = (direction: 'sql' | 'undo'): string[] =>
    schemaDialectOf(target)
      .migrations.settingsFor?.(steps.flatMap((step) => step[direction]))
      .map(execute) ?? [];
  const functions = {
    up: [...settings('sql'), ...up],
    down: [...settings('undo'), ...down.reverse().flat()],
  };
  return { changes, source: migrationText(format, functions) };
}
