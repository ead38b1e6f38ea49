import { currentContext, insideContext } from './adapter/ambient';
import { buildEntity as build } from './entities/hydration/build-entity';
import type { AnyMapper, EntityMapper } from './entity-mapper';
import { type Holloway, registryOf } from './holloway';
import type { MapperInstance } from './mapper-set';
import { bindingOf } from './registry/binding';
import type { Properties } from './support/objects';

/** Makes a mapper that was built after `connect`, as NestJS builds its providers, the mapper of its entity. */
export function attachMapper(orm: Holloway, mapper: MapperInstance): void {
  registryOf(orm).mappers.attach(mapper as AnyMapper);
}

/** An untracked entity from its properties, made as loading makes one. */
export function buildEntity<Entity extends object, Shape>(
  mapper: EntityMapper<Entity, Shape>,
  values: Properties,
): Entity {
  const { model } = bindingOf(mapper);
  const part = (relations: boolean): Properties =>
    Object.fromEntries(Object.entries(values).filter(([name]) => model.relations.has(name) === relations));
  return build(model, part(false), part(true)) as Entity;
}

/** Returns a function that runs work in the current `orm.context` again, from wherever it is called. */
export function captureContext(orm: Holloway): (work: () => void) => void {
  const context = currentContext(registryOf(orm).connections);
  return (work) => (context ? insideContext(context, work) : work());
}
