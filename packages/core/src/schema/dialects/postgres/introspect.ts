import type { TableName } from '../../../adapter/dialects/dialect';
import { groupBy } from '../../../support/objects';
import { readMark, readMarkedComment } from '../../model/marks';
import { LIMIT_SUFFIX } from '../../model/names';
import type { SchemaSession } from '../../session';
import {
  type ColumnLimit,
  type ForeignKey,
  type ReferentialAction,
  type Snapshot,
  type Table,
  type TableColumn,
  tableKey,
} from '../../model/table';
import { COLUMNS, CONSTRAINTS, ENUMS, INDEXES, SCHEMAS, SERVER, TABLES } from './catalog-queries';
import { type IndexRow, toIndex } from './read-index';
import { types } from './types';

type Texts<Name extends string> = Record<Name, string>;
type Optional<Name extends string> = Record<Name, string | null>;
type Flags<Name extends string> = Record<Name, boolean>;
type Row = { oid: number; name: string };

type TableRow = Row & Texts<'schema'> & Optional<'comment'> & Flags<'view' | 'visible'>;
type ColumnRow = Row &
  Texts<'type' | 'generated'> &
  Optional<'default' | 'comment' | 'base' | 'collation' | 'members' | 'enum' | 'enumSchema'> &
  Flags<'nullable' | 'identity' | 'inherited'>;
type ConstraintRow = Row &
  Texts<'kind' | 'source' | 'columns' | 'targetColumns' | 'target' | 'onDelete' | 'onUpdate'> &
  Optional<'targetSchema' | 'expression' | 'comment'>;
type EnumRow = Texts<'schema' | 'name'> & Optional<'members'> & Flags<'visible'>;
type Placed = Texts<'schema' | 'name'> & Flags<'visible'>;

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'no action',
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};

const listOf = (json: string | null): string[] => (json === null ? [] : (JSON.parse(json) as string[]));

export async function introspect(session: SchemaSession, schemas: readonly string[]): Promise<Snapshot> {
  const found = await session.run<TableRow>(TABLES, [schemas]);
  const present =
    schemas.length > 0 ? await session.run<{ name: string; current: boolean }>(SCHEMAS, [schemas]) : [];
  const read = async <Part extends Row>(sql: string): Promise<Map<number, Part[]>> =>
    groupBy(
      found.length > 0 ? await session.run<Part>(sql, [found.map(({ oid }) => oid)]) : [],
      ({ oid }) => oid,
    );
  const columns = await read<ColumnRow>(COLUMNS);
  const constraints = await read<ConstraintRow>(CONSTRAINTS);
  const indexes = await read<IndexRow>(INDEXES);
  const enums = await session.run<EnumRow>(ENUMS);
  const [server] = await session.run<Flags<'virtualColumns' | 'utcClock'>>(SERVER);
  const current = present.find((schema) => schema.current)?.name;

  return {
    tables: found.map((row) =>
      toTable(row, columns.get(row.oid), constraints.get(row.oid), indexes.get(row.oid)),
    ),
    schemas: present.map(({ name }) => name),
    lacks: (['virtualColumns', 'utcClock'] as const).filter((feature) => !server[feature]),
    sharesNamesOf: ['indexes'],
    enums: {
      types: enums.map(({ schema, name, visible, members }) => ({
        name,
        schema: visible ? undefined : schema,
        values: listOf(members),
      })),
      resolve: resolverOf(enums, current),
    },
    resolve: resolverOf(found, current),
  };
}

/** Leaves out the schema where the bare name reaches the object, or will once it is made. */
function resolverOf(
  objects: readonly Placed[],
  currentSchema: string | undefined,
): (name: TableName) => TableName {
  const visibility = new Map(objects.map((object) => [tableKey(object), object.visible]));
  const reached = new Set(objects.filter(({ visible }) => visible).map(({ name }) => name));
  return ({ schema, name }) => {
    const bare =
      visibility.get(tableKey({ schema, name })) ?? (schema === currentSchema && !reached.has(name));
    return { name, schema: bare ? undefined : schema };
  };
}

function toTable(
  row: TableRow,
  columns: ColumnRow[] = [],
  constraints: ConstraintRow[] = [],
  indexes: IndexRow[] = [],
): Table {
  const key = constraints.find(({ kind }) => kind === 'p');
  return {
    name: row.name,
    schema: row.visible ? undefined : row.schema,
    view: row.view,
    comment: row.comment ?? undefined,
    columns: columns.map((column) => toColumn(column, constraints)),
    primaryKey: listOf(key?.columns ?? null),
    primaryKeyName: key?.name,
    indexes: indexes.map((index) =>
      toIndex(
        index,
        constraints.find(({ kind, name }) => 'ux'.includes(kind) && name === index.name),
      ),
    ),
    checks: constraints
      .filter(({ kind, name }) => kind === 'c' && !name.endsWith(LIMIT_SUFFIX))
      .map(({ name, expression, source, comment }) => ({
        name,
        expression: expression as string,
        source,
        ...readMark(comment),
      })),
    foreignKeys: constraints.filter(({ kind }) => kind === 'f').map(toForeignKey),
  };
}

function toColumn(row: ColumnRow, constraints: readonly ConstraintRow[]): TableColumn {
  const sequence = /^nextval\('(.*)'::regclass\)$/s.exec(row.default ?? '')?.[1].replaceAll("''", "'");
  const counts = sequence !== undefined && !row.nullable && /^(?:smallint|integer|bigint)$/.test(row.type);
  const computed = row.generated !== '';
  const { comment, mark } = readMarkedComment(row.comment);
  const plain = row.default !== null && !counts && !computed && !/^NULL(?:::|$)/.test(row.default);
  const limit = constraints.find(
    ({ name, columns }) => name.endsWith(LIMIT_SUFFIX) && listOf(columns)[0] === row.name,
  );
  return {
    name: row.name,
    type: types.normalize(row.type),
    nullable: row.nullable,
    default: plain ? (row.default as string) : undefined,
    autoIncrement: row.identity || counts,
    sequence: counts ? sequence : undefined,
    sequenceDefault: counts ? (row.default as string) : undefined,
    computed: computed
      ? { expression: row.default as string, stored: row.generated === 's', ...mark }
      : undefined,
    comment: computed ? comment : (row.comment ?? undefined),
    inherited: row.inherited || undefined,
    enumType: row.enum === null ? undefined : { name: row.enum, schema: row.enumSchema ?? undefined },
    limit: limit && toLimit(limit),
    values: row.members === null ? undefined : listOf(row.members),
    baseType: row.base ?? undefined,
    collation: row.collation ?? undefined,
  };
}

function toLimit({ name, source }: ConstraintRow): ColumnLimit {
  const text = source.replace(/"(?:[^"]|"")*"/g, '');
  const [min, max] = [/>= [(']*(-?\d+)/, /<= [(']*(\d+)/].map((bound) => bound.exec(text)?.[1]);
  return text.includes('octet_length(') ? { length: Number(max), name } : { min, max, name };
}

function toForeignKey(row: ConstraintRow): ForeignKey {
  return {
    name: row.name,
    columns: listOf(row.columns),
    target: { name: row.target, schema: row.targetSchema ?? undefined },
    targetColumns: listOf(row.targetColumns),
    onDelete: ACTIONS[row.onDelete],
    onUpdate: ACTIONS[row.onUpdate],
    clauses: /(?: DEFERRABLE| INITIALLY DEFERRED| NOT VALID)+$/.exec(row.source)?.[0].trim(),
  };
}
