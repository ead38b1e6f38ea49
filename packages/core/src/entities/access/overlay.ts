import { isDeepStrictEqual } from 'node:util';
import { sameValue, ValueProblem } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { embeddedAt, spreadValue } from './embedded';

interface Entry {
  readonly model: Model;
  /** What the entity itself held. Once it holds something else, its owner has spoken and the entry is void. */
  readonly was: unknown;
  readonly value: unknown;
}

/** Values that the ORM gave to entities which cannot take them, such as a frozen entity's generated key. */
const overlays = new WeakMap<object, Map<string, Entry>>();

export function hasOverlay(entity: object): boolean {
  return overlays.has(entity);
}

export function overlaidNames(entity: object): string[] {
  return [...(overlays.get(entity)?.keys() ?? [])];
}

export function overlaid(entity: object, name: string, own: unknown): unknown {
  const entry = overlays.get(entity)?.get(name);
  if (!entry) return own;
  if (alike(entry.model, name, entry.was, own)) return entry.value;
  // Kept, it would return when the owner sets the old value again. A key stays, as `getIdentifier` may echo it.
  if (!entry.model.findColumn(name)?.field.primary) overlay(entry.model, entity, name, own, own);
  return own;
}

/** Makes `name` read as `value`, given that the entity itself holds `own`. */
export function overlay(model: Model, entity: object, name: string, own: unknown, value: unknown): void {
  const entries = overlays.get(entity) ?? new Map<string, Entry>();
  if (alike(model, name, own, value)) entries.delete(name);
  else entries.set(name, { model, was: own, value });
  if (entries.size > 0) overlays.set(entity, entries);
  else overlays.delete(entity);
}

/** A getter may hand out copies, and a deep comparison cannot see #private fields, so the mapping decides. */
export function alike(model: Model, name: string, a: unknown, b: unknown): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const column = model.findColumn(name);
  if (column) return storedAlike(column, a, b);
  if (embeddedAt(model, name)) {
    const [partsOfA, partsOfB] = [a, b].map((value) => {
      const parts: unknown[] = [];
      spreadValue(model, name, value, ({ index }, part) => (parts[index] = part));
      return parts;
    });
    return model
      .columnsUnder(name)
      .every(({ name: part, index }) => alike(model, part, partsOfA[index], partsOfB[index]));
  }
  if (!model.relations.has(name)) return isDeepStrictEqual(a, b);
  if (!(Symbol.iterator in a && Symbol.iterator in b)) return false;
  const [listA, listB] = [a, b].map((list) => [...(list as Iterable<unknown>)]);
  return listA.length === listB.length && listA.every((item, index) => item === listB[index]);
}

function storedAlike({ codec }: Column, a: unknown, b: unknown): boolean {
  try {
    return sameValue(codec, a, b);
  } catch (problem) {
    if (problem instanceof ValueProblem) return false;
    throw problem;
  }
}
