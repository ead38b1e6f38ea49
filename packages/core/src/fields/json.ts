import { describe } from '../support/messages';
import { isPlainObject, type Properties } from '../support/objects';
import { type Codec, type Raw, ValueProblem } from './codec';
import { holdsRoundedNumber } from './json-numbers';
import { checkText } from './text';

// MariaDB's JSON functions, and so its check on a JSON column, stop at this depth.
const DEEPEST = 31;

/** JSON.stringify would turn these into something else without a word. */
function checkJson(value: unknown, depth: number): void {
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return;
  if (typeof value === 'string') return void checkText(value);
  if (depth >= DEEPEST)
    throw new ValueProblem(`the JSON is circular, or nested more than ${DEEPEST} levels deep`);
  if (Array.isArray(value)) {
    for (const item of value) checkJson(item, depth + 1);
  } else if (tagOf(value) === '[object Object]' && !hidesItsData(value)) {
    for (const [key, item] of Object.entries(value as Properties)) {
      checkText(key);
      if (item !== undefined) checkJson(item, depth + 1);
    }
  } else {
    throw new ValueProblem(
      `JSON cannot hold ${describe(value)}; convert it to plain data, or use defineType`,
    );
  }
}

/** An instance whose fields are all #private would be written as `{}`. */
function hidesItsData(value: unknown): boolean {
  if (typeof (value as Properties).toJSON === 'function') return true;
  return !isPlainObject(value) && Object.keys(value as object).length === 0;
}

function stringify(value: unknown): string {
  checkJson(value, 0);
  return JSON.stringify(value);
}

function parse(raw: Raw): unknown {
  const text = String(raw);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new ValueProblem('expected JSON, but the text does not parse');
  }
  if (holdsRoundedNumber(text))
    throw new ValueProblem("the JSON holds a number that JavaScript would round; map the column as 'text'");
  return value;
}

/** Key order does not count: PostgreSQL's jsonb does not keep it. Stored JSON may nest deeper than the stack. */
function sameJson(first: unknown, second: unknown): boolean {
  const pending: [unknown, unknown][] = [[first, second]];
  const compare = (a: unknown, b: unknown): void => void (a === b || pending.push([a, b]));
  for (let pair; (pair = pending.pop());) {
    const [a, b] = pair;
    if (a === b) continue;
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
    if (Array.isArray(a) && Array.isArray(b)) {
      if (a.length !== b.length) return false;
      for (let index = 0; index < a.length; index++) compare(a[index], b[index]);
    } else {
      const entries = Object.entries(a).filter(([, item]) => item !== undefined);
      if (!hasOnlyKeysOf(b, entries) || tagOf(a) !== tagOf(b)) return false;
      for (const [key, item] of entries) compare(item, (b as Properties)[key]);
    }
  }
  return true;
}

function hasOnlyKeysOf(value: object, entries: readonly [string, unknown][]): boolean {
  const count = Object.values(value).filter((item) => item !== undefined).length;
  return count === entries.length && entries.every(([key]) => Object.hasOwn(value, key));
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

export const jsonCodec: Codec = {
  kind: 'json',
  encode: stringify,
  operand: stringify,
  decode: parse,
  rebind: String,
  key: String,
  equals: sameJson,
};
