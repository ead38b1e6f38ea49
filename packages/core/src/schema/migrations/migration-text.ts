export type MigrationFormat = 'ts' | 'esm' | 'cjs';

const FORMATS = {
  ts: {
    head: "import { type Migration, sql } from '@holloway/core';",
    declare: (name: string) => `export const ${name}: Migration['${name}']`,
  },
  esm: { head: "import { sql } from '@holloway/core';", declare: (name: string) => `export const ${name}` },
  cjs: { head: "const { sql } = require('@holloway/core');", declare: (name: string) => `exports.${name}` },
};

/** A migration's file, from the lines of each function that it exports. */
export function migrationText(
  format: MigrationFormat,
  functions: Readonly<Record<string, readonly string[]>>,
  { transaction = true } = {},
): string {
  const { head, declare } = FORMATS[format];
  const bodies = Object.entries(functions).map(
    ([name, lines]) =>
      `${declare(name)} = async (db) => {\n${lines.map((line) => `  ${line}\n`).join('')}};\n`,
  );
  return [`${head}\n`, ...(transaction ? [] : [`${declare('transaction')} = false;\n`]), ...bodies].join(
    '\n',
  );
}

/** A template where the statement can stand in one as it is, and plain strings where it would need escapes. */
export function execute(statement: string): string {
  if (!/[`\\\r]|\$\{/.test(statement)) return `await sql\`${statement}\`.execute(db);`;
  const lines = statement.split(/(?<=\n)/).map((line) => JSON.stringify(line));
  return `await sql.raw(${lines.length === 1 ? lines[0] : `\n    ${lines.join(' +\n    ')},\n  `}).execute(db);`;
}
