import { isUtf8 } from 'node:buffer';
import type { TableName } from '../../../adapter/dialects/dialect';
import type { SchemaSession } from '../../session';
import type { TableColumn } from '../../model/table';
import type { CheckRow } from './checks';
import { clauseFrom, showColumns, shownDefault } from './show-create';
import { STRING, syntax } from './syntax';
import { isLarge, types } from './types';

/** Adds what information_schema leaves out or garbles, and a MODIFY COLUMN would therefore lose. */
export async function exactColumns(
  session: SchemaSession,
  table: TableName,
  columns: readonly TableColumn[],
  checks: readonly CheckRow[],
  mariadb: boolean,
): Promise<readonly TableColumn[]> {
  const ownChecks = checks.filter(({ level }) => level === 'Column');
  const isGarbled =
    columns.some(mayBeGarbled) || ownChecks.some(({ expression }) => expression.includes('?'));
  if (!isGarbled && !(mariadb && columns.some((column) => column.default?.includes('?')))) {
    return columns.map((column) => {
      const check = ownChecks.find(({ name }) => name === column.name);
      return withCheck(column, check && `CHECK (${check.expression})`);
    });
  }
  const definitionOf = await showColumns(session, table);
  if (!mariadb) return columns.map((column) => withShownDefault(column, definitionOf(column.name)));
  const exact: TableColumn[] = [];
  for (const column of columns) {
    const line = definitionOf(column.name);
    const fallback = await exactDefault(session, table, column, line);
    exact.push({ ...withCheck(column, clauseFrom('CHECK', line)), default: fallback ?? column.default });
  }
  return exact;
}

/** In a literal default, MySQL reports a four-byte character as a question mark, and stops at a zero byte. */
function mayBeGarbled({ type, default: reported }: TableColumn): boolean {
  if (reported === undefined || reported.startsWith('(')) return false;
  return reported.includes('?') || /^(?:var)?binary/.test(type);
}

/** MySQL shows a default in hexadecimal where three-byte UTF-8 cannot hold it. */
function withShownDefault(column: TableColumn, line: string): TableColumn {
  const shown = mayBeGarbled(column) ? shownDefault(line) : undefined;
  const value = shown === undefined ? undefined : types.readLiteral(shown);
  if (value === undefined) return column;
  if (/^(?:var)?binary/.test(column.type)) {
    const bytes = Buffer.isBuffer(value) ? value : Buffer.from(String(value));
    return { ...column, default: types.defaultOf(bytes, column.type) };
  }
  // The bytes of UTF-16 and the like stay as they are shown, which is valid SQL too.
  const isText = !Buffer.isBuffer(value) || (isUtf8(value) && !value.includes(0));
  return { ...column, default: isText ? syntax.text(String(value)) : shown };
}

/** A JSON column is LONGTEXT with a check. */
function withCheck(column: TableColumn, check: string | undefined): TableColumn {
  if (check === undefined) return column;
  if (column.type === 'longtext' && check === `CHECK (json_valid(${syntax.id(column.name)}))`) {
    return { ...column, type: 'json', collation: undefined };
  }
  return { ...column, clauses: `${column.clauses ?? ''} ${check}`.trim() };
}

/** MariaDB reports bytes and four-byte characters as question marks. */
async function exactDefault(
  session: SchemaSession,
  table: TableName,
  { name, type, default: reported }: TableColumn,
  line: string,
): Promise<string | undefined> {
  if (reported === undefined || typeof types.readLiteral(reported) !== 'string') return undefined;
  if (!reported.includes('?') && !type.includes('binary')) return undefined;
  if (isLarge(type)) return clauseFrom('DEFAULT', line)?.match(STRING)?.[0];
  const column = syntax.id(name);
  const rows = await session.attempt<{ value: string | Buffer | null }>(
    `select default(t.${column}) as value from (select 1) one left join (select ${column} from ${syntax.table(table)} limit 0) t on true`,
  );
  const value = rows?.[0].value ?? undefined;
  return value === undefined ? undefined : types.defaultOf(value, type);
}
