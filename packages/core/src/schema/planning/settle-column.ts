import { InvalidValueError, SchemaError } from '../../errors';
import { type ColumnTypes, foldColumn, type NativeType } from '../dialects/schema-dialect';
import type { WantedColumn } from '../mapping/wanted';
import { sameSet, type Table, type TableColumn, tableKey, tableLabel } from '../model/table';
import type { DiffContext } from './context';

const CLOCK_ADVICE = 'Replace its `default` with generated: () => new Date().';

/** The column as it should be, keeping the database's own spelling of whatever is already right. */
export async function settle(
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
  const { type, limit, values, enumType } = wanted;
  const keepsDefault = keepsType && (await hasDefault(context, table, column, wanted));
  if (!keepsDefault) checkNewDefault(table, wanted);
  return {
    ...(keepsType
      ? column
      : { type, limit, values, enumType, sequence: column.sequence, field: wanted.spec }),
    name: column.name,
    nullable: wanted.nullable && !autoIncrement,
    default: keepsDefault ? column.default : wanted.default,
    autoIncrement,
    computed: wanted.computed && column.computed,
    collation: collationOf(context, table, column, wanted, keepsType),
    comment: wanted.comment === undefined ? column.comment : wanted.comment || undefined,
  };
}

/** Refuses to write a default that would store a wrong time. */
export function checkNewDefault(table: Table, { name, clock, spec }: WantedColumn): void {
  if (clock?.converted !== false) return;
  throw new SchemaError(
    `Nothing was changed: this database cannot give ${tableLabel(table)}.${name} the current time in ${spec.timezone} as its default. ${CLOCK_ADVICE}`,
  );
}

function collationOf(
  { dialect }: DiffContext,
  table: Table,
  column: TableColumn,
  { collation, type, enumType }: WantedColumn,
  keepsType: boolean,
): string | undefined {
  if (collation === undefined)
    return keepsType || (!enumType && /char|text|enum|set/i.test(type)) ? column.collation : undefined;
  const current = column.collation ?? table.collation;
  const isSame =
    current === undefined
      ? /^(?:default|binary)$/i.test(collation)
      : foldColumn(dialect, current) === foldColumn(dialect, collation);
  return isSame ? column.collation : collation;
}

export async function hasType(
  { dialect, session }: DiffContext,
  column: TableColumn,
  wanted: WantedColumn,
): Promise<boolean> {
  const { types, comparisons } = dialect;
  if (wanted.autoIncrement && column.autoIncrement && dialect.integerKeysCount) return true;
  if (wanted.enumType && wanted.source?.field.columnType === undefined)
    return (
      column.enumType !== undefined &&
      tableKey(column.enumType) === tableKey(wanted.enumType) &&
      !column.type.endsWith(']')
    );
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
  { dialect, session, warnings }: DiffContext,
  table: Table,
  column: TableColumn,
  wanted: WantedColumn,
): Promise<boolean> {
  const is = async (sql: string | undefined): Promise<boolean> => {
    if (column.default === sql) return true;
    if (column.default === undefined || sql === undefined) return false;
    return (
      sameLiteral(dialect.types, column.default, sql, wanted) ||
      dialect.comparisons.sameDefault(session, table, column, sql)
    );
  };
  const { clock, source } = wanted;
  // A nullable field's default of null is no default at all, and a zero date means the same.
  if (
    source?.zero !== undefined &&
    source.field.default === null &&
    (await is(dialect.syntax.text(source.zero)))
  )
    return true;
  if (!clock) return is(wanted.default);
  // Both are asked, so that a rehearsal meets both questions.
  const [isWanted, isUnconverted] = [await is(wanted.default), await is(clock.declared)];
  if (isUnconverted) {
    warnings.push([
      'HOLLOWAY_CLOCK_DEFAULT',
      `The default of ${tableLabel(table)}.${wanted.name} is the database's clock, which its field may read as another time. ${CLOCK_ADVICE}`,
    ]);
  }
  return isWanted || isUnconverted;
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
