import { types } from 'node:util';
import { InvalidValueError } from '../errors';
import type { Model } from '../model/model';
import type { Properties } from '../support/objects';
import { embeddedAt, propertiesOf } from './access/embedded';
import { readProperty } from './access/properties';
import { readField } from './access/read-entity';
import { trackerOf } from './tracking/tracker';

/** Where in a mapping a value sits: an entity itself has an empty prefix, and its embedded values a dotted one. */
interface Place {
  readonly model: Model;
  readonly prefix: string;
}

const DEEPEST = 500;
const UNWATCHED_OBJECTS = 200_000;
const MOST_REPEATS = 1000;

/** Turns entities, and anything that holds them, into plain JSON data. */
export class Serializer {
  readonly #ancestors = new Set<object>();
  readonly #watched = new Set<object>();
  #count = 0;

  constructor(private readonly placeOf: (value: object) => Place | undefined) {}

  /** `undefined` for what JSON leaves out, and for an object inside itself. */
  convert(value: unknown, place?: Place): unknown {
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'function' || typeof value === 'symbol') return undefined;
    if (typeof value !== 'object' || value === null) return value;
    if (types.isDate(value)) return value.toJSON();
    if (types.isUint8Array(value)) return Buffer.from(value).toString('base64');
    if (this.#ancestors.has(value)) return undefined;
    this.#checkGrowth(value);
    this.#ancestors.add(value);
    try {
      return this.#convertObject(value, place ?? this.placeOf(value));
    } finally {
      this.#ancestors.delete(value);
    }
  }

  /** A shared object is written out on every path to it, and a web of them has more paths than memory holds. */
  #checkGrowth(value: object): void {
    const visits = ++this.#count - UNWATCHED_OBJECTS;
    const repeats = visits > 0 && visits > MOST_REPEATS * this.#watched.add(value).size;
    if (!repeats && this.#ancestors.size < DEEPEST) return;
    const problem = repeats
      ? `repeats its objects over ${MOST_REPEATS} times each`
      : `nests over ${DEEPEST} deep`;
    throw new InvalidValueError(
      `The value to serialize ${problem}. Load relations in one direction only, or outside the identity map.`,
    );
  }

  #convertObject(value: object, place: Place | undefined): unknown {
    const { toJSON } = value as { toJSON?: () => unknown };
    const own = typeof toJSON === 'function' ? toJSON.call(value) : value;
    if (own !== value) return this.convert(own, Array.isArray(own) ? undefined : place);
    if (types.isMap(value))
      return this.#convertEntries(
        [...value].map(([key, item]) => [String(key), item]),
        undefined,
      );
    if (!place && Symbol.iterator in value) {
      const items = [...(value as Iterable<unknown>)].filter((item) => !this.#ancestors.has(item as object));
      return items.map((item) => this.convert(item) ?? null);
    }
    return this.#convertEntries(
      place && this.placeOf(value) ? mappedEntries(value, place) : Object.entries(value),
      place,
    );
  }

  #convertEntries(entries: [string, unknown][], place: Place | undefined): Properties {
    const converted = entries.flatMap(([name, item]): [string, unknown][] => {
      const path = place && place.prefix + name;
      const embedded = path === undefined ? undefined : embeddedAt((place as Place).model, path);
      if ((embedded ?? place?.model.findColumn(path)?.field)?.hidden) return [];
      const data = this.convert(item, embedded && { model: (place as Place).model, prefix: `${path}.` });
      return data === undefined ? [] : [[name, data]];
    });
    return Object.fromEntries(converted);
  }
}

/** Behind accessors or overrides, an object's own properties are its private storage, and may hold a hidden field. */
function mappedEntries(value: object, { model, prefix }: Place): [string, unknown][] {
  if (prefix !== '') {
    const { variants } = embeddedAt(model, prefix.slice(0, -1)) ?? { variants: [] };
    const properties = new Set(variants.flatMap((variant) => variant.properties));
    return [...properties].map((name) => [
      name,
      readProperty(value, name, model.findColumn(prefix + name)?.field),
    ]);
  }
  const names = new Set([
    ...propertiesOf(model),
    ...(trackerOf(model).get(value)?.shape.extras ?? []),
    ...model.relations.keys(),
  ]);
  const mapped = [...names].map((name): [string, unknown] => [name, readField(model, value, name)]);
  return model.opaque ? mapped : [...mapped, ...Object.entries(value).filter(([name]) => !names.has(name))];
}

/** Finds the mapping of an instance of an entity class, an embedded class, or a subclass of either. */
export function placeFinder(models: readonly Model[]): (value: object) => Place | undefined {
  const places = new Map<unknown, Place>();
  for (const model of models) {
    for (const { name, variants } of Object.values(model.definition.embedded)) {
      for (const { entity } of variants) places.set(entity.prototype, { model, prefix: `${name}.` });
    }
  }
  for (const model of models) places.set(model.definition.entity.prototype, { model, prefix: '' });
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
