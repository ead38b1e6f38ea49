import type { TableName } from '../../../adapter/dialects/dialect';
import { groupBy } from '../../../support/objects';
import { readMark, readMarkedComment } from '../../model/marks';
import type { SchemaSession } from '../../session';
import { words } from '../../ddl/syntax';
import type {
  ForeignKey,
  ReferentialAction,
  Snapshot,
  Table,
  TableColumn,
  TableIndex,
} from '../../model/table';
import { readCatalogExpression } from './catalog-expression';
import { type CheckRow, checksSql, toCheck } from './checks';
import { noDatabase } from './current-database';
import { exactColumns } from './exact-columns';
import { syntax } from './syntax';
import { types } from './types';

type Row<Name extends string, Optional extends string = never> = Record<Name | 'db' | 'tbl', string> &
  Record<Optional, string | null>;
type TableRow = Row<'kind' | 'comment', 'engine' | 'collation'>;
type ColumnRow = Row<
  'name' | 'type' | 'nullable' | 'extra' | 'comment',
  'fallback' | 'collation' | 'expression'
>;
type IndexRow = Row<'name' | 'repeats' | 'method' | 'comment', 'col' | 'length' | 'direction' | 'expression'>;
type KeyRow = Row<'name' | 'col' | 'targetDb' | 'target' | 'targetCol'>;
type RuleRow = Row<'name' | 'onDelete' | 'onUpdate'>;

const SERVER = 'select database() as current, @@lower_case_table_names as folds, version() as version';
const SCHEMAS = 'select schema_name as name from information_schema.schemata';
const from = (view: string, order: string): string =>
  `, table_schema as db, table_name as tbl from information_schema.${view} where table_schema = ? ${order}`;
const TABLES = `select table_type as kind, table_comment as comment, engine as engine, table_collation as collation${from('tables', "and table_type not in ('SEQUENCE', 'TEMPORARY') order by table_name")}`;
const COLUMNS = `select column_name as name, column_type as type, is_nullable as nullable, column_default as fallback,
  extra as extra, column_comment as comment, collation_name as collation, generation_expression as expression${from('columns', 'order by ordinal_position')}`;
// MariaDB has no expressions in indexes, and skips what is commented for MySQL 8.
const INDEXES = `select index_name as name, non_unique as repeats, index_type as method, index_comment as comment,
  column_name as col, sub_part as length, collation as direction /*!80013 , expression as expression */${from('statistics', 'order by index_name, seq_in_index')}`;
const KEYS = `select constraint_name as name, column_name as col, referenced_table_schema as targetDb, referenced_table_name as target,
  referenced_column_name as targetCol${from('key_column_usage', 'and referenced_table_name is not null order by constraint_name, ordinal_position')}`;
const RULES = `select constraint_name as name, delete_rule as onDelete, update_rule as onUpdate, constraint_schema as db,
  table_name as tbl from information_schema.referential_constraints where constraint_schema = ?`;

export async function introspect(session: SchemaSession, schemas: readonly string[]): Promise<Snapshot> {
  const [server] = await session.run<{ current: string | null; folds: unknown; version: string }>(SERVER);
  const mariadb = /mariadb/i.test(server.version);
  const fold = (name: string | undefined): string | undefined =>
    Number(server.folds) === 0 ? name : name?.toLowerCase();
  const bare = (schema: string | undefined): string | undefined =>
    fold(schema) === fold(server.current ?? '') ? undefined : schema;
  const tables: Table[] = [];

  for (const database of new Set([server.current ?? '', ...schemas.filter(bare)])) {
    const found = await session.run<TableRow>(TABLES, [database]);
    const read = async <Part extends { tbl: string }>(sql: string): Promise<(table: string) => Part[]> => {
      const groups = groupBy(
        found.length > 0 ? await session.run<Part>(sql, [database]) : [],
        ({ tbl }) => tbl,
      );
      return (table) => groups.get(table) ?? [];
    };
    const [columns, indexes] = [await read<ColumnRow>(COLUMNS), await read<IndexRow>(INDEXES)];
    const [keys, rules] = [await read<KeyRow>(KEYS), await read<RuleRow>(RULES)];
    const checks = await read<CheckRow>(checksSql(mariadb));
    for (const row of found) {
      const name = { name: row.tbl, schema: bare(row.db) };
      const view = row.kind.includes('VIEW');
      const reported = columns(row.tbl).map((column) => toColumn(column, row, mariadb));
      const byName = groupBy(indexes(row.tbl), (index) => index.name);
      const exact = view ? reported : await exactColumns(session, name, reported, checks(row.tbl), mariadb);
      // MariaDB's JSON type is a check that is named after its column.
      const isJson = (check: CheckRow): boolean =>
        check.level === 'Column' &&
        exact.some((column) => column.name === check.name && column.type === 'json');
      tables.push({
        ...name,
        view,
        comment: (!view && row.comment) || undefined,
        engine: row.engine ?? undefined,
        charset: row.collation?.split('_')[0],
        collation: row.collation ?? undefined,
        columns: exact,
        checks: checks(row.tbl)
          .filter((check) => !isJson(check))
          .map((check) => toCheck(check, mariadb)),
        primaryKey: byName.get('PRIMARY')?.map(({ col }) => col as string) ?? [],
        indexes: [...byName].filter(([index]) => index !== 'PRIMARY').map(([, parts]) => toIndex(parts)),
        foreignKeys: [...groupBy(keys(row.tbl), (key) => key.name).values()].map((parts) =>
          toForeignKey(parts, rules(row.tbl), bare),
        ),
      });
    }
  }
  const foldedKey = ({ schema, name }: TableName): string => JSON.stringify([fold(schema), fold(name)]);
  const byFoldedName = new Map(tables.map((table) => [foldedKey(table), table]));
  return {
    tables,
    sharesNamesOf: mariadb ? [] : ['checks'],
    lacks: mariadb ? ['expressionIndexes', 'requiredComputedColumns'] : [],
    schemas: schemas.length > 0 ? (await session.run<{ name: string }>(SCHEMAS)).map(({ name }) => name) : [],
    resolve(wanted) {
      const schema = bare(wanted.schema);
      if (schema === undefined && server.current === null) throw noDatabase(session, wanted.name);
      const known = byFoldedName.get(foldedKey({ schema, name: wanted.name }));
      return { name: known?.name ?? wanted.name, schema: known?.schema ?? schema };
    },
  };
}

function toColumn(row: ColumnRow, table: TableRow, mariadb: boolean): TableColumn {
  const storage = /(virtual|stored) generated/i.exec(row.extra)?.[1].toLowerCase();
  const { comment, mark } = readMarkedComment(row.comment);
  const expression = storage && (mariadb ? row.expression : readCatalogExpression(row.expression ?? ''));
  return {
    name: row.name,
    type: types.normalize(row.type),
    nullable: row.nullable === 'YES',
    default: defaultOf(row, mariadb),
    autoIncrement: /auto_increment/i.test(row.extra),
    computed: storage ? { expression: expression ?? '', stored: storage === 'stored', ...mark } : undefined,
    comment: storage ? comment : row.comment || undefined,
    collation: row.collation === table.collation ? undefined : (row.collation ?? undefined),
    clauses:
      words(/on update \w+(?:\(\d?\))?/i.exec(row.extra)?.[0], /invisible/i.test(row.extra) && 'invisible') ||
      undefined,
  };
}

/** MariaDB reports a default as SQL. MySQL reports a literal bare. */
function defaultOf({ fallback, extra, type, collation }: ColumnRow, mariadb: boolean): string | undefined {
  if (fallback === null || (mariadb && fallback === 'NULL')) return undefined;
  if (mariadb && types.readLiteral(fallback) !== undefined) return fallback;
  if (mariadb) return types.defaultOf({ expression: fallback }, type);
  if (/default_generated/i.test(extra))
    return types.defaultOf({ expression: readCatalogExpression(fallback) }, type);
  // The member of a binary enum or set is reported in hexadecimal.
  if (collation === null && /^(?:enum|set)\(/.test(type) && fallback.startsWith('0x'))
    return syntax.text(Buffer.from(fallback.slice(2), 'hex').toString());
  return /^(?:bit|binary|varbinary)/.test(type) && fallback !== '' ? fallback : syntax.text(fallback);
}

function toIndex(parts: readonly IndexRow[]): TableIndex {
  const [{ name, repeats, method, comment }] = parts;
  return {
    name,
    columns: parts.map(({ col, expression, length, direction }) => ({
      ...(col === null ? { expression: readCatalogExpression(expression ?? '') } : { column: col }),
      length: length === null || method === 'SPATIAL' ? undefined : Number(length),
      ...(direction === 'D' && { descending: true }),
    })),
    unique: Number(repeats) === 0,
    fullText: method === 'FULLTEXT',
    using: method === 'SPATIAL' ? 'spatial' : undefined,
    declarable: true,
    ...readMark(comment),
  };
}

function toForeignKey(
  parts: readonly KeyRow[],
  rules: readonly RuleRow[],
  bare: (schema: string) => string | undefined,
): ForeignKey {
  const [{ name, target, targetDb }] = parts;
  const rule = rules.find((candidate) => candidate.name === name);
  const actionOf = (text = 'no action'): ReferentialAction =>
    text.toLowerCase().replace('restrict', 'no action') as ReferentialAction;
  return {
    name,
    columns: parts.map(({ col }) => col),
    target: { name: target, schema: bare(targetDb) },
    targetColumns: parts.map(({ targetCol }) => targetCol),
    onDelete: actionOf(rule?.onDelete),
    onUpdate: actionOf(rule?.onUpdate),
  };
}
