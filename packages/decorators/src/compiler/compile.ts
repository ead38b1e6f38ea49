import { type Class, defineMapper, DefinitionError, type MapperDefinition } from '@holloway/core';
import { classBehind, definitionOf, describe, notMapped } from '@holloway/core/internal';
import { descendantsOf, lineageOf } from '../metadata/store';
import { compileFields } from './compile-fields';
import { compileRelations } from './compile-relations';
import { gatherMembers } from './gather-members';
import { gatherOptions, ownOptionsOf } from './gather-options';

const compiled = new WeakMap<Class, MapperDefinition>();

/**
 * The frozen definition of a decorated class. `connect` calls this for you; a wrong mapping throws a
 * `DefinitionError`.
 *
 * @example
 * compile(User).table; // 'users'
 */
export function compile<Entity extends object>(entity: Class<Entity>): MapperDefinition<Entity> {
  if (typeof entity !== 'function' || !entity.prototype) {
    throw new DefinitionError(
      `compile takes a class, but got ${describe(entity)}. Is there a circular import?`,
    );
  }
  const definition = compiled.get(classBehind(entity)) ?? define(entity);
  compiled.set(classBehind(entity), definition);
  return definition as MapperDefinition<Entity>;
}

function define(entity: Class): MapperDefinition {
  if (!ownOptionsOf(entity)) throw new DefinitionError(notMapped(entity));
  const classes = contributorsTo(entity);
  const members = gatherMembers(classes);
  const options = gatherOptions(entity, classes);
  const mayHaveSubclasses = (options.discriminator ?? options.discriminatorValue) !== undefined;
  return defineMapper(entity, {
    ...options,
    fields: compileFields(members, [entity]),
    relations: compileRelations(members),
    ...(mayHaveSubclasses && {
      subclasses: () => descendantsOf(entity).filter((descendant) => sharesTable(descendant, entity)),
    }),
  });
}

/** In single-table inheritance core brings in the parent's mapping, so only the classes below it count. */
function contributorsTo(entity: Class): Class[] {
  const lineage = lineageOf(entity);
  if (ownOptionsOf(entity)?.table !== undefined) return lineage;
  const nearest = lineage.slice(0, -1).findLast((ancestor) => definitionOf(ancestor));
  if (!nearest || definitionOf(nearest)?.discriminator === undefined) return lineage;
  return lineage.slice(lineage.indexOf(nearest) + 1);
}

function sharesTable(descendant: Class, entity: Class): boolean {
  if (ownOptionsOf(descendant)?.discriminatorValue === undefined) return false;
  let parent = definitionOf(descendant)?.parent;
  while (parent && parent.entity.prototype !== entity.prototype) parent = parent.parent;
  return parent !== undefined;
}
