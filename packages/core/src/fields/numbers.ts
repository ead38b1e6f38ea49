import { type BuiltInSpec, type Codec, expected, type MatchKey, type Raw, ValueProblem } from './codec';
import { fitsDouble } from './exact-number';

const INTEGER_TEXT = /^(?:0|-?[1-9]\d{0,64})$/;
const NUMBER_TEXT = /^-?\d{1,400}(?:\.\d{1,400})?(?:e[+-]?\d{1,3})?$/i;
const BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, integer: 32 };
const INT64_MAX = 2n ** 63n - 1n;

const ZERO = 48;

/** Servers send every count and bigint as text, and most are a few digits. -1 for any other text. */
function shortNatural(text: string): number {
  const { length } = text;
  if (length === 0 || length > 15 || (length > 1 && text.charCodeAt(0) === ZERO)) return -1;
  let value = 0;
  for (let at = 0; at < length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** A number where that is exact, else a bigint. */
function toInteger(value: unknown): number | bigint {
  if (typeof value === 'number') {
    // Adding zero turns -0 into 0.
    if (Number.isSafeInteger(value)) return value + 0;
    if (Number.isInteger(value))
      throw new ValueProblem("a number past 2^53 is not exact; use a bigint and a 'bigint' field");
    throw new ValueProblem("expected a whole number; a fraction needs a 'double' or 'decimal' field");
  }
  if (typeof value === 'string') {
    const short = shortNatural(value);
    if (short >= 0) return short;
    if (!INTEGER_TEXT.test(value)) throw new ValueProblem('expected a whole number, but got other text');
  }
  if (typeof value !== 'string' && typeof value !== 'bigint') throw expected('a whole number', value);
  const narrowed = Number(value);
  return Number.isSafeInteger(narrowed) ? narrowed : BigInt(value);
}

export function toSafeInteger(value: unknown): number {
  const integer = toInteger(value);
  if (typeof integer === 'number') return integer;
  throw new ValueProblem("the value is past 2^53, where a number is not exact; hold it as a 'bigint'");
}

function integerKey(raw: Raw): MatchKey {
  const integer = toInteger(raw);
  return typeof integer === 'number' ? integer : String(integer);
}

export function integerCodec({ type, unsigned, columnType }: BuiltInSpec): Codec {
  // A column of the database's own type has a range that only the database knows.
  const size = columnType === undefined ? 2 ** BITS[type] : Infinity;
  const min = unsigned ? 0 : -size / 2;
  const max = (unsigned ? size : size / 2) - 1;
  const check = (value: unknown): number => {
    const integer = toSafeInteger(value);
    if (integer >= min && integer <= max) return integer;
    throw new ValueProblem(
      `the value is outside the range of '${type}' (${min} to ${max}); use a wider type`,
    );
  };
  return {
    kind: 'integer',
    unchangedWhen: 'int32',
    encode: check,
    operand: check,
    decode: toSafeInteger,
    rebind: toInteger,
    key: integerKey,
  };
}

export function bigintCodec({ as, unsigned, columnType }: BuiltInSpec): Codec {
  const min = unsigned ? 0n : -INT64_MAX - 1n;
  // Only MySQL has unsigned 64-bit columns, so their upper half needs a `columnType`.
  const max = unsigned && columnType !== undefined ? 2n * INT64_MAX + 1n : INT64_MAX;
  const check = (value: unknown): number | bigint => {
    const integer = as === 'number' ? toSafeInteger(value) : toInteger(value);
    if (integer >= min && integer <= max) return integer;
    throw new ValueProblem(
      `the value is outside the range of 'bigint' (${min} to ${max}); use a 'decimal' field`,
    );
  };
  const present = as === 'string' ? String : BigInt;
  return {
    kind: 'bigint',
    encode: check,
    operand: check,
    decode: as === 'number' ? toSafeInteger : (raw) => present(toInteger(raw)),
    rebind: toInteger,
    key: integerKey,
  };
}

function toDouble(value: unknown): number {
  if (typeof value === 'bigint') return toSafeInteger(value);
  const number = typeof value === 'string' && NUMBER_TEXT.test(value) ? Number(value) : value;
  if (typeof number !== 'number' || !Number.isFinite(number)) throw expected('a finite number', value);
  return number + 0;
}

/** Only for what a caller gives. A stored `numeric` or an average may have more digits, and loads as the nearest. */
function toExactDouble(value: unknown): number {
  const number = toDouble(value);
  if (typeof value !== 'string' || fitsDouble(value)) return number;
  throw new ValueProblem("a 'double' would round that text; pass a number, or use a 'decimal' field");
}

export function doubleCodec({ unsigned }: BuiltInSpec): Codec {
  return {
    kind: 'double',
    unchangedWhen: 'number',
    encode(value) {
      const number = toExactDouble(value);
      if (unsigned && number < 0) throw new ValueProblem('an unsigned field cannot hold a negative number');
      return number;
    },
    operand: toExactDouble,
    decode: toDouble,
    rebind: toDouble,
    key: toDouble,
  };
}

function writeBoolean(value: unknown): number {
  if (typeof value !== 'boolean') throw expected('true or false', value);
  return value ? 1 : 0;
}

function readBoolean(raw: Raw): boolean {
  if (typeof raw === 'boolean') return raw;
  // MySQL's BIT(1) arrives as one byte.
  const flag = Buffer.isBuffer(raw) && raw.length === 1 ? raw[0] : raw;
  if (flag === 1 || flag === 1n || flag === '1' || flag === 't') return true;
  if (flag === 0 || flag === 0n || flag === '0' || flag === 'f') return false;
  throw new ValueProblem('expected a boolean, 0 or 1');
}

/** Sent as 0 and 1, which PostgreSQL's boolean accepts too. */
export const booleanCodec: Codec = {
  kind: 'boolean',
  encode: writeBoolean,
  operand: writeBoolean,
  decode: readBoolean,
  rebind: (raw) => Number(readBoolean(raw)),
  key: (raw) => Number(readBoolean(raw)),
};
