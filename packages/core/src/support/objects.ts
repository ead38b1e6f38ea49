/**
 * Any class, whatever its constructor takes and even if that is private.
 *
 * @example
 * const countOf = <Entity extends object>(entity: Class<Entity>) => orm.getMapper(entity).count();
 */
export type Class<Instance = object> = {
  readonly prototype: Instance;
  readonly name: string;
} & NewableFunction;

export type MaybePromise<T> = T | Promise<T>;

/** An object seen as its properties. */
export type Properties = Record<string, unknown>;

/** Judged by the depth of the prototype chain, so that objects of another realm (jest, vm) pass. */
export function isPlainObject(value: unknown): value is Properties {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** Names that would reach an object's prototype, or make it look like a promise. */
export function isReservedName(name: string): boolean {
  return name === '__proto__' || name === 'constructor' || name === 'prototype' || name === 'then';
}

export function toList<T>(value: T | readonly T[]): readonly T[] {
  return Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

/** The items of both lists, each once. */
export function union<Item>(first: readonly Item[] = [], second: readonly Item[] = []): Item[] {
  return [...new Set([...first, ...second])];
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The descriptor that a read of `name` would reach, on the object or its prototypes. */
export function findDescriptor(object: object, name: string): PropertyDescriptor | undefined {
  for (let holder: object | null = object; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}
