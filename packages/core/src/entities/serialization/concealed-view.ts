import { inspect, types } from 'node:util';
import type { Place, PlaceFinder } from './places';

type Method = (...args: unknown[]) => unknown;

interface Origin {
  readonly value: object;
  readonly place: Place | undefined;
}

const origins = new WeakMap<object, Origin>();

/** What a view stands for. `undefined` for anything else. */
export function originOf(value: object): Origin | undefined {
  return origins.get(value);
}

function unwrap(value: unknown): unknown {
  return originOf(value as object)?.value ?? value;
}

/** Objects that only work as themselves, and hold no entity. */
function isAtomic(value: object): boolean {
  return types.isDate(value) || ArrayBuffer.isView(value) || types.isPromise(value);
}

/** Whether a copy of the value could hold a hidden field. */
export function holdsHiddenFields(root: unknown, findPlace: PlaceFinder): boolean {
  const pending = new Set([root]);
  for (const value of pending) {
    if (typeof value !== 'object' || value === null || isAtomic(value)) continue;
    const place = findPlace(value);
    if (place?.hasHidden || (place?.placeOf('pivot') && 'pivot' in value)) return true;
    const inside = types.isMap(value) || types.isSet(value) ? value.values() : Object.values(value);
    for (const item of inside) if (typeof item === 'object') pending.add(item);
    for (const [, item] of place?.entriesOf(value) ?? []) if (typeof item === 'object') pending.add(item);
  }
  return false;
}

/**
 * Makes views for code that may copy entities before they are serialised. A view keeps its object's class,
 * methods and properties, and writes go through. But it does not list hidden fields, so no copy has them.
 */
export class Concealer {
  readonly #views = new Map<Place | undefined, Map<object, object>>();

  constructor(
    private readonly findPlace: PlaceFinder,
    /** What `JSON.stringify` writes for a view. */
    private readonly toJson: (view: object) => unknown,
  ) {}

  conceal(value: unknown, given?: Place): unknown {
    if (typeof value !== 'object' || value === null || isAtomic(value) || origins.has(value)) return value;
    const place = given ?? this.findPlace(value);
    const views = this.#views.get(place) ?? new Map<object, object>();
    const view = views.get(value) ?? this.#createView(value, place);
    this.#views.set(place, views.set(value, view));
    return view;
  }

  #createView(value: object, place: Place | undefined): object {
    // Their `forEach` would hand out the entities themselves.
    if (types.isSet(value)) return new Set(Array.from(value, (item) => this.conceal(item)));
    if (types.isMap(value)) return new Map(Array.from(value, ([key, item]) => [key, this.conceal(item)]));

    const isList = Array.isArray(value);
    const methods = new Map<Method, Method>();
    const toJSON = (): unknown => this.toJson(view);
    const read = (name: string | symbol): unknown => {
      if (name === 'toJSON') return toJSON;
      const item: unknown = Reflect.get(value, name);
      if (typeof item !== 'function')
        return this.conceal(item, typeof name === 'string' ? place?.placeOf(name) : undefined);
      if (isList || name === 'constructor') return item;
      // A method runs on the object itself, which alone has its #private fields.
      const method = item as Method;
      if (!methods.has(method))
        methods.set(method, (...args) => this.conceal(method.apply(value, args.map(unwrap))));
      return methods.get(method);
    };
    // A proxy must report a frozen target exactly as it is, so a blank object is the target.
    const target = Object.setPrototypeOf(isList ? [] : {}, { [inspect.custom]: () => value }) as object;
    const view: object = new Proxy(target, {
      get: (_, name) => read(name),
      set: (_, name, item) => Reflect.set(value, name, unwrap(item)),
      has: (_, name) => Reflect.has(value, name),
      defineProperty: (_, name, descriptor) => Reflect.defineProperty(value, name, descriptor),
      deleteProperty: (_, name) => Reflect.deleteProperty(value, name),
      getPrototypeOf: () => Reflect.getPrototypeOf(value),
      ownKeys: () =>
        Reflect.ownKeys(value).filter(
          (name) => typeof name !== 'string' || !place || place.lists(name, value),
        ),
      getOwnPropertyDescriptor(_, name) {
        const own = Reflect.getOwnPropertyDescriptor(value, name);
        const configurable = !(isList && name === 'length');
        return own && { value: read(name), writable: true, enumerable: own.enumerable, configurable };
      },
    });
    origins.set(view, { value, place });
    return view;
  }
}
