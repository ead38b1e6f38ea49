import type { Connection } from '../../adapter/connection';
import { type BuiltInSpec, type Scalar, ValueProblem } from '../../fields/codec';
import { createCodec } from '../../fields/create-codec';
import { schemaDialectOf } from '../dialects/dialects';
import type { Table, TableColumn } from '../model/table';

/** `milliseconds` marks a count since 1970, which no built-in type reads as a `Date`. */
export type FittedSpec = BuiltInSpec & { readonly milliseconds?: true };

interface Fit {
  readonly spec: FittedSpec;
  /** Set where the values forced a type that says less than the column's own. */
  readonly problem?: string;
}

const MOMENTS: readonly string[] = ['date', 'dateTime', 'dateTimeTz'];
const INTEGERS: readonly string[] = ['tinyint', 'smallint', 'integer', 'bigint'];
/** As seconds this is the year 5138, and as milliseconds 1973. */
const MOST_SECONDS = 1e11;

export const isZeroDate = (value: unknown): boolean =>
  typeof value === 'string' && /^0000-00-00(?: 00:00:00(?:\.0+)?)?$/.test(value);

/** The most telling field type that can load and store the column's default and its sampled values. */
export function fitValues(
  connection: Connection,
  table: Table,
  column: TableColumn,
  sampled: readonly Scalar[],
): Fit {
  const { types, surveyor } = schemaDialectOf(connection);
  const described = types.describe(column);
  const spec = surveyor.refine?.(described, column, table) ?? described;
  const columnType = spec.columnType ?? column.type;
  const holds = (values: readonly Scalar[]) => (candidate: BuiltInSpec) =>
    values.every((value) => survives(connection, candidate, value));

  const isCounted = sampled.length > 0 && sampled.every(Number.isInteger);
  if (MOMENTS.includes(spec.type) && isCounted) {
    return sampled.some((count) => Math.abs(Number(count)) > MOST_SECONDS)
      ? { spec: { type: 'bigint', columnType, milliseconds: true } }
      : { spec: { type: 'unixTime', columnType } };
  }

  const fallback = column.default === undefined ? undefined : types.readLiteral(column.default);
  const isTelling = isZeroDate(fallback) || (spec.type === 'boolean' && fallback !== undefined);
  const values = isTelling ? [...sampled, fallback as Scalar] : sampled;
  if (holds(values)(spec)) return { spec };
  const canBeZero = MOMENTS.includes(spec.type) && !table.primaryKey.includes(column.name);
  if (canBeZero && holds(values.filter((value) => !isZeroDate(value)))(spec))
    return { spec: { ...spec, zeroDate: 'null' } };

  const wider = widerThan(spec, columnType).find(holds(values));
  if (wider) return { spec: wider };
  const plainest = (['double', 'text', 'blob'] as const)
    .filter((type) => type !== 'double' || values.every((value) => typeof value === 'number'))
    .map((type) => ({ type, columnType }))
    .find(holds(values));
  return plainest
    ? { spec: plainest, problem: `mapped as '${plainest.type}', not '${spec.type}'` }
    : { spec, problem: 'no field type loads both its text and its bytes' };
}

/** Types of the same family. With a `columnType`, only the database limits a value. */
function widerThan({ type }: BuiltInSpec, columnType: string): BuiltInSpec[] {
  if (type === 'string' || type === 'decimal') return [{ type, columnType }];
  if (type === 'date') return [{ type: 'dateTime', columnType }];
  if (type !== 'boolean' && !INTEGERS.includes(type)) return [];
  const families = type === 'bigint' ? [] : ([type === 'boolean' ? 'tinyint' : 'integer', 'bigint'] as const);
  return families.map((family) => ({ type: family, columnType }));
}

function survives(connection: Connection, spec: BuiltInSpec, raw: Scalar): boolean {
  try {
    const codec = createCodec(spec, connection.dialect.values);
    codec.encode(codec.decode(raw));
    return true;
  } catch (problem) {
    if (problem instanceof ValueProblem) return false;
    throw problem;
  }
}
