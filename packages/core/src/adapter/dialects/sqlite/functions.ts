import { InvalidValueError, UnreadableValueError } from '../../../errors';
import { SURE_DAY, timeCodec } from '../../../fields/calendar';
import { ValueProblem } from '../../../fields/codec';
import { addDecimals, type Decimal, formatDecimal, parseStoredDecimal } from '../../../fields/decimal-text';
import { formatTimestamp, instantCodec } from '../../../fields/instants';
import { TimeZone } from '../../../fields/time-zone';
import { convertValue, refuseValue } from './convert';
import { nearFloat, spellingBound } from './decimal-ranges';

export interface FunctionHost {
  function(name: string, options: object, implementation: (...values: never[]) => unknown): unknown;
  aggregate(name: string, options: object): unknown;
}

const complement = (digits: string): string => digits.replace(/\d/g, (digit) => String(9 - Number(digit)));

/** Text that sorts as the decimals do: by sign, then by the count of whole digits, then by the digits. */
function sortKey({ negative, whole, fraction }: Decimal): string {
  const magnitude = String(whole.length).padStart(4, '0') + whole + fraction;
  // The tilde sorts after every digit, which puts -1 after -1.5.
  return negative ? `-${complement(magnitude)}~` : `0${magnitude}`;
}

const FOLDS: Readonly<Record<string, (total: Decimal, next: Decimal) => Decimal>> = {
  sum: addDecimals,
  min: (least, next) => (sortKey(next) < sortKey(least) ? next : least),
  max: (most, next) => (sortKey(next) > sortKey(most) ? next : most),
};

function storedDecimal(value: unknown, label: string): Decimal {
  try {
    return parseStoredDecimal(value);
  } catch (problem) {
    if (!(problem instanceof ValueProblem)) throw problem;
    throw new UnreadableValueError(
      `${label}: the column holds a value that cannot be read: ${problem.message}. Correct it, or set it to NULL.`,
    );
  }
}

function overflow(label: string): never {
  throw new InvalidValueError(`${label}: the result is out of range for the column. Use a wider type.`);
}

function nullIfUnreadable(read: () => unknown): unknown {
  try {
    return read();
  } catch (problem) {
    if (problem instanceof ValueProblem) return null;
    throw problem;
  }
}

const TIMES = timeCodec({ type: 'time' });
const INSTANTS = instantCodec({ type: 'dateTime' }, { zonedTimestamps: false, nativeArrays: false });
const HAS_ZONE = /:\d\d(?:\.\d+)? ?[Z+-]/;
/** What most other programs write, on a day that is sure to exist. It needs no arithmetic. */
const PLAIN_INSTANT = new RegExp(String.raw`^${SURE_DAY}[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{3})?Z?$`);
const zones = new Map<string, TimeZone>();

/** On the column's clock and with all of its digits, where strftime would round to milliseconds and know fewer offsets. */
function instantKey(value: unknown, zone?: string): unknown {
  if (typeof value !== 'string') return null;
  const plain = zone === undefined && PLAIN_INSTANT.exec(value);
  if (plain) return `${value.slice(0, 10)} ${value.slice(11, 19)}${plain[1] ?? '.000'}`;
  return nullIfUnreadable(() => {
    const [milliseconds, finer] = String(INSTANTS.key(value)).split('.');
    if (zone === undefined || !HAS_ZONE.test(value)) return formatTimestamp(Number(milliseconds)) + finer;
    if (!zones.has(zone)) zones.set(zone, new TimeZone(zone));
    return formatTimestamp((zones.get(zone) as TimeZone).toWallClock(Number(milliseconds))) + finer;
  });
}

/** As text where it is past 64 bits. A fraction among the values makes `high` a float, and `low` needless. */
function wideSum(high: bigint | number | null, low: bigint | number | null): unknown {
  if (typeof high !== 'bigint') return high === null ? null : high * 2 ** 32;
  const sum = (high << 32n) + BigInt(low as bigint);
  return BigInt.asIntN(64, sum) === sum ? sum : String(sum);
}

/** Letter by letter, as the servers do it: `toLowerCase` alone spells a final sigma apart, and İ as two characters. */
export function lowerCase(text: string): string {
  return text.replace(/[Σİ]/g, (letter) => (letter === 'Σ' ? 'σ' : 'i')).toLowerCase();
}

/** SQLite has no exact decimals and lower-cases only ASCII. Queries use these; no table depends on them. */
export function registerFunctions(database: FunctionHost): void {
  const options = { deterministic: true, safeIntegers: true };
  database.function('holloway_lower', options, (text: unknown) =>
    text === null ? null : lowerCase(String(text)),
  );
  database.function('holloway_convert', { ...options, varargs: true }, convertValue);
  // Not deterministic, or SQLite might call it ahead of the condition around it.
  database.function('holloway_refuse', {}, refuseValue);
  database.function('holloway_instant', { ...options, varargs: true }, instantKey);
  database.function('holloway_time', options, (value: unknown) =>
    typeof value === 'string' ? nullIfUnreadable(() => TIMES.key(value)) : null,
  );
  database.function('holloway_wide_sum', options, wideSum);
  // Not deterministic, or SQLite could call it before it knows that the branch is taken.
  database.function('holloway_overflow', {}, overflow);
  database.function('holloway_near', options, nearFloat);
  database.function('holloway_spelling', options, spellingBound);
  // An index gives equal values one after another.
  let last: [value: unknown, key: string | null] = [null, null];
  database.function('holloway_decimal', options, (value: unknown, label: string) => {
    if (value !== last[0]) last = [value, value === null ? null : sortKey(storedDecimal(value, label))];
    return last[1];
  });
  database.function(
    'holloway_decimal_add',
    options,
    (value: unknown, amount: unknown, wholeDigits: bigint, scale: bigint, label: string) => {
      if (value === null) return null;
      const sum = addDecimals(storedDecimal(value, label), parseStoredDecimal(amount));
      return sum.whole.length > wholeDigits ? overflow(label) : formatDecimal(sum, Number(scale));
    },
  );
  for (const [name, fold] of Object.entries(FOLDS)) {
    database.aggregate(`holloway_decimal_${name}`, {
      ...options,
      start: null,
      step(total: Decimal | null, value: unknown, label: string) {
        if (value === null) return total;
        return total ? fold(total, storedDecimal(value, label)) : storedDecimal(value, label);
      },
      result: (total: Decimal | null) => total && formatDecimal(total),
    });
  }
}
