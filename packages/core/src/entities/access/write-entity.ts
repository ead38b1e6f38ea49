import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { findDescriptor, type Properties } from '../../support/objects';
import { buildValue, spreadValue } from './embedded';
import { hasOverlay, overlay } from './overlay';
import { writeProperty } from './properties';
import { present, readField, readOwn, readValues, toIdentifier } from './read-entity';

/** What `setIdentifier` returned in place of an immutable entity. */
export const replacements = new WeakMap<object, object>();

/** Sets a field, an embedded value or a relation. Where the entity cannot take it, the overlay does. */
export function writeField(model: Model, entity: object, name: string, value: unknown): void {
  if (name.includes('.')) return writeInside(model, entity, name, value);
  const { dehydrate, setIdentifier } = model.overrides;
  const column = model.findColumn(name);
  const isIdentifier = setIdentifier !== undefined && column?.field.primary === true;
  if (isIdentifier && value !== undefined && value !== null) {
    giveIdentifier(model, entity, column, value);
    return overlay(model, entity, name, readOwn(model, entity, name), value);
  }
  const added = (dehydrate !== undefined || isIdentifier) && !(name in entity);
  const written = tryWrite(model, entity, name, value);
  // A relation's setter may return a copy, or turn undefined into an empty list.
  const trusted = !dehydrate && !setIdentifier && (column !== undefined || !model.accessTo(name));
  if (written && trusted && !hasOverlay(entity)) return;
  let own = readOwn(model, entity, name);
  // An entity that keeps its fields elsewhere must not be left with a stray property.
  if (added && own !== value) delete (entity as Properties)[name];
  if (isIdentifier) {
    replacements.delete(entity);
    if (own !== value) own = takeIdentifierBack(model, entity, column, value);
  }
  overlay(model, entity, name, own, value);
}

function giveIdentifier(model: Model, entity: object, column: Column, value: unknown): void {
  const values = readValues(model, entity);
  const result = model.overrides.setIdentifier?.setIdentifier(
    entity,
    toIdentifier(model.primaryKey, (part) => (part === column ? value : values[part.index])),
  );
  if (typeof result === 'object' && result !== null && result !== entity) replacements.set(entity, result);
}

/** A key that only `setIdentifier` can reach is unset through it too. Gives what the entity then holds. */
function takeIdentifierBack(model: Model, entity: object, column: Column, unset: unknown): unknown {
  try {
    giveIdentifier(model, entity, column, unset);
  } catch {
    // It takes only real keys, so the overlay hides the old one.
  }
  replacements.delete(entity);
  return readOwn(model, entity, column.name);
}

function tryWrite(model: Model, entity: object, name: string, value: unknown): boolean {
  const access = model.accessTo(name);
  if (value === undefined && !access && !findDescriptor(entity, name)?.set)
    return Reflect.deleteProperty(entity, name);
  try {
    return writeProperty(entity, name, access, value);
  } catch (error) {
    // Unsetting is how a rollback takes back a value, and a validating setter may refuse that.
    if (value === undefined || (access && Object.isFrozen(entity))) return false;
    throw error;
  }
}

/**
 * An embedded object may be shared, as `Money.ZERO` is, so another value goes into a copy. Only what it lacks,
 * or spells otherwise, is written in place.
 */
function writeInside(model: Model, entity: object, name: string, value: unknown): void {
  const path = name.slice(0, name.lastIndexOf('.'));
  const holder = readField(model, entity, path);
  const column = model.findColumn(name);
  if (!holder && (value === null || value === undefined)) return;
  const values = readValues(model, entity);
  const current = readField(model, entity, name);
  const harmless =
    current === undefined ||
    value === undefined ||
    (value !== null && column?.holds(column.encode(value), current));
  if (holder && harmless && writeProperty(holder, name.slice(path.length + 1), column?.field.access, value))
    return;
  spreadValue(model, name, value, ({ index }, part) => (values[index] = part));
  const [property] = name.split('.', 1);
  writeField(
    model,
    entity,
    property,
    buildValue(model, property, ({ index }) => present(values[index])),
  );
}

/** The default `setIdentifier`. */
export function assignIdentifier(model: Model, entity: object, identifier: unknown): void {
  for (const { name, field } of model.primaryKey) {
    const value = model.primaryKey.length === 1 ? identifier : (identifier as Properties)[name];
    if (name.includes('.')) writeInside(model, entity, name, value);
    else writeProperty(entity, name, field.access, value);
  }
}
