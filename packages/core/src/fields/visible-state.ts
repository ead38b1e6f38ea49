import { isDeepStrictEqual, types } from 'node:util';
import { isPlainObject } from '../support/objects';
import { ValueProblem } from './codec';

/**
 * Whether two values are deeply equal, and keep no state that such a comparison misses. `read` must throw
 * `ValueProblem` when it needs a #private field, which a copy lacks. In doubt they differ, so no change is lost.
 */
export function haveSameState(a: unknown, b: unknown, read: (value: unknown) => unknown): boolean {
  if (!isDeepStrictEqual(a, b)) return false;
  try {
    read(copyVisibleState(a, []));
    return true;
  } catch (problem) {
    if (problem instanceof ValueProblem) return false;
    throw problem;
  }
}

function copyVisibleState(value: unknown, ancestors: readonly object[]): unknown {
  if (typeof value !== 'object' || value === null || types.isDate(value) || ArrayBuffer.isView(value))
    return value;
  if (ancestors.includes(value)) throw new ValueProblem('it is circular');
  const path = [...ancestors, value];
  const copyOf = (item: unknown): unknown => copyVisibleState(item, path);
  if (Array.isArray(value)) return value.map(copyOf);
  if (types.isSet(value)) return new Set(Array.from(value, copyOf));
  if (types.isMap(value)) return new Map(Array.from(value, ([key, item]) => [copyOf(key), copyOf(item)]));
  const entries = Object.entries(value).map(([name, item]) => [name, copyOf(item)]);
  if (entries.length === 0 && !isPlainObject(value)) throw new ValueProblem('it shows no state');
  return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(value));
}
