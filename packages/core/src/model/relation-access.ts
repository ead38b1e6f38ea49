import { types } from 'node:util';
import type { FieldAccess } from '../definition/field-options';
import type { MapperDefinition, RelationDefinition } from '../definition/mapper-definition';
import { findDescriptor, type Properties } from '../support/objects';

type Method = (this: object, value?: unknown) => unknown;

/** How a relation is read and written, if not as a property: by its `access`, or else by `getPosts` and `setPosts`. */
export function relationAccess(
  { entity, fields }: MapperDefinition,
  { name, access, detached }: RelationDefinition,
): FieldAccess | undefined {
  if (access || detached) return access;
  const { prototype } = entity;
  const suffix = camelCase(name).replace(/^./u, (first) => first.toUpperCase());
  const [getter, setter] = [`get${suffix}`, `set${suffix}`];
  const [get, set] = [getter, setter].map((method): unknown => findDescriptor(prototype, method)?.value);
  if (typeof get !== 'function' || typeof set !== 'function' || types.isAsyncFunction(get)) return undefined;
  if (name in prototype || !standsForRelation(prototype, get as Method, name, Object.keys(fields)))
    return undefined;
  const hasProperty = (holder: Properties): boolean => holder[name] !== undefined;
  return {
    get(holder: Properties) {
      if (hasProperty(holder)) return holder[name];
      try {
        return (holder[getter] as Method)();
      } catch {
        // Throwing is how many getters say that the relation was not loaded.
        return undefined;
      }
    },
    set(holder: Properties, value: unknown) {
      if (hasProperty(holder)) holder[name] = value;
      else (holder[setter] as Method)(value);
    },
  };
}

function camelCase(name: string): string {
  return name.replace(/(?<=[^_])_(\p{L})/gu, (_, letter: string) => letter.toUpperCase());
}

/**
 * Tries the getter on an object that has its fields and no relation. One that reads a property of the relation's name
 * is only a front for it. One that gives anything but nothing or a list, such as the foreign key or a stand-in
 * entity, would be taken for an edit by the next store.
 */
function standsForRelation(prototype: object, get: Method, name: string, fields: readonly string[]): boolean {
  let read = false;
  const properties = {
    ...Object.fromEntries(fields.map((field) => [field, { value: 1 }])),
    [name]: { get: () => void (read = true) },
  };
  let given: unknown;
  try {
    given = get.call(Object.create(prototype, properties) as object);
  } catch {
    // The object lacks what the getter needs.
  }
  return (
    !read &&
    (given === undefined || given === null || (Symbol.iterator in Object(given) && typeof given === 'object'))
  );
}
