import { types } from 'node:util';
import { InvalidValueError } from '../../errors';
import type { Properties } from '../../support/objects';
import { originOf } from './concealed-view';
import { OutputMeter } from './output-meter';
import type { Place, PlaceFinder } from './places';

const DEEPEST = 500;

/** Turns entities, and anything that holds them, into plain JSON data. One instance serves one call. */
export class Serializer {
  readonly #ancestors = new Set<object>();
  readonly #meter = new OutputMeter();

  constructor(
    private readonly findPlace: PlaceFinder,
    private readonly isQuery: (value: object) => boolean,
  ) {}

  /** `undefined` for what JSON leaves out, and for an object inside itself. */
  convert(value: unknown, place?: Place): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') return undefined;
    if (typeof value !== 'object' || value === null)
      return this.#meter.count(typeof value === 'bigint' ? String(value) : value);
    const origin = originOf(value);
    if (origin) return this.convert(origin.value, place ?? origin.place);
    if (types.isDate(value)) return this.#meter.count(value.toJSON());
    if (types.isUint8Array(value)) return this.#meter.count(Buffer.from(value).toString('base64'));
    if (this.#ancestors.has(value)) return undefined;
    this.#check(value);
    this.#ancestors.add(value);
    const wasRepeating = this.#meter.enter(value);
    const data = this.#convertObject(value, place);
    this.#meter.leave(wasRepeating);
    this.#ancestors.delete(value);
    return data;
  }

  /** A promise or a query would come out as `{}`, and so hide a forgotten `await` or `get()`. */
  #check(value: object): void {
    if (types.isPromise(value)) refuse('is or holds a promise. Await it first.');
    if (this.isQuery(value)) refuse('is or holds a query. Run it first, as in `await query.get()`.');
    if (this.#ancestors.size >= DEEPEST)
      refuse(
        `nests over ${DEEPEST} deep. Load relations in one direction only, or outside the identity map.`,
      );
  }

  #convertObject(value: object, given: Place | undefined): unknown {
    const byClass = this.findPlace(value);
    const place = given ?? byClass;
    const { toJSON } = value as { toJSON?: () => unknown };
    const own = typeof toJSON === 'function' ? toJSON.call(value) : value;
    if (own !== value) return this.convert(own, Array.isArray(own) ? undefined : place);
    if (types.isMap(value)) {
      const entries = Array.from(value, ([key, item]): [string, unknown] => [String(key), item]);
      return this.#convertEntries(value, entries, undefined);
    }
    if (!place && Symbol.iterator in value) {
      const items: unknown[] = [];
      for (const item of value as Iterable<object>) {
        if (!this.#ancestors.has(originOf(item)?.value ?? item)) items.push(this.convert(item) ?? null);
      }
      return items;
    }
    return this.#convertEntries(
      value,
      place && byClass ? place.entriesOf(value) : Object.entries(value),
      place,
    );
  }

  #convertEntries(holder: object, entries: [string, unknown][], place: Place | undefined): Properties {
    const converted: Properties = {};
    for (const [name, item] of entries) {
      if (item === undefined || place?.hides(name, holder)) continue;
      const value = this.convert(item, place?.placeOf(name));
      if (value === undefined) continue;
      this.#meter.count(name);
      if (name !== '__proto__') converted[name] = value;
      else
        Object.defineProperty(converted, name, {
          value,
          enumerable: true,
          writable: true,
          configurable: true,
        });
    }
    return converted;
  }
}

function refuse(problem: string): never {
  throw new InvalidValueError(`The value to serialize ${problem}`);
}
