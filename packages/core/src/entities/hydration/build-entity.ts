import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { checkInstance, fillProperty } from '../access/properties';
import { writeField } from '../access/write-entity';

/** The default `instantiateEntity`. */
export function blankEntity({ definition }: Model): object {
  return definition.instantiate
    ? checkInstance('instantiate', definition.name, definition.entity, definition.instantiate())
    : (Object.create(definition.entity.prototype) as object);
}

/** The default `hydrate`. */
export function plainHydrate(model: Model, record: Properties, relations: Properties): object {
  const { instantiateEntity } = model.overrides;
  const entity = instantiateEntity
    ? checkInstance(
        'instantiateEntity',
        model.name,
        model.definition.entity,
        whileBuilding(model, () => instantiateEntity.instantiateEntity()),
      )
    : blankEntity(model);
  for (const values of [record, relations]) {
    for (const name of Object.keys(values))
      fillProperty(model.name, name, entity, model.accessTo(name), values[name]);
  }
  return entity;
}

/** An untracked entity from its properties, made as loading makes one. */
export function buildEntity(model: Model, record: Properties, relations: Properties = {}): object {
  const { hydrate } = model.overrides;
  if (!hydrate) return plainHydrate(model, record, relations);
  const entity: unknown = whileBuilding(model, () => hydrate.hydrate(record, relations));
  return checkInstance('hydrate', model.name, model.definition.entity, entity);
}

/** The result's type promises a query's counts and `pivot` as properties, which a `hydrate` that picks its fields leaves out. */
export function setMissingExtras(model: Model, entity: object, extras: Properties): void {
  for (const [name, value] of Object.entries(extras)) {
    if ((entity as Properties)[name] === undefined) writeField(model, entity, name, value);
  }
}

const building: Model[] = [];

function whileBuilding(model: Model, build: () => unknown): unknown {
  building.push(model);
  try {
    return build();
  } finally {
    building.pop();
  }
}

/** The class whose row is being hydrated, which tells a parent's `super.hydrate` what to make. */
export function classBeingBuilt(model: Model): Model {
  const current = building.at(-1);
  return current && model.family.includes(current) ? current : model;
}
