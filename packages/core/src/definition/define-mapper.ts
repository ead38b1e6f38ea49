import { DefinitionError } from '../errors';
import { describe } from '../support/messages';
import type { Class } from '../support/objects';
import { buildDefinition } from './build-definition';
import type { FullDefinition, MapperDefinition } from './mapper-definition';
import type { DefineMapperOptions } from './mapper-options';
import type { NamingStrategy } from './naming';
import type { Untyped } from '../support/untyped';

/** A class that can describe itself holds a function under this key. That is all core knows of decorators. */
export const DEFINITION_PROVIDER = Symbol.for('holloway.definition');

const latestByClass = new WeakMap<Class, FullDefinition>();
const sources = new WeakMap<object, DefineMapperOptions>();

/**
 * Maps a class without decorators.
 *
 * @example
 * const userDefinition = defineMapper(User, {
 *   fields: { id: { type: 'integer', primary: true, generated: 'increment' }, name: 'string' },
 *   relations: { posts: { kind: 'hasMany', target: () => Post, foreignKey: 'authorId' } },
 * });
 */
export function defineMapper<Entity extends object, Shape = Untyped>(
  entity: Class<Entity>,
  options: DefineMapperOptions<NoInfer<Shape>>,
): MapperDefinition<Entity> {
  if (typeof entity !== 'function' || !entity.prototype) {
    throw new DefinitionError(
      `defineMapper takes a class, but got ${describe(entity)}. Is there a circular import?`,
    );
  }
  const definition = buildDefinition(
    entity,
    options,
    options?.table === undefined ? tableSharer(entity) : undefined,
  );
  sources.set(definition, options);
  latestByClass.set(entity, definition);
  return definition as MapperDefinition as MapperDefinition<Entity>;
}

export function isDefinition(value: unknown): value is FullDefinition {
  return sources.has(value as object);
}

export function isMapped(entity: Class): boolean {
  return Object.hasOwn(entity, DEFINITION_PROVIDER) || latestByClass.has(entity);
}

export function definitionOf(entity: Class): FullDefinition | undefined {
  const owner = isMapped(entity) ? entity : classBehind(entity);
  if (!Object.hasOwn(owner, DEFINITION_PROVIDER)) return latestByClass.get(owner);
  return (owner as unknown as Record<symbol, () => FullDefinition>)[DEFINITION_PROVIDER]();
}

/** The class itself, where a decorator has put a proxy or a function with the same prototype in its place. */
export function classBehind(entity: Class): Class {
  const original = (entity.prototype as { constructor?: Class } | undefined)?.constructor;
  return original && original.prototype === entity.prototype ? original : entity;
}

/** Why a class has no definition, and what to do about it. */
export function notMapped(entity: Class): string {
  const parent = Object.getPrototypeOf(entity) as Class | null;
  const order =
    parent?.prototype && isMapped(parent)
      ? ` If it is a subclass that a decorator of ${parent.name} returned, put @Mapper() above that decorator.`
      : '';
  return `${entity.name || 'An anonymous class'} is not mapped. Put @Mapper() on it, or map it with defineMapper.${order}`;
}

/** The same mapping with the names that a registry's strategy gives. */
export function renamed(
  definition: FullDefinition,
  parent: FullDefinition | undefined,
  naming: NamingStrategy,
): FullDefinition {
  return buildDefinition(definition.entity, sources.get(definition) as DefineMapperOptions, parent, naming);
}

/** The nearest mapped ancestor, if it takes part in single-table inheritance. */
function tableSharer(entity: Class): FullDefinition | undefined {
  const ancestor = Object.getPrototypeOf(entity) as Class | null;
  if (!ancestor?.prototype) return undefined;
  const definition = definitionOf(ancestor);
  if (!definition) return tableSharer(ancestor);
  return definition.discriminator === undefined ? undefined : definition;
}
