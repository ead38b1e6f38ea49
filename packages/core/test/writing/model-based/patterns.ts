import { defineMapper, EntityMapper } from '@holloway/core';

type Values = Record<string, any>;
type Class = new (...args: any[]) => any;

/** What an entity holds, and the options of `defineMapper` for it. */
export interface Blueprint {
  readonly fieldNames: readonly string[];
  readonly options: { readonly fields: Values; readonly relations: Values };
}

/** One class written in a pattern, and how its user would handle it. */
export interface EntityKit {
  readonly entity: Class;
  /** What `mappers` lists. */
  readonly source: any;
  create(values: Values): object;
  get(entity: any, name: string): any;
  /** Absent where entities are frozen. */
  set?(entity: any, name: string, value: unknown): void;
  /** The entity's own array, for an edit in place. */
  list?(entity: any, name: string): object[];
}

export interface Pattern {
  readonly name: string;
  /** Whether the entity can take any field from the mapper. If not, `getField` reads what it could not take. */
  readonly takesFields: boolean;
  readonly frozen: boolean;
  define(blueprint: Blueprint): EntityKit;
}

const capitalized = (name: string) => name[0].toUpperCase() + name.slice(1);
const copied = (value: unknown) => (Array.isArray(value) ? [...value] : value);

function mapValues(values: Values, change: (value: any, name: string) => unknown): Values {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, change(value, name)]));
}

function pick(values: Values, names: readonly string[]): Values {
  return Object.fromEntries(names.filter((name) => name in values).map((name) => [name, values[name]]));
}

function filled(entity: object, values: Values, set: NonNullable<EntityKit['set']>): object {
  for (const name in values) set(entity, name, values[name]);
  return entity;
}

/** Gives a class `getPosts` and `setPosts`, which hand out and keep copies of a list. */
function addMethods(entity: Class, name: string, holder: (entity: any) => Values, property = name): void {
  entity.prototype[`get${capitalized(name)}`] = function () {
    return copied(holder(this)[property]);
  };
  entity.prototype[`set${capitalized(name)}`] = function (value: unknown) {
    holder(this)[property] = copied(value);
  };
}

const throughMethods = {
  get: (entity: any, name: string) => entity[`get${capitalized(name)}`](),
  set: (entity: any, name: string, value: unknown) => entity[`set${capitalized(name)}`](value),
};

const plain: Pattern = {
  name: 'plain',
  takesFields: true,
  frozen: false,
  define({ options }) {
    class Plain {}
    const get = (entity: any, name: string) => entity[name];
    return {
      entity: Plain,
      source: defineMapper(Plain, options as any),
      create: (values) => Object.assign(new Plain(), values),
      get,
      set: (entity, name, value) => (entity[name] = value),
      list: get,
    };
  },
};

/** Fields are private properties, and the key and the relations are kept under other names. */
const getterAndSetter: Pattern = {
  name: 'getter and setter',
  takesFields: true,
  frozen: false,
  define({ fieldNames, options }) {
    class Guarded {}
    const relationNames = Object.keys(options.relations);
    const itself = (entity: any) => entity;
    for (const name of fieldNames) addMethods(Guarded, name, itself, name === 'id' ? 'identifier' : name);
    for (const name of relationNames) addMethods(Guarded, name, itself, `held${capitalized(name)}`);
    const create = (values: Values) =>
      filled(new Guarded(), pick(values, [...fieldNames, ...relationNames]), throughMethods.set);

    class GuardedMapper extends EntityMapper<any> {
      static entity = defineMapper(Guarded, options as any);

      override hydrate(record: object, relations?: object) {
        return create({ ...record, ...relations });
      }

      override dehydrate(entity: any) {
        const { deletedAt, ...record } = Object.fromEntries(
          fieldNames.map((name) => [name, throughMethods.get(entity, name)]),
        );
        return deletedAt ? { ...record, deletedAt } : record;
      }

      override setIdentifier(entity: any, id: unknown) {
        entity.setId(id);
      }
    }
    const list = (entity: any, name: string) => entity[`held${capitalized(name)}`];
    return { entity: Guarded, source: GuardedMapper, create, ...throughMethods, list };
  },
};

/** Fields and every other relation go through `access`, and the remaining relations through accessors. */
const hashPrivate: Pattern = {
  name: '#private',
  takesFields: true,
  frozen: false,
  define({ options }) {
    class Sealed {
      #state: Values = {};

      static get = (entity: Sealed, name: string) => entity.#state[name];
      static set = (entity: Sealed, name: string, value: unknown) => void (entity.#state[name] = value);
    }
    const { get, set } = Sealed;
    const withAccess = (declared: object, name: string) => ({
      ...declared,
      access: {
        get: (entity: Sealed) => get(entity, name),
        set: (entity: Sealed, value: unknown) => set(entity, name, value),
      },
    });
    const byAccessor = Object.keys(options.relations).filter((_, index) => index % 2 === 1);
    for (const name of byAccessor) {
      Object.defineProperty(Sealed.prototype, name, {
        get() {
          return get(this, name);
        },
        set(value) {
          set(this, name, value);
        },
      });
    }
    const source = defineMapper(Sealed, {
      ...options,
      instantiate: () => new Sealed(),
      fields: mapValues(options.fields, withAccess),
      relations: mapValues(options.relations, (declared, name) =>
        byAccessor.includes(name) ? declared : withAccess(declared, name),
      ),
    } as any);
    return {
      entity: Sealed,
      source,
      create: (values) => filled(new Sealed(), values, set),
      get,
      set,
      list: get,
    };
  },
};

const immutable: Pattern = {
  name: 'immutable',
  takesFields: false,
  frozen: true,
  define({ options }) {
    class Frozen {
      constructor(values: Values) {
        const own = mapValues(values, (value) => (Array.isArray(value) ? Object.freeze([...value]) : value));
        Object.freeze(Object.assign(this, own));
      }
    }
    class FrozenMapper extends EntityMapper<any> {
      static entity = defineMapper(Frozen, options as any);

      override hydrate(record: object, relations?: object) {
        return new Frozen({ ...record, ...relations });
      }
    }
    return {
      entity: Frozen,
      source: FrozenMapper,
      create: (values) => new Frozen(values),
      get: (entity, name) => entity[name],
    };
  },
};

/** Relations are kept in the bag too. Every other one has `access`, and the rest have `getPosts` and `setPosts`. */
const attributeBag: Pattern = {
  name: 'attribute bag',
  takesFields: false,
  frozen: false,
  define({ fieldNames, options }) {
    class Bag {
      readonly attributes: Values;

      constructor(attributes: Values) {
        this.attributes = mapValues(attributes, copied);
      }
    }
    const get = (bag: Bag, name: string) => bag.attributes[name];
    const set = (bag: Bag, name: string, value: unknown) => void (bag.attributes[name] = value);
    const byMethods = Object.keys(options.relations).filter((_, index) => index % 2 === 0);
    for (const name of byMethods) addMethods(Bag, name, (bag) => bag.attributes);
    const relations = mapValues(options.relations, (declared, name) => {
      const access = {
        get: (bag: Bag) => get(bag, name),
        set: (bag: Bag, to: unknown) => set(bag, name, to),
      };
      return byMethods.includes(name) ? declared : { ...declared, access };
    });

    class BagMapper extends EntityMapper<any> {
      static entity = defineMapper(Bag, { ...options, relations } as any);

      override hydrate(record: object, loaded?: object) {
        return new Bag({ ...record, ...loaded });
      }

      override dehydrate(bag: Bag) {
        return pick(bag.attributes, [...fieldNames, 'createdAt', 'updatedAt']);
      }

      override setIdentifier(bag: Bag, id: unknown) {
        bag.attributes.id = id;
      }
    }
    return { entity: Bag, source: BagMapper, create: (values) => new Bag(values), get, set, list: get };
  },
};

export const PATTERNS: readonly Pattern[] = [plain, getterAndSetter, hashPrivate, immutable, attributeBag];
