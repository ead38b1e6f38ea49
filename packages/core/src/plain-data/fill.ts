import { overlaidNames } from '../entities/access/overlay';
import { readField } from '../entities/access/read-entity';
import { successorOf } from '../entities/hydration/successor';
import { Journal } from '../entities/tracking/journal';
import { rawOf } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import { InvalidQueryError } from '../errors';
import type { Model } from '../model/model';
import { distrustKeys } from '../persistence/entities/distrusted-keys';
import { stale } from '../persistence/rows/change-rows';
import { checkOptions } from '../support/check-options';
import type { Properties } from '../support/objects';
import { checkData, toPropertyValue } from './values';

export function fill(given: Model, entity: unknown, data: unknown, options: unknown = {}): object {
  const model = given.modelOf(entity);
  checkOptions('fill', options, ['only'], InvalidQueryError);
  const { only } = options as { readonly only?: unknown };
  if (!Array.isArray(only))
    throw new InvalidQueryError("fill needs the fields that the data may set, as in { only: ['name'] }.");
  checkData('fill', model, data);
  return assign(model, entity as object, picked(model, data, only));
}

/** The part of the data that `only` names. A name may be a part of an embedded value, as in `address.city`. */
function picked(model: Model, data: Properties, only: readonly unknown[]): Properties {
  const result: Properties = {};
  for (const name of only) {
    model.columnsUnder(name);
    const path = (name as string).split('.');
    const value = path.reduce<unknown>(
      (holder, step) =>
        typeof holder === 'object' && holder !== null && Object.hasOwn(holder, step)
          ? (holder as Properties)[step]
          : undefined,
      data,
    );
    if (value === undefined) continue;
    const holder = path
      .slice(0, -1)
      .reduce((parent, step) => (parent[step] = { ...(parent[step] as object) }), result);
    holder[path[path.length - 1]] = value;
  }
  return result;
}

/** Sets all of the values or none. They are the caller's edits, so a rollback leaves them. */
export function assign(model: Model, entity: object, data: Properties): object {
  const values = Object.keys(data)
    .filter((name) => data[name] !== undefined)
    .map((name) => [name, toPropertyValue(model, name, data[name], readField(model, entity, name))] as const);
  checkVersion(model, entity, values);

  const undos: (() => void)[] = [];
  const journal = new Journal((undo) => undos.push(undo), undefined);
  let result: object | undefined;
  try {
    for (const [name, value] of values) journal.set(model, entity, name, value);
    const refused = overlaidNames(entity).some((name) => Object.hasOwn(data, name));
    result = refused ? successorOf(journal, model, entity) : entity;
  } finally {
    // An immutable entity stays as it was.
    if (result !== entity) for (const undo of undos.reverse()) undo();
  }
  distrustKeys(model, result, data, entity);
  return result;
}

function checkVersion(model: Model, entity: object, values: readonly (readonly [string, unknown])[]): void {
  const { version } = model;
  const given = values.find(([name]) => name === version?.name);
  if (!version || !given) return;
  const snapshot = trackerOf(model).get(entity);
  const own =
    readField(model, entity, version.name) ?? (snapshot && version.decode(rawOf(snapshot, version)));
  if (own !== undefined && !version.holds(version.encode(own), given[1])) throw stale(model);
}
