import { InvalidValueError } from '../../errors';
import type { Model } from '../../model/model';
import { type Branch, holdsList, nameOf, type Relation } from '../../model/relation';
import { describe } from '../../support/messages';

/** A list as the relation's property holds it. */
export function wrapList({ definition: { wrapAs } }: Branch | Relation, items: unknown[]): unknown {
  if (!wrapAs) return items;
  const isClass = wrapAs.prototype !== undefined && Symbol.iterator in wrapAs.prototype;
  if (isClass && wrapAs.prototype instanceof Array)
    return (wrapAs as unknown as ArrayConstructor).from(items);
  return isClass
    ? new (wrapAs as new (items: unknown[]) => unknown)(items)
    : (wrapAs as (items: unknown[]) => unknown)(items);
}

/** The entities in a relation's property, whether that holds one, none, an array or a wrapper. */
export function entitiesIn(relation: Branch | Relation, value: unknown): object[] {
  if (value === null || value === undefined) return [];
  if (!holdsList(relation)) return [value as object];
  if (typeof value === 'object' && Symbol.iterator in value) return [...(value as Iterable<object>)];
  throw new InvalidValueError(`${nameOf(relation)} holds a list, but got ${describe(value)}.`);
}

/** One entity or key, or any iterable of them, as an array. An entity that is itself iterable is still one. */
export function listOf(model: Model, given: unknown): unknown[] {
  return isCollection(model, given) ? Array.from(given) : [given];
}

export function isCollection({ root }: Model, given: unknown): given is Iterable<unknown> {
  if (typeof given !== 'object' || given === null || !(Symbol.iterator in given)) return false;
  return !ArrayBuffer.isView(given) && !(given instanceof (root.definition.entity as new () => object));
}

/** What a call gives back for `given`: its results in the same form. */
export function inFormOf(
  model: Model,
  given: unknown,
  before: readonly unknown[],
  after: unknown[],
): unknown {
  if (!isCollection(model, given)) return after[0];
  if (Array.isArray(given)) return after;
  // An iterator has been used up.
  if ('next' in given) return after.values();
  if (after.every((item, index) => item === before[index])) return given;
  return new (given.constructor as new (items: unknown[]) => unknown)(after);
}
