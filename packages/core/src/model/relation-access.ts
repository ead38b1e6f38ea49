import { types } from 'node:util';
import type { FieldAccess } from '../definition/field-options';
import type { RelationDefinition } from '../definition/mapper-definition';
import { type Class, findDescriptor, type Properties } from '../support/objects';

type Method = (this: object, value?: unknown) => unknown;

/** How a relation is read and written, if not as a property: by its `access`, or else by `getPosts` and `setPosts`. */
export function relationAccess(
  entity: Class,
  { name, access, detached }: RelationDefinition,
): FieldAccess | undefined {
  if (access || detached) return access;
  const { prototype } = entity;
  const suffix = camelCase(name).replace(/^./u, (first) => first.toUpperCase());
  const [getter, setter] = [`get${suffix}`, `set${suffix}`];
  const [get, set] = [getter, setter].map((method): unknown => findDescriptor(prototype, method)?.value);
  if (typeof get !== 'function' || typeof set !== 'function' || types.isAsyncFunction(get)) return undefined;
  if (name in prototype || readsProperty(prototype, get as Method, name)) return undefined;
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

/** A declared property leaves no trace at run time until it is set, so the getter is asked whether it is only a front for one. */
function readsProperty(prototype: object, get: Method, name: string): boolean {
  let read = false;
  try {
    get.call(Object.create(prototype, { [name]: { get: () => void (read = true) } }) as object);
  } catch {
    // A blank object lacks what the getter needs.
  }
  return read;
}
