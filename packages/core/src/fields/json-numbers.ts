import { MOST_PRINTED_DIGITS, survivesParsing } from './exact-number';

const [QUOTE, BACKSLASH, POINT, MINUS, PLUS, ZERO, NINE, LOWER_E, UPPER_E] = Array.from('"\\.-+09eE', (one) =>
  one.charCodeAt(0),
);
/** Every decimal of this many digits comes back from a double unchanged. */
const SAFE_DIGITS = 15;
/** A number this short, with an exponent of two digits at most, is far from both ends of a double's range. */
const LONGEST_IN_RANGE = 100;

function endOfDigits(text: string, start: number): number {
  let end = start;
  for (let code; end < text.length && (code = text.charCodeAt(end)) >= ZERO && code <= NINE;) end++;
  return end;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let escapes = 0;
    while (text.charCodeAt(end - 1 - escapes) === BACKSLASH) escapes++;
    if (escapes % 2 === 0) return end + 1;
  }
}

/**
 * Whether `JSON.parse` rounded a number of this valid JSON text. It is one pass that judges nearly every number by
 * its shape, because a row may hold thousands.
 */
export function holdsRoundedNumber(text: string): boolean {
  for (let index = 0; index < text.length;) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) {
      index = endOfString(text, index);
    } else if (code < ZERO || code > NINE) {
      index++;
    } else {
      const start = index;
      const point = endOfDigits(text, start);
      const end = text.charCodeAt(point) === POINT ? endOfDigits(text, point + 1) : point;
      index = endOfExponent(text, end);
      if (!isPlainlySafe(text, start, point, end, index) && !survivesParsing(text.slice(start, index)))
        return true;
    }
  }
  return false;
}

function endOfExponent(text: string, start: number): number {
  const code = text.charCodeAt(start);
  if (code !== LOWER_E && code !== UPPER_E) return start;
  const sign = text.charCodeAt(start + 1);
  return endOfDigits(text, start + (sign === MINUS || sign === PLUS ? 2 : 1));
}

/** The number's whole part ends at `point`, its fraction at `end`, and its exponent at `last`. */
function isPlainlySafe(text: string, start: number, point: number, end: number, last: number): boolean {
  const shrinks = last === end || (text.charCodeAt(end + 1) === MINUS && last - end <= 'e-99'.length);
  if (!shrinks || point - start > SAFE_DIGITS || end - start > LONGEST_IN_RANGE) return false;
  let first = start;
  while (first < end && (first === point || text.charCodeAt(first) === ZERO)) first++;
  return end - first - (first < point && point < end ? 1 : 0) <= MOST_PRINTED_DIGITS;
}
