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
  if (setIdentifier && column?.field.primary && value !== undefined && value !== null) {
    const values = readValues(model, entity);
    const result = setIdentifier.setIdentifier(
      entity,
      toIdentifier(model.primaryKey, (part) => (part === column ? value : values[part.index])),
    );
    if (typeof result === 'object' && result !== null && result !== entity) replacements.set(entity, result);
    return overlay(model, entity, name, readOwn(model, entity, name), value);
  }
  const added = dehydrate !== undefined && !(name in entity);
  const written = tryWrite(model, entity, name, value);
  if (written && !dehydrate && !setIdentifier && !hasOverlay(entity)) return;
  const own = readOwn(model, entity, name);
  // An entity that keeps its fields elsewhere must not be left with a stray property.
  if (added && own !== value) delete (entity as Properties)[name];
  overlay(model, entity, name, own, value);
}

function tryWrite(model: Model, entity: object, name: string, value: unknown): boolean {
  const field = model.findColumn(name)?.field;
  if (value !== undefined) return writeProperty(entity, name, field, value);
  if (!field?.access && !findDescriptor(entity, name)?.set) return Reflect.deleteProperty(entity, name);
  try {
    return writeProperty(entity, name, field, value);
  } catch {
    // Unsetting is how a rollback takes back a value, and a validating setter may refuse that.
    return false;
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
  if (holder && harmless && writeProperty(holder, name.slice(path.length + 1), column?.field, value)) return;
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
    else writeProperty(entity, name, field, value);
  }
}
