import type { TableName } from '../../../adapter/dialects/dialect';
import type { SchemaSession } from '../../session';
import type { TableColumn } from '../../model/table';
import { STRING, syntax } from './syntax';
import { isLarge, types } from './types';

/** Adds what MariaDB's information_schema leaves out or garbles, and a MODIFY COLUMN would therefore lose. */
export async function exactColumns(
  session: SchemaSession,
  table: TableName,
  columns: readonly TableColumn[],
): Promise<TableColumn[]> {
  const rows = await session.attempt<{ 'Create Table': string }>(`show create table ${syntax.table(table)}`);
  const lines = rows?.[0]['Create Table'].split('\n') ?? [];
  const exact: TableColumn[] = [];
  for (const column of columns) {
    const start = `  ${syntax.id(column.name)} `;
    const line = lines.find((candidate) => candidate.startsWith(start))?.slice(start.length) ?? '';
    const fallback = await exactDefault(session, table, column, line);
    exact.push({ ...withCheck(column, line), default: fallback ?? column.default });
  }
  return exact;
}

/** The rest of a column's definition from a keyword that is not inside a string. */
function from(keyword: string, line: string): string | undefined {
  const at = line.replace(STRING, (text) => ' '.repeat(text.length)).indexOf(` ${keyword} `);
  return at < 0 ? undefined : line.slice(at + 1).replace(/,$/, '');
}

/** A JSON column is LONGTEXT with a check. */
function withCheck(column: TableColumn, line: string): TableColumn {
  const check = from('CHECK', line);
  if (check === undefined) return column;
  if (column.type === 'longtext' && check === `CHECK (json_valid(${syntax.id(column.name)}))`) {
    return { ...column, type: 'json', collation: undefined };
  }
  return { ...column, clauses: `${column.clauses ?? ''} ${check}`.trim() };
}

/** Bytes and four-byte characters are reported as question marks. */
async function exactDefault(
  session: SchemaSession,
  table: TableName,
  { name, type, default: reported }: TableColumn,
  line: string,
): Promise<string | undefined> {
  if (reported === undefined || typeof types.readLiteral(reported) !== 'string') return undefined;
  if (!reported.includes('?') && !type.includes('binary')) return undefined;
  if (isLarge(type)) return from('DEFAULT', line)?.match(STRING)?.[0];
  const column = syntax.id(name);
  const rows = await session.attempt<{ value: string | Buffer | null }>(
    `select default(t.${column}) as value from (select 1) one left join (select ${column} from ${syntax.table(table)} limit 0) t on true`,
  );
  const value = rows?.[0].value ?? undefined;
  return value === undefined ? undefined : types.defaultOf(value, type);
}
