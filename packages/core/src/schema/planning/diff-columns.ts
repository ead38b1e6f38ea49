import { InvalidValueError } from '../../errors';
import { keepsValues } from '../sync/data-loss';
import type { WantedColumn, WantedTable } from '../mapping/wanted';
import { changesType, fillsNulls, type Operation } from '../model/operation';
import { type ColumnTypes, foldColumn, type NativeType } from '../dialects/schema-dialect';
import { sameSet, type Table, type TableColumn } from '../model/table';
import type { DiffContext } from './context';
import { pairColumns } from './pair-columns';

export interface ColumnDiff {
  readonly operations: readonly Operation[];
  /** What an existing column is called afterwards; `undefined` if it is dropped. */
  newName(name: string): string | undefined;
  /** By their new names: the columns that are added, and those that change type or nullability. */
  readonly added: readonly string[];
  readonly reshaped: readonly string[];
  readonly changesKey: boolean;
}

export async function diffColumns(
  context: DiffContext,
  existing: Table,
  table: WantedTable,
): Promise<ColumnDiff> {
  const fold = (name: string): string => foldColumn(context.dialect, name);
  const pairs = await pairColumns(existing, table, {
    fold,
    hasType: (column, wanted) => hasType(context, column, wanted),
  });
  const names = new Map([...pairs].map(([wanted, column]) => [fold(column.name), wanted.name]));
  const operations: Operation[] = [];

  for (const column of existing.columns.filter(({ name }) => !names.has(fold(name)))) {
    const spared = table.spared.find((name) => fold(name) === fold(column.name));
    if (spared !== undefined || column.computed || table.counters)
      names.set(fold(column.name), spared ?? column.name);
    else operations.push({ kind: 'dropColumn', table: existing, column, destructive: true });
  }
  const newName = (name: string): string | undefined => names.get(fold(name));
  const key = existing.primaryKey.map((name) => newName(name) ?? '');
  const changesKey = !table.counters && table.primaryKey.length > 0 && !sameSet(key, table.primaryKey);

  const added: string[] = [];
  const reshaped: string[] = [];
  for (const wanted of table.columns) {
    const column = pairs.get(wanted);
    if (!column) {
      added.push(wanted.name);
      operations.push({ kind: 'addColumn', table, column: wanted });
      continue;
    }
    let from = column;
    if (fold(column.name) !== fold(wanted.name)) {
      from = renamed(column, wanted.name, context);
      operations.push({ kind: 'renameColumn', table, from: column, to: from });
    }
    if (column.computed || table.counters) continue;
    const to = {
      ...(await settle(context, existing, column, wanted)),
      name: from.name,
      clauses: from.clauses,
    };
    if (to.limit === column.limit) to.limit = from.limit;
    const retyped = changesType(from, to);
    if (retyped || from.nullable !== to.nullable) reshaped.push(wanted.name);
    else if (
      from.default === to.default &&
      from.comment === to.comment &&
      from.autoIncrement === to.autoIncrement
    )
      continue;
    const { types } = context.dialect;
    // A counting key may have a type that says less than it holds.
    const target =
      to.autoIncrement && wanted.spec.columnType === undefined ? wanted.spec : types.describe(to);
    const destructive = fillsNulls(from, to) || (retyped && !keepsValues(types.describe(from), target));
    operations.push({ kind: 'alterColumn', table, from, to, destructive });
  }

  if (changesKey && key.length > 0) operations.push({ kind: 'dropPrimaryKey', table: existing });
  if (changesKey) operations.push({ kind: 'addPrimaryKey', table });
  return { operations, newName, added, reshaped, changesKey };
}

function renamed(column: TableColumn, name: string, { dialect: { syntax } }: DiffContext): TableColumn {
  return {
    ...column,
    name,
    limit: column.limit && { ...column.limit, name: undefined },
    clauses: column.clauses?.replaceAll(syntax.id(column.name), () => syntax.id(name)),
  };
}

/** The column as it should be, keeping the database's own spelling of whatever is already right. */
async function settle(
  context: DiffContext,
  table: Table,
  column: TableColumn,
  wanted: WantedColumn,
): Promise<TableColumn> {
  const keepsType = await hasType(context, column, wanted);
  const isKey = sameSet(table.primaryKey, [column.name]);
  const autoIncrement =
    wanted.autoIncrement ||
    (column.autoIncrement && (!isKey || (keepsType && context.dialect.integerKeysCount)));
  return {
    ...(keepsType
      ? column
      : { type: wanted.type, limit: wanted.limit, collation: column.collation, sequence: column.sequence }),
    name: column.name,
    nullable: wanted.nullable && !autoIncrement,
    default:
      keepsType && (await hasDefault(context, table, column, wanted)) ? column.default : wanted.default,
    autoIncrement,
    comment: wanted.comment === undefined ? column.comment : wanted.comment || undefined,
  };
}

async function hasType(
  { dialect, session }: DiffContext,
  column: TableColumn,
  wanted: WantedColumn,
): Promise<boolean> {
  const { types, comparisons } = dialect;
  if (wanted.autoIncrement && column.autoIncrement && dialect.integerKeysCount) return true;
  if (wanted.spec.columnType !== undefined) {
    if (types.normalize(column.type) === types.normalize(wanted.type)) return true;
    return comparisons.sameType(session, column, wanted.type);
  }
  if (types.serves?.(column, wanted.spec) && !wanted.autoIncrement) return true;
  if (wanted.autoIncrement && dialect.integerKeysCount) return types.normalize(column.type) === wanted.type;
  const spec = types.describe(column);
  return spec.columnType === undefined && sameNative(types.native(spec, false), wanted);
}

function sameNative(a: NativeType, b: NativeType): boolean {
  return a.type === b.type && JSON.stringify(a.limit) === JSON.stringify(b.limit);
}

async function hasDefault(
  { dialect, session }: DiffContext,
  table: Table,
  column: TableColumn,
  wanted: WantedColumn,
): Promise<boolean> {
  if (column.default === wanted.default) return true;
  if (column.default === undefined || wanted.default === undefined) return false;
  return (
    sameLiteral(dialect.types, column.default, wanted.default, wanted) ||
    dialect.comparisons.sameDefault(session, table, column, wanted.default)
  );
}

function sameLiteral(types: ColumnTypes, a: string, b: string, { source }: WantedColumn): boolean {
  const [first, second] = [types.readLiteral(a), types.readLiteral(b)];
  if (first === undefined || second === undefined || !source) return false;
  try {
    return source.holds(first, source.decode(second));
  } catch (error) {
    if (error instanceof InvalidValueError) return false;
    throw error;
  }
}
