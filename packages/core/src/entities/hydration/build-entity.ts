import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { propertiesOf } from '../access/embedded';
import { hasOverlay } from '../access/overlay';
import { checkInstance, fillProperty } from '../access/properties';
import { readField, readOwn } from '../access/read-entity';
import { trackerOf } from '../tracking/tracker';
import { replacements } from '../access/write-entity';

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
      fillProperty(model.name, name, entity, model.findColumn(name)?.field, values[name]);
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

/** The entity itself, or a new instance if it could not take all that the ORM gave it. */
export function settled(model: Model, entity: object): object {
  if (!hasOverlay(entity)) return entity;
  const tracker = trackerOf(model);
  const snapshot = tracker.get(entity);
  const collect = (names: Iterable<string>): Properties =>
    Object.fromEntries(
      [...names]
        .map((name) => [name, readField(model, entity, name)])
        .filter(([, value]) => value !== undefined),
    );
  const record = collect([...propertiesOf(model), ...(snapshot?.shape.extras ?? [])]);
  const relations = collect(model.relations.keys());

  const offered = replacements.get(entity);
  const complete =
    offered && Object.entries(record).every(([name, value]) => readOwn(model, offered, name) === value);
  const copy = complete ? offered : buildEntity(model, record, relations);
  tracker.set(copy, snapshot);
  return Object.isFrozen(entity) ? Object.freeze(copy) : copy;
}
