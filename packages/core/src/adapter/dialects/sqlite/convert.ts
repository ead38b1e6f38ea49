import { isUtf8 } from 'node:buffer';
import { ValueProblem } from '../../../fields/codec';
import { createCodec } from '../../../fields/create-codec';
import { addDecimals, formatDecimal, parseDecimal, parseStoredDecimal } from '../../../fields/decimal-text';

/** The types whose SQLite columns take any value, without a check constraint. */
export const CONVERTED_TYPES = ['decimal', 'double', 'json', 'uuid', 'date', 'time', 'dateTime'] as const;
type ConvertedType = (typeof CONVERTED_TYPES)[number] | 'text';

const SUPPORT = { zonedTimestamps: false, nativeArrays: false };

/** Half away from zero, as the servers round. */
function rounded(value: unknown, precision: number, scale: number): string {
  const exact = parseStoredDecimal(typeof value === 'string' ? value.trim() : value);
  const half = parseDecimal(`${exact.negative ? '-' : ''}5e-${scale + 1}`);
  const sum = addDecimals(exact, half);
  const cut = parseDecimal(formatDecimal({ ...sum, fraction: sum.fraction.slice(0, scale) }));
  if (cut.whole.length > precision - scale) {
    throw new ValueProblem(`it has more than ${precision - scale} digits before the point`);
  }
  return formatDecimal(cut, scale);
}

function checked(text: string, type: ConvertedType): string {
  if (type === 'text') return text;
  if (type === 'double') {
    if (!Number.isFinite(Number(formatDecimal(parseDecimal(text.trim())))))
      throw new ValueProblem('it is too large');
    return text;
  }
  const read = createCodec({ type }, SUPPORT).decode(text);
  // These are compared as text, so they need the spelling that their field writes.
  return type === 'uuid' || type === 'date' ? String(read) : text;
}

/**
 * `holloway_convert`: a value as a column of another type should hold it, or an error.
 * Generated migrations call it, so its name and arguments must stay as they are.
 */
export function convertValue(
  value: unknown,
  column: string,
  type: ConvertedType,
  precision?: bigint,
  scale?: bigint,
): string | null {
  if (value === null) return null;
  try {
    if (Buffer.isBuffer(value) && !isUtf8(value)) throw new ValueProblem('it is not UTF-8');
    return type === 'decimal'
      ? rounded(value, Number(precision), Number(scale))
      : checked(String(value), type);
  } catch (problem) {
    if (!(problem instanceof ValueProblem)) throw problem;
    throw new RangeError(`a value of ${column} cannot become a ${type}: ${problem.message}`, {
      cause: problem,
    });
  }
}

/** `holloway_refuse`: fails with the message. Generated migrations call it too. */
export function refuseValue(message: string): never {
  throw new RangeError(message);
}
