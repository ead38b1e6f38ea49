import type { BuiltInSpec, Scalar } from '../../../fields/codec';
import type { BuiltInType } from '../../../fields/field-type';
import { integerRange } from '../../model/integer-ranges';
import type { ColumnTypes, NativeType } from '../schema-dialect';
import { readPlainLiteral, splitType, words } from '../../ddl/syntax';
import type { ColumnLimit, TableColumn } from '../../model/table';
import { syntax } from './syntax';

/** A name that holds "text" keeps SQLite from turning values that look like numbers into floats. */
// prettier-ignore
const NATIVE: Readonly<Partial<Record<BuiltInType, string>>> = {
  uuid: 'uuid_text', json: 'json_text', date: 'date_text', time: 'time_text', dateTime: 'datetime_text',
  dateTimeTz: 'datetime_text', float: 'double', unixTime: 'bigint', simpleArray: 'text', arrayOf: 'text',
};

// prettier-ignore
const EXACT = new Map<string, BuiltInType>([
  ['text', 'text'], ['clob', 'text'], ['blob', 'blob'], ['uuid_text', 'uuid'], ['json_text', 'json'],
  ['tinyint', 'tinyint'], ['smallint', 'smallint'], ['int', 'integer'], ['integer', 'integer'], ['bigint', 'bigint'],
  ['double', 'double'], ['double precision', 'double'], ['real', 'double'], ['float', 'double'],
  ['boolean', 'boolean'], ['bool', 'boolean'], ['date_text', 'date'], ['date', 'date'], ['time_text', 'time'],
  ['time', 'time'], ['datetime_text', 'dateTime'], ['datetime', 'dateTime'], ['timestamp', 'dateTime'],
  ['uuid', 'uuid'],
]);

const HELD_AS_TEXT: readonly BuiltInType[] = [
  'uuid',
  'json',
  'date',
  'time',
  'dateTime',
  'dateTimeTz',
  'decimal',
];
const DIGITS_OF_A_FLOAT = 15;

function native(spec: BuiltInSpec, autoIncrement: boolean): NativeType {
  const { type, length, fixed, precision, scale } = spec;
  if (autoIncrement) return { type: 'integer' };
  if (type === 'string' || type === 'enum')
    return { type: `${fixed ? 'char' : 'varchar'}(${length})`, limit: { length } };
  if (type === 'binary') return { type: `blob(${length})`, limit: { length } };
  const unsigned = spec.unsigned === true && type !== 'arrayOf';
  const range = integerRange(type === 'unixTime' ? { type: 'bigint' } : spec);
  const limit: ColumnLimit | undefined = range
    ? { min: String(range[0]), max: String(range[1]) }
    : unsigned
      ? { min: '0' }
      : undefined;
  const name = type === 'decimal' ? `decimal_text(${precision},${scale})` : (NATIVE[type] ?? type);
  return { type: words(unsigned && 'unsigned', name), limit };
}

function describe({ type: columnType }: TableColumn): BuiltInSpec {
  // A column without a type converts nothing, just like a BLOB one.
  if (columnType === '') return { type: 'text', columnType: 'blob' };
  const { name: fullName, sizes } = splitType(columnType);
  const [size, scale = 0] = sizes;
  const name = fullName.replace(/^unsigned /, '');
  const sign = name === fullName ? {} : { unsigned: true };
  if (size > 0 && /char/.test(name) && !/int/.test(name)) {
    return { type: 'string', length: size, ...(!/var/.test(name) && { fixed: true }) };
  }
  if (size > 0 && name === 'blob') return { type: 'binary', length: size };
  if (/^(?:decimal_text|decimal|numeric)$/.test(name)) {
    if (!(size > 0 && scale <= size)) return { type: 'decimal', columnType };
    const exact = name === 'decimal_text' || size <= DIGITS_OF_A_FLOAT;
    return { type: 'decimal', precision: size, scale, ...sign, ...(!exact && { columnType }) };
  }
  if (name === 'tinyint' && size === 1) return { type: 'boolean', columnType };
  const type = EXACT.get(name);
  if (type) return { type, ...sign };
  if (/int/.test(name) && !/point|interval/.test(name))
    return { type: /big|8/.test(name) ? 'bigint' : 'integer', columnType };
  if (/^jsonb?$/.test(name)) return { type: 'json', columnType };
  return {
    type: /blob|binary|bytea/.test(name) ? 'blob' : /real|floa|doub/.test(name) ? 'double' : 'text',
    columnType,
  };
}

/** A column that was made elsewhere says less than ours, and holds these types just as well. */
function serves(column: TableColumn, { type, unsigned }: BuiltInSpec): boolean {
  if (column.limit || unsigned) return false;
  const declared = column.type.toLowerCase();
  if (declared === 'text') return HELD_AS_TEXT.includes(type);
  return (declared === 'integer' || declared === 'int') && (type === 'bigint' || type === 'unixTime');
}

function defaultOf(value: Scalar | { readonly expression: string }): string {
  if (Buffer.isBuffer(value)) return `x'${value.toString('hex')}'`;
  if (typeof value === 'object') return `(${value.expression})`;
  return typeof value === 'string' ? syntax.text(value) : String(value);
}

export const types: ColumnTypes = {
  native,
  describe,
  serves,
  defaultOf,
  currentTime: ({ type }) => (type === 'unixTime' ? "cast(strftime('%s', 'now') as integer)" : undefined),
  normalize: (type) =>
    type
      .toLowerCase()
      .replace(/\s*([(),])\s*/g, '$1')
      .replace(/\s+/g, ' ')
      .trim(),
  readLiteral: readPlainLiteral,
};
