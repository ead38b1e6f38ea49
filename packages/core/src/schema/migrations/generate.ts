import { DEFAULT_CONNECTION } from '../../definition/build-definition';
import { lacksValues } from '../model/operation';
import { toChange } from '../planning/describe-change';
import { connectionNamed, planSteps, type SchemaSource } from '../planning/plan';
import { withSession } from '../session';
import type { SchemaChange } from '../types';

export type MigrationFormat = 'ts' | 'esm' | 'cjs';

interface GenerateOptions {
  readonly connection?: string;
  readonly format: MigrationFormat;
}

const FORMATS = {
  ts: {
    head: "import { type Migration, sql } from '@holloway/core';",
    declare: (name: string) => `export const ${name}: Migration['${name}']`,
  },
  esm: { head: "import { sql } from '@holloway/core';", declare: (name: string) => `export const ${name}` },
  cjs: { head: "const { sql } = require('@holloway/core');", declare: (name: string) => `exports.${name}` },
};

const NEEDS_VALUES =
  '// Fails if a row has no value for it. Give the field a `default` or make it `nullable`, and generate again.';

/** The text of a migration that makes the pending changes, and takes them back. */
export async function generateMigration(
  source: SchemaSource,
  { connection = DEFAULT_CONNECTION, format }: GenerateOptions,
): Promise<{ changes: SchemaChange[]; source: string }> {
  const steps = await withSession(connectionNamed(source, connection), (session) =>
    planSteps(source, session),
  );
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
  const { head, declare } = FORMATS[format];
  const body = (name: string, lines: readonly string[]): string =>
    `${declare(name)} = async (db) => {\n${lines.map((line) => `  ${line}\n`).join('')}};\n`;
  return { changes, source: [`${head}\n`, body('up', up), body('down', down.reverse().flat())].join('\n') };
}

/** A template where the statement can stand in one as it is, and plain strings where it would need escapes. */
function execute(statement: string): string {
  if (!/[`\\\r]|\$\{/.test(statement)) return `await sql\`${statement}\`.execute(db);`;
  const lines = statement.split(/(?<=\n)/).map((line) => JSON.stringify(line));
  return `await sql.raw(${lines.length === 1 ? lines[0] : `\n    ${lines.join(' +\n    ')},\n  `}).execute(db);`;
}
