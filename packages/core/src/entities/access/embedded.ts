import type { EmbeddedDefinition, EmbeddedVariant } from '../../definition/mapper-definition';
import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { memoize } from '../../support/memoize';
import { describe, quote } from '../../support/messages';
import { isPlainObject, type Properties } from '../../support/objects';
import { checkInstance, fillProperty, readProperty } from './properties';

/** What a column holds because its embedded value is null or lacks it, as opposed to a null of its own. */
export const ABSENT = Symbol('absent');

/** The entity's own properties that are mapped: its fields, and its embedded values. */
export const propertiesOf = memoize((model: Model): string[] => [
  ...new Set(model.columns.map(({ name }) => name.split('.', 1)[0])),
]);

export function embeddedAt(model: Model, name: string): EmbeddedDefinition | undefined {
  const { embedded } = model.definition;
  return Object.hasOwn(embedded, name) ? embedded[name] : undefined;
}

/** The value of a field, or an embedded object made from its columns. `undefined` if they were not selected. */
export function buildValue(model: Model, name: string, valueOf: (column: Column) => unknown): unknown {
  const embedded = embeddedAt(model, name);
  if (!embedded) return valueOf(model.column(name));
  const values = new Map(model.columnsUnder(name).map((column) => [column, valueOf(column)]));
  const all = [...values.values()];
  if (all.every((value) => value === undefined)) return undefined;
  if (embedded.nullable && all.every((value) => value === null)) return null;

  const discriminator = embedded.discriminator && model.column(`${name}.${embedded.discriminator}`);
  const variant = embedded.variants.find(
    ({ value }) => !discriminator || value === values.get(discriminator),
  );
  if (!variant) {
    const column = discriminator as Column;
    throw column.unreadable(`${name} has no class for ${quote(values.get(column))}; add it to the map`);
  }
  const instance = embedded.instantiate
    ? checkInstance(
        'instantiate',
        `${model.name}.${name}`,
        variant.entity,
        embedded.instantiate(variant.value),
      )
    : (Object.create(variant.entity.prototype) as object);
  for (const property of variant.properties) {
    const path = `${name}.${property}`;
    const value = buildValue(model, path, (column) => values.get(column));
    if (value !== undefined) fillProperty(model.name, path, instance, model.accessTo(path), value);
  }
  // A class often sets its own discriminator in an initialiser, which loading does not run.
  if (embedded.discriminator && !variant.properties.includes(embedded.discriminator))
    Reflect.set(instance, embedded.discriminator, variant.value);
  return instance;
}

/** Spreads the value of a field or an embedded object over its columns. */
export function spreadValue(
  model: Model,
  name: string,
  value: unknown,
  put: (column: Column, value: unknown) => void,
): void {
  const embedded = embeddedAt(model, name);
  if (!embedded) return put(model.column(name), value);
  if (value === undefined) return;
  const variant = value === null && embedded.nullable ? undefined : variantOf(model, embedded, value);
  for (const column of model.columnsUnder(name)) {
    const [property] = column.name.slice(name.length + 1).split('.', 1);
    if (!variant?.properties.includes(property)) put(column, ABSENT);
  }
  for (const property of variant?.properties ?? []) {
    const path = `${name}.${property}`;
    spreadValue(model, path, readProperty(value as object, property, model.accessTo(path)), put);
  }
  if (variant && embedded.discriminator)
    put(model.column(`${name}.${embedded.discriminator}`), variant.value);
}

export function variantOf(model: Model, embedded: EmbeddedDefinition, value: unknown): EmbeddedVariant {
  const { variants, discriminator, name } = embedded;
  if (isPlainObject(value)) {
    const variant = variants.find((candidate) => !discriminator || candidate.value === value[discriminator]);
    if (variant) return variant;
  } else if (typeof value === 'object' && value !== null) {
    for (
      let prototype = Object.getPrototypeOf(value);
      prototype;
      prototype = Object.getPrototypeOf(prototype)
    ) {
      const matching = variants.filter(({ entity }) => entity.prototype === prototype);
      const variant =
        matching.find((candidate) => candidate.value === (value as Properties)[discriminator ?? '']) ??
        matching[0];
      if (variant) return variant;
    }
  }
  const classes = variants.map(({ entity }) => entity.name).join(' or ');
  const fix = value === null ? ' Give it a value, or declare it with `nullable: true`.' : '';
  throw new InvalidValueError(
    `${model.name}.${name}: expected an instance of ${classes}, but got ${describe(value)}.${fix}`,
  );
}
