import { type Decimal, parseStoredDecimal } from '../../../fields/decimal-text';
import { withoutTrailing } from '../../../fields/text';

// A decimal has endless spellings: 12.50, +12.5, 012.5, 1.25e1, 125E-1. But all of them start in one of a few ways,
// so a few narrow ranges of an index on the text hold them all.

/** A float is read to 15 digits, so it lies this close to the decimal that it loads as. */
const TOLERANCE = 1e-13;
/** The point is tried after this many digits. Later points share one range. */
const LEADING_DIGITS = 4;
export const SPELLING_RANGES = 11;

type Range = readonly [low: string | number, high: string | number];

/** A float just below a decimal for the side -1, and just above it for 1. */
export function nearFloat(decimal: unknown, side: bigint | number): number | null {
  if (decimal === null) return null;
  const float = Number(decimal);
  return float * (1 + Math.sign(float) * Number(side) * TOLERANCE) + Number(side) * 1e-300;
}

/** No bound may look like a number, or a numeric column would turn it into one. */
const before = (text: string): string =>
  `${text.slice(0, -1)}${String.fromCharCode(text.charCodeAt(text.length - 1) - 1)}~`;
const startingWith = (first: string, last = first): Range => [before(first), `${last}~`];

function textRanges({ negative, whole, fraction }: Decimal): Range[] {
  const digits = withoutTrailing('0', (whole + fraction).replace(/^0+/, ''));
  const plus = startingWith('+');
  if (digits === '') return [plus, ...['', '-'].flatMap((sign) => zeroRanges(sign))];
  const sign = negative ? '-' : '';
  const padded = digits.padEnd(LEADING_DIGITS, '0');
  const ranges: Range[] = [
    // No whole digits, then 0.125, 0.0125, 0.00125 and smaller, and then a needless zero.
    [before(`${sign}.`), `${sign}/`],
    startingWith(`${sign}0.${digits}`),
    startingWith(`${sign}0.0${digits}`),
    [`${sign}0.00!`, `${sign}0.00~`],
    startingWith(`${sign}00`, `${sign}09`),
    // From the digits without a point to those with zeros added, which takes in any point among the zeros.
    startingWith(sign + digits.slice(0, LEADING_DIGITS), sign + padded.slice(0, LEADING_DIGITS)),
  ];
  for (let place = 1; place < LEADING_DIGITS; place++) {
    const head = sign + padded.slice(0, place);
    // A point among the digits, or an exponent straight after them.
    ranges.push(
      place < digits.length ? startingWith(`${head}.${digits.slice(place)}`) : [`${head}:`, `${head}~`],
    );
  }
  return negative ? ranges : [plus, ...ranges];
}

function zeroRanges(sign: string): Range[] {
  return [
    [before(`${sign}.`), `${sign}0.00~`],
    // Such as 0.0e1 and 0.e1, and then 00 and 0e1.
    [`${sign}0.0:`, `${sign}0.0~`],
    [`${sign}0.:`, `${sign}0~`],
  ];
}

let last: [decimal: unknown, ranges: Range[]] | undefined;

/** One bound of the ranges that hold every stored form of a decimal. The first range is of numbers, the rest of text. */
export function spellingBound(decimal: unknown, place: bigint): string | number | null {
  if (last === undefined || last[0] !== decimal) {
    const floats = [nearFloat(decimal, -1), nearFloat(decimal, 1)] as Range;
    last = [decimal, [floats, ...textRanges(parseStoredDecimal(decimal))]];
  }
  return last[1][Number(place) >> 1]?.[Number(place) & 1] ?? null;
}
