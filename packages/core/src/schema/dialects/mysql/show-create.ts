import type { TableName } from '../../../adapter/dialects/dialect';
import type { SchemaSession } from '../../session';
import { syntax, withoutStrings } from './syntax';

/** Each column's definition after its name, as SHOW CREATE TABLE has it. It is empty where that is refused. */
export async function showColumns(
  session: SchemaSession,
  table: TableName,
): Promise<(column: string) => string> {
  const rows = await session.attempt<{ 'Create Table': string }>(`show create table ${syntax.table(table)}`);
  const lines = rows?.[0]['Create Table'].split('\n') ?? [];
  return (column) => {
    // The quotes depend on `sql_mode` and `sql_quote_show_create`.
    for (const name of [syntax.id(column), `"${column.replaceAll('"', '""')}"`, column]) {
      const line = lines.find((candidate) => candidate.startsWith(`  ${name} `));
      if (line) return line.slice(name.length + 3).replace(/,$/, '');
    }
    return '';
  };
}

/** The rest of a column's definition from a keyword that is not inside a string. */
export function clauseFrom(keyword: string, definition: string): string | undefined {
  const at = withoutStrings(definition).indexOf(` ${keyword} `);
  return at < 0 ? undefined : definition.slice(at + 1);
}

/** The SQL after DEFAULT, up to the first space that is outside strings and brackets. */
export function shownDefault(definition: string): string | undefined {
  const rest = clauseFrom('DEFAULT', definition)?.slice('DEFAULT '.length);
  if (rest === undefined) return undefined;
  let depth = 0;
  for (const { 0: token, index } of rest.matchAll(/`[^`]*`|'(?:[^'\\]|\\.)*'|[() ]/gs)) {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (token === ' ' && depth === 0) return rest.slice(0, index);
  }
  return rest;
}
