import { groupBy } from '../../../support/objects';
import type { Marked } from '../../model/marks';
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
import { type Clause, clausesOf, declaresKey, parseTable, type TableSource } from './table-source';
import { alike, itemsOf, markIn, textOf, tokenize, unbracketed, unquote } from './tokens';
import { types } from './types';

type Row<Text extends string, Count extends string = never> = Record<Text, string> & Record<Count, number>;
type ObjectRow = Row<'type' | 'name' | 'tbl_name'> & { sql: string | null };
type ColumnRow = Row<'tbl' | 'name' | 'type', 'notnull' | 'pk' | 'hidden'> & { dflt_value: string | null };
type IndexRow = Row<'tbl' | 'name' | 'origin', 'unique' | 'partial' | 'desc'> & { col: string | null };
type KeyRow = Row<'tbl' | 'table' | 'from' | 'on_delete' | 'on_update', 'id'> & { to: string | null };

const OBJECTS = 'select type, name, tbl_name, sql from sqlite_master order by rowid';
const TABLES =
  "select name, type from pragma_table_list where schema = 'main' and type <> 'shadow' and name not glob 'sqlite_*' order by name";
const each = (pragmas: string): string =>
  `from pragma_table_list t, ${pragmas} where t.schema = 'main' and t.name not glob 'sqlite_*'`;
const COLUMNS = `select t.name as tbl, c.* ${each('pragma_table_xinfo(t.name) c')} and t.type = 'table' order by c.cid`;
const INDEXES = `select t.name as tbl, l.name, l.origin, l."unique", l.partial, x.name as col, x."desc"
  ${each('pragma_index_list(t.name) l, pragma_index_xinfo(l.name) x')} and t.type = 'table' and x.key order by l.name, x.seqno`;
const KEYS = `select t.name as tbl, k.* ${each('pragma_foreign_key_list(t.name) k')} and t.type = 'table' order by k.id desc, k.seq`;

export async function introspect(session: SchemaSession): Promise<Snapshot> {
  const objects = groupBy(await session.run<ObjectRow>(OBJECTS), (object) => object.tbl_name.toLowerCase());
  const listed = objects.size > 0 ? await session.run<Row<'name' | 'type'>>(TABLES) : [];
  const read = async <Part extends Row<'tbl'>>(sql: string): Promise<Map<string, Part[]>> =>
    groupBy(listed.length > 0 ? await session.run<Part>(sql) : [], ({ tbl }) => tbl);
  const columns = await read<ColumnRow>(COLUMNS);
  const [indexes, keys] = [await read<IndexRow>(INDEXES), await read<KeyRow>(KEYS)];
  const views = listed.filter(({ type }) => type !== 'table').map(({ name }) => name);
  const viewColumns = groupBy(await columnsOfViews(session, views), ({ tbl }) => tbl);

  const tables = listed.map(({ name, type }) =>
    type === 'table'
      ? toTable(
          name,
          columns.get(name) ?? [],
          indexes.get(name) ?? [],
          keys.get(name) ?? [],
          objects.get(name.toLowerCase()) ?? [],
        )
      : toView(name, viewColumns.get(name) ?? []),
  );
  const byName = new Map(tables.map((table) => [table.name.toLowerCase(), table]));
  const find = (name: string): Table | undefined => byName.get(name.toLowerCase());
  return {
    tables: tables.map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.map((key) => aimed(key, find(key.target.name))),
    })),
    schemas: [],
    sharesNamesOf: ['indexes'],
    resolve({ schema, name }) {
      if (schema === undefined || schema === 'main') return { name: find(name)?.name ?? name };
      return { schema, name };
    },
  };
}

/** A view over a table that is gone, or a virtual table without its module, fails the statement and has no columns. */
async function columnsOfViews(session: SchemaSession, names: readonly string[]): Promise<ColumnRow[]> {
  if (names.length === 0) return [];
  const rows = await session.attempt<ColumnRow>(
    `select v.value as tbl, c.* from json_each(${syntax.text(JSON.stringify(names))}) v, pragma_table_xinfo(v.value) c
    where c.hidden <> 1 order by c.cid`,
  );
  if (rows || names.length === 1) return rows ?? [];
  const half = names.length >> 1;
  return [
    ...(await columnsOfViews(session, names.slice(0, half))),
    ...(await columnsOfViews(session, names.slice(half))),
  ];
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

function toTable(
  name: string,
  columns: readonly ColumnRow[],
  indexes: readonly IndexRow[],
  keys: readonly KeyRow[],
  objects: readonly ObjectRow[],
): Table {
  const sql = objects.find(({ type }) => type === 'table')?.sql as string;
  const source = parseTable(sql);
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
    foreignKeys: [...groupBy(keys, ({ id }) => id).values()].map((parts) => toForeignKey(parts, source)),
    checks: clausesOf(source)
      .filter((clause) => clause.kind === 'check' && !clause.name.endsWith(LIMIT_SUFFIX))
      .map((clause) => ({ name: clause.name, ...expressionIn(clause), source: clause.text })),
    source: sql,
    triggers: objects.filter(({ type }) => type === 'trigger').map((trigger) => trigger.sql as string),
  };
}

function toColumn(row: ColumnRow, source?: TableSource, autoIncrement = false): TableColumn {
  const clauses = source?.columns.find(({ name }) => name === row.name)?.clauses ?? [];
  const limit = clauses.find(({ name }) => name.endsWith(LIMIT_SUFFIX));
  const generated = clauses.find(({ kind }) => kind === 'generated');
  const collation = tokenize(clauses.find(({ kind }) => kind === 'collate')?.text ?? '').at(-1)?.text;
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
    computed: generated && { ...expressionIn(generated), stored: row.hidden === 3 },
    collation: collation && unquote(collation),
    limit: limit && { name: limit.name },
  };
}

function expressionIn({ text }: Clause): Marked & { expression: string } {
  const group = tokenize(text).find((token) => token.text.startsWith('('))?.text ?? '';
  return { expression: unbracketed(group), ...markIn(group) };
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
