import { ValueProblem } from '../../../fields/codec';
import { addDecimals, type Decimal, formatDecimal, parseStoredDecimal } from '../../../fields/decimal-text';
import { formatTimestamp, instantCodec } from '../../../fields/instants';
import { convertValue, refuseValue } from './convert';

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

const INSTANTS = instantCodec({ type: 'dateTime' }, { zonedTimestamps: false, nativeArrays: false });

/** In UTC and with all of its digits, where strftime would round to milliseconds and know fewer offsets. */
function instantKey(value: unknown): string | null {
  try {
    const [milliseconds, finer] = String(INSTANTS.key(value)).split('.');
    return formatTimestamp(Number(milliseconds)) + finer;
  } catch (problem) {
    if (problem instanceof ValueProblem) return null;
    throw problem;
  }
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
  database.function('holloway_instant', options, instantKey);
  database.function('holloway_decimal', options, (value: unknown) =>
    value === null ? null : sortKey(parseStoredDecimal(value)),
  );
  database.function(
    'holloway_decimal_add',
    options,
    (value: unknown, amount: unknown, wholeDigits: bigint, scale: bigint) => {
      if (value === null) return null;
      const sum = addDecimals(parseStoredDecimal(value), parseStoredDecimal(amount));
      if (sum.whole.length > wholeDigits) throw new RangeError('numeric field overflow');
      return formatDecimal(sum, Number(scale));
    },
  );
  for (const [name, fold] of Object.entries(FOLDS)) {
    database.aggregate(`holloway_decimal_${name}`, {
      ...options,
      start: null,
      step: (total: Decimal | null, value: unknown) =>
        value === null ? total : total ? fold(total, parseStoredDecimal(value)) : parseStoredDecimal(value),
      result: (total: Decimal | null) => total && formatDecimal(total),
    });
  }
}
