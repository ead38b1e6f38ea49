import type { BuiltInSpec, Scalar } from '../../../fields/codec';
import type { BuiltInType } from '../../../fields/field-type';
import { integerRange } from '../../model/integer-ranges';
import type { ColumnTypes, NativeType } from '../schema-dialect';
import { readPlainLiteral, splitType } from '../../ddl/syntax';
import type { TableColumn } from '../../model/table';
import { syntax } from './syntax';

// prettier-ignore
const NATIVE: Readonly<Partial<Record<BuiltInType, string>>> = {
  double: 'double precision', float: 'double precision', dateTime: 'timestamp', dateTimeTz: 'timestamptz',
  unixTime: 'bigint', binary: 'bytea', blob: 'bytea', json: 'jsonb', simpleArray: 'text', arrayOf: 'text',
};

// prettier-ignore
const DESCRIBED = new Map<string, BuiltInType>([
  ['text', 'text'], ['uuid', 'uuid'], ['smallint', 'smallint'], ['integer', 'integer'], ['bigint', 'bigint'],
  ['double precision', 'double'], ['real', 'double'], ['numeric', 'decimal'], ['boolean', 'boolean'],
  ['date', 'date'], ['time', 'time'], ['timestamp', 'dateTime'], ['timestamptz', 'dateTimeTz'],
  ['bytea', 'blob'], ['jsonb', 'json'], ['json', 'json'], ['varchar', 'string'], ['char', 'string'],
]);

// prettier-ignore
const ALIASES = new Map([
  ['character', 'char'], ['decimal', 'numeric'], ['bool', 'boolean'], ['int2', 'smallint'], ['int', 'integer'],
  ['int4', 'integer'], ['int8', 'bigint'], ['smallserial', 'smallint'], ['serial', 'integer'], ['bigserial', 'bigint'],
]);

const LIMITED_INTEGERS: readonly BuiltInSpec[] = [
  { type: 'tinyint' },
  ...(['tinyint', 'smallint', 'integer'] as const).map((type) => ({ type, unsigned: true })),
];

function native(spec: BuiltInSpec): NativeType {
  const { type, length, fixed, precision, scale, unsigned } = spec;
  const range = integerRange(spec);
  if (range && type !== 'bigint' && (unsigned || type === 'tinyint')) {
    const wider = type === 'tinyint' ? 'smallint' : type === 'smallint' ? 'integer' : 'bigint';
    return { type: wider, limit: { min: String(range[0]), max: String(range[1]) } };
  }
  if (type === 'string' || type === 'enum') return { type: `${fixed ? 'char' : 'varchar'}(${length})` };
  if (type === 'binary') return { type: 'bytea', limit: { length } };
  const limit = unsigned && type !== 'arrayOf' ? { min: '0' } : undefined;
  return { type: type === 'decimal' ? `numeric(${precision},${scale})` : (NATIVE[type] ?? type), limit };
}

function normalize(type: string): string {
  if (type.includes('"')) return type;
  return type
    .toLowerCase()
    .replace(/^character varying/, 'varchar')
    .replace(/^(timestamp|time)(\(\d\))? with time zone/, '$1tz$2')
    .replace(' without time zone', '')
    .replace(/^\w+(?![\w.])/, (name) => ALIASES.get(name) ?? name);
}

function describe(column: TableColumn): BuiltInSpec {
  const { limit, values, baseType } = column;
  const columnType = normalize(column.type);
  if (baseType !== undefined)
    return { ...describe({ ...column, type: baseType, baseType: undefined }), columnType };
  if (columnType.endsWith('[]')) {
    const { type, ...item } = describe({ ...column, type: columnType.slice(0, -2) });
    if (type === 'json' || type === 'blob') return { type: 'arrayOf', of: 'text', columnType };
    return { ...item, type: 'arrayOf', of: type, columnType };
  }
  if (values?.length) return { type: 'enum', values, columnType };

  const { name, sizes } = splitType(columnType);
  const [size, scale] = sizes;
  const type = DESCRIBED.get(name);
  if (type === undefined) return { type: 'text', columnType };
  if (limit?.max !== undefined) {
    const limited = LIMITED_INTEGERS.find((spec) => String(integerRange(spec)?.[1]) === limit.max);
    if (limited) return limited;
  }
  if (limit?.length !== undefined) return { type: 'binary', length: limit.length };
  const sign = limit?.min === '0' ? { unsigned: true } : {};
  if (type === 'string' || type === 'decimal') {
    if (size === undefined || scale > size) return { type, columnType };
    if (type === 'decimal') return { type, precision: size, scale: scale ?? 0, ...sign };
    return { type, length: size, ...(name === 'char' && { fixed: true }) };
  }
  const inexact = name === 'real' || name === 'json' || (size !== undefined && (type === 'time' || size < 3));
  return inexact ? { type, columnType } : { type, ...sign };
}

function defaultOf(value: Scalar | { readonly expression: string }, type: string): string {
  if (Buffer.isBuffer(value)) return syntax.text(`\\x${value.toString('hex')}`);
  if (typeof value === 'object') return `(${value.expression})`;
  if (typeof value === 'string') return syntax.text(value);
  if (type === 'boolean') return String(value === 1);
  return /^(?:smallint|integer|bigint|double precision)$/.test(type) && value >= 0
    ? String(value)
    : `'${value}'`;
}

function readLiteral(sql: string): Scalar | undefined {
  const [, literal = sql, type] = /^('.*')::([\w ."]+(?:\([\d,]+\))?(?:\[\])?)$/s.exec(sql) ?? [];
  const value = readPlainLiteral(literal);
  return type === 'bytea' && typeof value === 'string' ? Buffer.from(value.slice(2), 'hex') : value;
}

function currentTime({ type, timezone = 'UTC' }: BuiltInSpec): string {
  return type === 'unixTime'
    ? 'floor(extract(epoch from current_timestamp))::bigint'
    : `current_timestamp at time zone ${syntax.text(timezone)}`;
}

export const types: ColumnTypes = {
  native,
  describe,
  normalize,
  defaultOf,
  readLiteral,
  currentTime,
  nativeEnum: (name) => syntax.table(name),
};
