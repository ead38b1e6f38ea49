import type { BuiltInSpec, Scalar } from '../../../fields/codec';
import type { BuiltInType } from '../../../fields/field-type';
import type { ColumnTypes, NativeType } from '../schema-dialect';
import { readPlainLiteral, splitType, words } from '../../ddl/syntax';
import type { TableColumn } from '../../model/table';
import { readString, STRING, syntax } from './syntax';

// prettier-ignore
const NATIVE: Readonly<Partial<Record<BuiltInType, string>>> = {
  text: 'longtext', uuid: 'char(36)', integer: 'int', float: 'double', boolean: 'tinyint(1)', unixTime: 'bigint',
  dateTime: 'datetime(3)', dateTimeTz: 'datetime(3)', blob: 'longblob', simpleArray: 'longtext', arrayOf: 'longtext',
};

// prettier-ignore
const EXACT = new Map<string, BuiltInType>([
  ['longtext', 'text'], ['longblob', 'blob'], ['json', 'json'], ['tinyint', 'tinyint'], ['smallint', 'smallint'],
  ['int', 'integer'], ['bigint', 'bigint'], ['double', 'double'], ['date', 'date'], ['time', 'time'],
]);

// prettier-ignore
const NEAREST = new Map<string, BuiltInType>([
  ['mediumint', 'integer'], ['year', 'smallint'], ['float', 'double'], ['uuid', 'uuid'], ['decimal', 'decimal'],
  ['datetime', 'dateTime'], ['timestamp', 'dateTimeTz'],
]);

const BINARY = /^(?:bit|.*blob|geom.*|.*point|.*linestring|.*polygon|vector)$/;
// A row holds 65,535 bytes, and a character takes up to four.
const LONGEST_VARCHAR = 16_383;

export const isLarge = (type: string): boolean =>
  /^(?:(?:tiny|medium|long)?(?:text|blob)|json)\b/i.test(type);

function native({ type, length = 0, fixed, precision, scale, unsigned }: BuiltInSpec): NativeType {
  if (type === 'string' || type === 'enum') {
    return {
      type:
        length > LONGEST_VARCHAR ? 'longtext' : `${fixed && length <= 255 ? 'char' : 'varchar'}(${length})`,
    };
  }
  if (type === 'binary') {
    return {
      type:
        length > LONGEST_VARCHAR
          ? 'longblob'
          : `${fixed && length <= 255 ? 'binary' : 'varbinary'}(${length})`,
    };
  }
  const name = type === 'decimal' ? `decimal(${precision},${scale})` : (NATIVE[type] ?? type);
  return { type: words(name, unsigned && type !== 'arrayOf' && 'unsigned') };
}

/** An integer's display width means nothing, except that `tinyint(1)` is a boolean. */
function normalize(type: string): string {
  if (type.includes("'") || /zerofill/i.test(type)) return type;
  return type.toLowerCase().replace(/^(?!tinyint\(1\)$)(\w*int)\(\d+\)/, '$1');
}

function describe(column: TableColumn): BuiltInSpec {
  const columnType = normalize(column.type);
  if (columnType === 'tinyint(1)') return { type: 'boolean' };
  if (columnType === 'bit(1)') return { type: 'boolean', columnType };
  if (/^enum\s*\(/i.test(columnType)) {
    return { type: 'enum', values: (columnType.match(STRING) ?? []).map(readString), columnType };
  }
  const { name: fullName, sizes } = splitType(columnType);
  const [name, ...modifiers] = fullName.split(' ');
  const [size, scale = 0] = sizes;
  const sign = modifiers.includes('unsigned') ? { unsigned: true } : {};
  const plain = modifiers.every((modifier) => modifier === 'unsigned');
  if (plain && size > 0 && /^(?:var)?(?:char|binary)$/.test(name)) {
    return {
      type: name.endsWith('char') ? 'string' : 'binary',
      length: size,
      ...(!name.startsWith('var') && { fixed: true }),
    };
  }
  if (name === 'decimal' && size !== undefined)
    return { type: 'decimal', precision: size, scale, ...sign, ...(!plain && { columnType }) };
  if (name === 'datetime' && size >= 3) return { type: 'dateTime' };
  const exact = EXACT.get(name);
  // Without a `columnType`, an unsigned bigint stops at 2^63.
  if (exact && plain && size === undefined && fullName !== 'bigint unsigned') return { type: exact, ...sign };
  return { type: exact ?? NEAREST.get(name) ?? (BINARY.test(name) ? 'blob' : 'text'), ...sign, columnType };
}

function defaultOf(value: Scalar | { readonly expression: string }, type: string): string {
  if (typeof value === 'object' && !Buffer.isBuffer(value)) {
    const now = /^(?:current_timestamp|now)(?:\((\d?)\))?$/i.exec(value.expression);
    if (!now || !/^(?:datetime|timestamp)/i.test(type)) return `(${value.expression})`;
    // MySQL takes it only with the precision of the column.
    return `current_timestamp(${now[1] || (splitType(type).sizes[0] ?? '')})`;
  }
  const literal = Buffer.isBuffer(value)
    ? `x'${value.toString('hex')}'`
    : typeof value === 'string'
      ? syntax.text(value)
      : String(value);
  // MySQL takes the default of such a column only as an expression.
  return isLarge(type) ? `(${literal})` : literal;
}

function readLiteral(sql: string): Scalar | undefined {
  const bare = sql.replace(/^\((.*)\)$/s, '$1').replace(/^_(?:utf8\w*|latin1|ascii)(?=')/, '');
  if (bare.match(STRING)?.[0] === bare) return readString(bare);
  if (/^0x[0-9a-f]+$/i.test(bare)) return Buffer.from(bare.slice(2), 'hex');
  return /^b'([01])'$/.exec(bare)?.[1] ?? readPlainLiteral(bare);
}

export const types: ColumnTypes = {
  native,
  describe,
  normalize,
  defaultOf,
  readLiteral,
  nativeEnum: (_name, values) => `enum(${values.map(syntax.text).join(',')})`,
  // Converting to a zone needs tables that most servers have not loaded.
  currentTime: ({ type }) => (type === 'unixTime' ? 'unix_timestamp()' : undefined),
  serves: (column, spec) =>
    normalize(column.type) === native(spec).type || (spec.type === 'uuid' && column.type === 'uuid'),
};
