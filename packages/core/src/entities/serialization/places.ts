import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { embeddedAt, propertiesOf } from '../access/embedded';
import { readProperty } from '../access/properties';
import { readField } from '../access/read-entity';
import { wasLoadedByName } from '../tracking/pivot-values';
import { trackerOf } from '../tracking/tracker';

/** Where in a mapping an object sits, which decides what is hidden in it. */
export interface Place {
  /** Whether anything in the object, or in its embedded values, is hidden. */
  readonly hasHidden: boolean;
  hides(name: string, holder: object): boolean;
  /** Whether an own property is safe to list. Private storage is not, where it may hold a hidden field. */
  lists(name: string, holder: object): boolean;
  /** The place of a property's value, where the mapping gives it one. */
  placeOf(name: string): Place | undefined;
  /** The properties of an instance of the mapped class, by their mapped names. */
  entriesOf(instance: object): [string, unknown][];
}

/** Finds the place of an instance of an entity class, an embedded class, or a subclass of either. */
export type PlaceFinder = (value: object) => Place | undefined;

export function placeFinder(models: readonly Model[]): PlaceFinder {
  const places = new Map<unknown, Place>();
  for (const model of models) {
    for (const { name, variants } of Object.values(model.definition.embedded)) {
      for (const { entity } of variants) places.set(entity.prototype, embeddedPlace(model, name));
    }
  }
  const hiddenPivotFields = hiddenPivotFieldsOf(models);
  for (const model of models) {
    const names = model.lineage.flatMap((member) => hiddenPivotFields.get(member) ?? []);
    places.set(model.definition.entity.prototype, entityPlace(model, pivotPlace(new Set(names))));
  }
  places.delete(Object.prototype);
  return (value) => {
    for (
      let prototype = Object.getPrototypeOf(value);
      prototype;
      prototype = Object.getPrototypeOf(prototype)
    ) {
      const place = places.get(prototype);
      if (place) return place;
    }
    return undefined;
  };
}

/** What an entity and an embedded value have in common. `prefix` is empty, or ends in a dot. */
function mappedPlace(
  model: Model,
  prefix: string,
  isOpaque: () => boolean,
  isMapped: (name: string, holder: object) => boolean,
): Omit<Place, 'entriesOf'> {
  const under = (paths: string[]): string[] =>
    paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
  const hidden = new Set(under(model.hiddenPaths));
  const parts = new Map(
    under(Object.keys(model.definition.embedded))
      .filter((name) => !name.includes('.'))
      .map((name) => [name, embeddedPlace(model, prefix + name)]),
  );
  return {
    hasHidden: hidden.size > 0,
    hides: (name) => hidden.has(name),
    lists: (name, holder) =>
      !hidden.has(name) && (hidden.size === 0 || !isOpaque() || isMapped(name, holder)),
    placeOf: (name) => parts.get(name),
  };
}

function entityPlace(model: Model, pivot: Place | undefined): Place {
  const fields = propertiesOf(model);
  const relations = [...model.relations.keys()];
  const mapped = new Set([...fields, ...relations]);
  const extrasOf = (entity: object): readonly string[] => trackerOf(model).get(entity)?.shape.extras ?? [];
  const place = mappedPlace(
    model,
    '',
    () => model.opaque,
    (name, entity) => mapped.has(name) || extrasOf(entity).includes(name),
  );
  return {
    ...place,
    placeOf: (name) => (name === 'pivot' && !mapped.has(name) ? pivot : place.placeOf(name)),
    entriesOf(entity) {
      const extras = extrasOf(entity);
      const entries = [...fields, ...extras, ...relations].map((name): [string, unknown] => [
        name,
        readField(model, entity, name),
      ]);
      // Behind accessors or overrides, own properties are private storage, and may hold a hidden field.
      if (model.opaque) return entries;
      for (const name of Object.keys(entity)) {
        if (!mapped.has(name) && !extras.includes(name)) entries.push([name, (entity as Properties)[name]]);
      }
      return entries;
    },
  };
}

function embeddedPlace(model: Model, path: string): Place {
  const properties = [...new Set(embeddedAt(model, path)?.variants.flatMap((variant) => variant.properties))];
  return {
    ...mappedPlace(
      model,
      `${path}.`,
      () => true,
      (name) => properties.includes(name),
    ),
    entriesOf: (value) =>
      properties.map((name) => [name, readProperty(value, name, model.accessTo(`${path}.${name}`))]),
  };
}

/** A `pivot` does not say which relation it belongs to, so the hidden fields of all that lead to its entity apply. */
function pivotPlace(hidden: ReadonlySet<string>): Place | undefined {
  if (hidden.size === 0) return undefined;
  const hides = (name: string, pivot: object): boolean => hidden.has(name) && !wasLoadedByName(pivot, name);
  return {
    hasHidden: true,
    hides,
    lists: (name, pivot) => !hides(name, pivot),
    placeOf: () => undefined,
    entriesOf: Object.entries,
  };
}

function hiddenPivotFieldsOf(models: readonly Model[]): Map<Model, string[]> {
  const byTarget = new Map<Model, string[]>();
  for (const { branches } of models.flatMap((model) => [...model.relations.values()])) {
    for (const link of branches) {
      if (link.holder !== 'pivot' || !link.pivot) continue;
      const names = link.pivot.model.columns.filter(({ field }) => field.hidden).map(({ name }) => name);
      byTarget.set(link.target, [...(byTarget.get(link.target) ?? []), ...names]);
    }
  }
  return byTarget;
}
