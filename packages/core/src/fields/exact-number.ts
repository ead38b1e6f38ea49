import { withoutTrailing } from './text';

/** A number's significant digits, without zeros at either end, and how many of them come before the point. */
interface Digits {
  readonly digits: string;
  readonly point: number;
}

/** No double needs more digits than this to be told from its neighbours. */
export const MOST_PRINTED_DIGITS = 17;
const SMALLEST_NORMAL = 2 ** -1022;
const MOST_EXACT_DIGITS = 100;

function digitsOf(text: string): Digits {
  const [mantissa, exponent = 0] = text.toLowerCase().split('e');
  const [whole, fraction = ''] = mantissa.slice(mantissa[0] === '-' ? 1 : 0).split('.');
  const all = whole + fraction;
  let start = 0;
  while (all[start] === '0') start++;
  const digits = withoutTrailing('0', all.slice(start));
  return { digits, point: digits === '' ? 0 : whole.length - start + Number(exponent) };
}

function same(a: Digits, b: Digits): boolean {
  return a.digits === b.digits && a.point === b.point;
}

/** Whether the text is how this double prints with that many digits. */
function isPrintOf(number: number, written: Digits): boolean {
  const { length } = written.digits;
  return length <= MOST_EXACT_DIGITS && same(written, digitsOf(number.toPrecision(length)));
}

/**
 * Whether `Number(text)` is the number that the text's author held. A fraction may be any program's print of a
 * double. A whole number must be written back with the same digits.
 */
export function survivesParsing(text: string): boolean {
  const number = Number(text);
  if (!Number.isFinite(number)) return false;
  const written = digitsOf(text);
  if (same(written, digitsOf(String(number)))) return true;
  const { length } = written.digits;
  if (length <= written.point || length > MOST_PRINTED_DIGITS) return false;
  const size = Math.abs(number);
  return (size >= SMALLEST_NORMAL && size <= Number.MAX_SAFE_INTEGER) || isPrintOf(number, written);
}

/** A `double` column also holds a number whose digits JavaScript prints otherwise, such as 2^60. */
export function fitsDouble(text: string): boolean {
  return survivesParsing(text) || isPrintOf(Number(text), digitsOf(text));
}
