import { InvalidValueError } from '../errors';
import { type Branch, nameOf, type Relation } from '../model/relation';
import { describe } from '../support/messages';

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
export function entitiesIn(branch: Branch, value: unknown): object[] {
  if (value === null || value === undefined) return [];
  if (!branch.many) return [value as object];
  if (typeof value === 'object' && Symbol.iterator in value) return [...(value as Iterable<object>)];
  throw new InvalidValueError(`${nameOf(branch)} holds a list, but got ${describe(value)}.`);
}
