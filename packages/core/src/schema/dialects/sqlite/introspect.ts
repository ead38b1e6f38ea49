import { groupBy } from '../../../support/objects';
import { LIMIT_SUFFIX } from '../../model/names';
import type { SchemaSession } from '../../session';
import type {
  ForeignKey,
  ReferentialAction,
  Snapshot,
  Table,
  TableColumn,
  TableIndex,
} from '../../model/table';
import { syntax } from './syntax';
import { clausesOf, declaresKey, parseTable, type TableSource } from './table-source';
import { alike, itemsOf, markIn, textOf, tokenize, unbracketed } from './tokens';
import { types } from './types';

type Row<Text extends string, Count extends string = never> = Record<Text, string> & Record<Count, number>;
type ObjectRow = Row<'type' | 'name' | 'tbl_name'> & { sql: string | null };
type ColumnRow = Row<'name' | 'type', 'notnull' | 'pk' | 'hidden'> & { dflt_value: string | null };
type IndexRow = Row<'name' | 'origin', 'unique' | 'partial' | 'desc'> & { col: string | null };
type KeyRow = Row<'table' | 'from' | 'on_delete' | 'on_update', 'id'> & { to: string | null };

const OBJECTS = 'select type, name, tbl_name, sql from sqlite_master order by rowid';
const TABLES =
  "select name, type from pragma_table_list where schema = 'main' and type <> 'shadow' and name not glob 'sqlite_*' order by name";
const INDEXES = `select l.name, l.origin, l."unique", l.partial, x.name as col, x."desc"
  from pragma_index_list(?) l, pragma_index_xinfo(l.name) x where x.key order by l.name, x.seqno`;
const KEYS = 'select * from pragma_foreign_key_list(?) order by id desc, seq';

export async function introspect(session: SchemaSession): Promise<Snapshot> {
  const objects = await session.run<ObjectRow>(OBJECTS);
  const tables: Table[] = [];
  for (const { name, type } of objects.length > 0 ? await session.run<Row<'name' | 'type'>>(TABLES) : []) {
    // A view over a table that is gone, or a virtual table without its module, has no columns to give.
    const columns =
      (await session.attempt<ColumnRow>(
        `select * from pragma_table_xinfo(${syntax.text(name)}) where hidden <> 1`,
      )) ?? [];
    const own = objects.filter((object) => alike(object.tbl_name, name));
    tables.push(type === 'table' ? await readTable(session, name, columns, own) : toView(name, columns));
  }
  const find = (name: string): Table | undefined => tables.find((table) => alike(table.name, name));
  return {
    tables: tables.map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.map((key) => aimed(key, find(key.target.name))),
    })),
    schemas: [],
    resolve({ schema, name }) {
      if (schema === undefined || schema === 'main') return { name: find(name)?.name ?? name };
      return { schema, name };
    },
  };
}

function toView(name: string, columns: readonly ColumnRow[]): Table {
  return {
    name,
    view: true,
    columns: columns.map((row) => toColumn(row)),
    primaryKey: [],
    indexes: [],
    foreignKeys: [],
  };
}

async function readTable(
  session: SchemaSession,
  name: string,
  columns: readonly ColumnRow[],
  objects: readonly ObjectRow[],
): Promise<Table> {
  const sql = objects.find(({ type }) => type === 'table')?.sql as string;
  const source = parseTable(sql);
  const indexes = await session.run<IndexRow>(INDEXES, [name]);
  const key = columns.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  // A key without an index of its own is the rowid.
  const counts = key.length === 1 && !indexes.some(({ origin }) => origin === 'pk');
  return {
    name,
    view: false,
    columns: columns.map((row) => toColumn(row, source, counts && row.pk > 0)),
    primaryKey: key.map((column) => column.name),
    indexes: [
      ...groupBy(
        indexes.filter(({ origin }) => origin !== 'pk'),
        (index) => index.name,
      ).values(),
    ].map((parts) => toIndex(parts, objects)),
    foreignKeys: [...groupBy(await session.run<KeyRow>(KEYS, [name]), ({ id }) => id).values()].map((parts) =>
      toForeignKey(parts, source),
    ),
    source: sql,
    triggers: objects.filter(({ type }) => type === 'trigger').map((trigger) => trigger.sql as string),
  };
}

function toColumn(row: ColumnRow, source?: TableSource, autoIncrement = false): TableColumn {
  const limit = source?.columns
    .find(({ name }) => name === row.name)
    ?.clauses.find(({ name }) => name.endsWith(LIMIT_SUFFIX));
  const fallback = row.dflt_value === null || alike(row.dflt_value, 'null') ? undefined : row.dflt_value;
  // A lone quoted name is text to SQLite, though only without brackets.
  const text =
    fallback !== undefined && /^"[^"]*"$/.test(fallback) ? syntax.text(fallback.slice(1, -1)) : fallback;
  return {
    name: row.name,
    // SQLite reports its own few type names in capitals.
    type: /^(?:TEXT|INTEGER|INT|REAL|BLOB)$/.test(row.type) ? row.type.toLowerCase() : row.type,
    nullable: row.notnull === 0 && row.pk === 0,
    default: text === undefined || types.readLiteral(text) !== undefined ? text : `(${text})`,
    autoIncrement,
    computed: row.hidden > 1,
    limit: limit && { name: limit.name },
  };
}

function toIndex(parts: readonly IndexRow[], objects: readonly ObjectRow[]): TableIndex {
  const [{ name, origin, unique, partial }] = parts;
  const sql = objects.find((object) => object.type === 'index' && object.name === name)?.sql ?? '';
  const tokens = tokenize(sql);
  const items = itemsOf(tokens.find(({ text }) => text.startsWith('('))?.text ?? '()');
  const isCollated = (item = ''): boolean => tokenize(item).some(({ text }) => alike(text, 'collate'));
  return {
    name,
    columns: parts.map(({ col, desc }, position) => ({
      ...(col === null
        ? { expression: unbracketed(items[position].replace(/(?<=[\s)])(?:asc|desc)$/i, '')) }
        : { column: col }),
      ...(desc === 1 && { descending: true }),
    })),
    unique: unique === 1,
    fullText: false,
    where: partial
      ? textOf(sql, tokens.slice(tokens.findIndex(({ text }) => alike(text, 'where')) + 1))
      : undefined,
    declarable: true,
    undeclared: parts.some(({ col }, position) => col !== null && isCollated(items[position]))
      ? ['a collation']
      : undefined,
    ...markIn(sql),
    constraint: origin === 'u',
    source: sql || undefined,
  };
}

function toForeignKey(parts: readonly KeyRow[], source: TableSource): ForeignKey {
  const [{ table, on_delete: onDelete, on_update: onUpdate }] = parts;
  const columns = parts.map(({ from }) => from);
  const clause = clausesOf(source).find((candidate) => declaresKey(candidate, columns, table));
  return {
    name: clause?.name ?? '',
    columns,
    target: { name: table },
    targetColumns: parts.flatMap(({ to }) => to ?? []),
    onDelete: onDelete.toLowerCase() as ReferentialAction,
    onUpdate: onUpdate.toLowerCase() as ReferentialAction,
    clauses: /(?<!not\s+)deferrable\s+initially\s+deferred$/i.exec(clause?.text ?? '')?.[0],
  };
}

/** A key may spell its target in any case, and leave out the columns to mean the primary key. */
function aimed(key: ForeignKey, target: Table | undefined): ForeignKey {
  if (!target) return key;
  const names = key.targetColumns.map(
    (name) => target.columns.find((column) => alike(column.name, name))?.name ?? name,
  );
  return {
    ...key,
    target: { name: target.name },
    targetColumns: names.length > 0 ? names : target.primaryKey,
  };
}
