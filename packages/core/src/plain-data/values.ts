import { embeddedAt, spreadValue, variantOf } from '../entities/access/embedded';
import { fillProperty, readProperty } from '../entities/access/properties';
import { encodeValue } from '../entities/tracking/changes';
import { InvalidValueError, UnknownFieldError } from '../errors';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { isUnset } from '../persistence/entities/pending-row';
import { memoize } from '../support/memoize';
import { describe, quote, suggest } from '../support/messages';
import { type Class, isPlainObject, isThenable, type Properties } from '../support/objects';

/** Turns a value of the caller's data into the value of a field or an embedded object, or throws. */
export function toPropertyValue(model: Model, name: string, given: unknown, current: unknown): unknown {
  const embedded = embeddedAt(model, name);
  if (!embedded) return toFieldValue(model.column(name), given);
  if (!isPlainObject(given)) {
    spreadValue(model, name, given, (column, part) => part === undefined || encodeValue(column, part));
    return given;
  }
  const { variants, discriminator, instantiate } = embedded;
  const held = current && typeof current === 'object' ? variantOf(model, embedded, current) : undefined;
  const variant =
    discriminator && given[discriminator] === undefined && held ? held : variantOf(model, embedded, given);
  const unknown = Object.keys(given).find(
    (key) => key !== discriminator && !variant.properties.includes(key),
  );
  if (unknown !== undefined) {
    throw new UnknownFieldError(
      `${model.name}.${name} has no part ${quote(unknown)}. ${suggest(
        unknown,
        variants.flatMap(({ properties }) => properties),
      )}`,
    );
  }
  // A new object each time, since the old one may be shared or frozen.
  const instance =
    instantiate?.(variant.value) ??
    constructed(variant.entity) ??
    (Object.create(variant.entity.prototype) as object);
  for (const property of variant.properties) {
    const path = `${name}.${property}`;
    const access = model.accessTo(path);
    const before = readProperty(variant === held ? (current as object) : instance, property, access);
    const value =
      Object.hasOwn(given, property) && given[property] !== undefined
        ? toPropertyValue(model, path, given[property], before)
        : before;
    if (value !== undefined) fillProperty(model.name, path, instance, access, value);
  }
  if (discriminator && !variant.properties.includes(discriminator))
    Reflect.set(instance, discriminator, variant.value);
  return instance;
}

function toFieldValue(column: Column, given: unknown): unknown {
  if (column.field.generated !== undefined && isUnset(column, given)) return given;
  if (column.field.generatedAs !== undefined) throw column.invalid('the database computes it; leave it out');
  const raw = column.encode(given);
  // The field's own spelling: a bigint for 7, '1.50' for '1.5'.
  return typeof given === 'object' || (raw === given && column.codec.unchangedWhen)
    ? given
    : column.decode(raw);
}

const takesNoArguments = memoize((entity: Class): boolean => {
  if (entity.length > 0) return false;
  const parent = Object.getPrototypeOf(entity) as Class;
  // A subclass without a constructor of its own, or with one that a compiler wrote, passes on its parent's arguments.
  return !parent.prototype || /\bsuper\((?!\.\.\.)/.test(String(entity)) || takesNoArguments(parent);
});

/** An instance whose initialisers have run, if its constructor needs nothing and leaves it open to be filled. */
export function constructed(entity: Class): object | undefined {
  const instance = takesNoArguments(entity) ? new (entity as new () => object)() : undefined;
  return instance && !Object.isFrozen(instance) ? instance : undefined;
}

export function checkData(method: string, model: Model, data: unknown): asserts data is Properties {
  // An instance may be a validated DTO.
  if (typeof data === 'object' && data !== null && !(Symbol.iterator in data) && !isThenable(data)) return;
  throw new InvalidValueError(
    `${method} takes an object of ${model.name}'s values by field, but got ${describe(data)}.`,
  );
}
