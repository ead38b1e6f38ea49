import { types } from 'node:util';
import { describe, messageOf } from '../support/messages';
import { type Codec, sameValue, ValueProblem } from './codec';
import { type CustomType, type FieldType, TIME_TYPES } from './field-type';
import { haveSameState } from './visible-state';

type Conversion = (value: unknown) => unknown;

function conversion(type: CustomType, direction: 'toDatabase' | 'fromDatabase'): Conversion {
  return (value) => {
    try {
      return type[direction](value);
    } catch (cause) {
      throw new ValueProblem(`its type's ${direction} threw: ${messageOf(cause)}`, { cause });
    }
  };
}

/** The codec of a type made by `defineType`, on top of that of its base type. */
export function customCodec(type: CustomType, base: Codec): Codec {
  const [toDatabase, fromDatabase] = [conversion(type, 'toDatabase'), conversion(type, 'fromDatabase')];
  const stored = (value: unknown): unknown => {
    const result = toDatabase(value);
    if (result !== undefined) return result;
    throw new ValueProblem(
      `its type's toDatabase returned undefined for ${describe(value)}; pass the value as the entity holds it, not as it is stored`,
    );
  };
  return {
    kind: base.kind,
    base,
    item: base.item,
    encode: (value) => base.encode(stored(value)),
    operand: (value) => base.operand(stored(value)),
    decode: (raw) => fromDatabase(base.decode(raw)),
    rebind: (raw) => base.rebind(raw),
    key: (raw) => base.key(raw),
    equals: inferredEquality(base, toDatabase, fromDatabase),
  };
}

/** Values are equal if they are stored alike. A type that stores one value in many ways is compared by value. */
function inferredEquality(
  base: Codec,
  toDatabase: Conversion,
  fromDatabase: Conversion,
): (a: unknown, b: unknown) => boolean {
  return (a, b) => {
    const [storedA, storedB] = [toDatabase(a), toDatabase(b)];
    if (sameValue(base, storedA, storedB)) return true;
    if (sameValue(base, storedA, toDatabase(a))) return false;
    // Storing may drop something, such as an undefined property, so the values as they would load count too.
    return (
      haveSameState(a, b, toDatabase) ||
      haveSameState(fromDatabase(storedA), fromDatabase(storedB), toDatabase)
    );
  };
}

/** A plain `Date` as an instance of the type's own date class, if it has one. Any other value is kept. */
export function timeAs(type: FieldType, value: unknown): unknown {
  if (typeof type === 'string' || !TIME_TYPES.includes(type.base) || !isPlainDate(value)) return value;
  const converted = conversion(type, 'fromDatabase')(new Date(value));
  return isPlainDate(converted) ? value : converted;
}

function isPlainDate(value: unknown): value is Date {
  return types.isDate(value) && Object.hasOwn(Object.getPrototypeOf(value), 'getTime');
}
