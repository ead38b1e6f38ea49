import { type Class, DefinitionError, EntityMapper, type MapperDefinition } from '@holloway/core';
import { describe, isDefinition, isMapperClass } from '@holloway/core/internal';

/** An entity class, its definition, or its mapper class. */
export type EntitySource = Class | MapperDefinition;

export function entityOf(source: unknown, subject: string): Class {
  if (isDefinition(source)) return source.entity;
  if (source instanceof EntityMapper) return entityOf(source.constructor, subject);
  if (isMapperClass(source)) {
    if (source.entity) return entityOf(source.entity, subject);
    throw new DefinitionError(
      `${subject}: ${source.name} has no entity. Give it \`static entity = …\`; if it has one, look for a circular import.`,
    );
  }
  if (typeof source === 'function' && source.prototype) return source as Class;
  throw new DefinitionError(
    `${subject} takes an entity or a mapper class, but got ${describe(source)}. Is there a circular import?`,
  );
}
