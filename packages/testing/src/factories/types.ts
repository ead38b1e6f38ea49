import type { Faker, LocaleDefinition } from '@faker-js/faker';
import type { Holloway } from '@holloway/core';

/** What a definition, a state or a hook is told about the entity at hand. */
export interface FactoryContext {
  /** Seeded by the entity and its `sequence`, so every run gives the same data. */
  readonly faker: Faker;
  /** Counts this class's entities from 1, in each registry. */
  readonly sequence: number;
  /** Its place among those made by the same call, from 0. */
  readonly index: number;
  /** The registry that `make` or `create` was given. */
  readonly orm: Holloway;
}

export declare const produces: unique symbol;

/** Any factory of this entity, whatever its states. */
export interface FactoryOf<Entity> {
  readonly [produces]: Entity;
}

type Callable = (...args: never[]) => unknown;
type Scalar = string | number | bigint | boolean | Date | Uint8Array | null | undefined;
type ValueFor<Value> = Value extends Scalar
  ? Value
  : Value extends Callable
    ? never
    : Value extends Iterable<infer Item>
      ? Value | readonly (Item | FactoryOf<Item>)[]
      : Value | FactoryOf<Value>;

/** Values by property. A relation takes entities, or factories that make them when they are needed. */
export type FactoryValues<Shape> = { readonly [Name in keyof Shape]?: ValueFor<Shape[Name]> };

/** Admits anything. While an entity's type is being inferred, it keeps `'admin'` from being widened to `string`. */
type Literals =
  | ''
  | 0
  | (string & {})
  | (number & {})
  | bigint
  | boolean
  | null
  | undefined
  | object
  | Literals[]
  | { [name: string]: Literals };

/** What a definition or a state returns. */
export type Returned<Shape> = FactoryValues<Shape> & (object | { [name: string]: Literals });

/** Values, or a function that works them out from those so far. */
export type FactoryState<Shape> =
  FactoryValues<Shape> | ((context: FactoryContext, values: FactoryValues<Shape>) => Returned<Shape>);

export type FactoryHook<Entity> = (entity: Entity, context: FactoryContext) => unknown;

export interface FactoryOptions<Entity, Shape, State extends string> {
  /** Values, or functions that give them, by the name that `state` and `sequence` take. */
  readonly states?: { readonly [Name in State]: FactoryState<Shape> };
  /** Runs on each new entity, before it is stored. It cannot be async. */
  readonly afterMaking?: FactoryHook<Entity>;
  /** Runs on each stored entity, once its related entities are stored too. */
  readonly afterCreating?: FactoryHook<Entity>;
  /** Another seed gives other data. */
  readonly seed?: number;
  /** Faker's locales, the preferred one first, as in `[de, en, base]`. English unless set. */
  readonly locale?: LocaleDefinition | LocaleDefinition[];
}

type TargetOf<Value> = Value extends Scalar | Callable
  ? never
  : Value extends Iterable<infer Item>
    ? Item
    : Value;
type RelationName<Shape> = {
  [Name in keyof Shape]-?: [TargetOf<TargetOf<Shape[Name]>>] extends [never] ? never : Name;
}[keyof Shape] &
  string;

/** Makes entities for tests and seed data. It is immutable: every method that returns a factory returns a new one. */
export interface Factory<Entity, Shape = Entity, State extends string = never> extends FactoryOf<Entity> {
  /**
   * Applies a named state, values or a function. Later ones win.
   *
   * @example
   * await userFactory.state('admin').state({ name: 'Ada' }).create(orm);
   */
  state(state: State | FactoryState<Shape>): Factory<Entity, Shape, State>;
  /**
   * Gives the entities of one call these states in turn.
   *
   * @example
   * await postFactory.sequence({ published: true }, { published: false }).createMany(orm, 4);
   */
  sequence(...states: readonly (State | FactoryState<Shape>)[]): Factory<Entity, Shape, State>;
  /**
   * Gives each entity `count` related ones of its own; `pivot` is for the links of a many-to-many.
   *
   * @example
   * const author = await userFactory.has('posts', postFactory, 3).create(orm);
   */
  has<Name extends RelationName<Shape> & string>(
    relation: Name,
    factory: FactoryOf<TargetOf<Shape[Name]>>,
    count?: number,
    pivot?: Readonly<Record<string, unknown>>,
  ): Factory<Entity, Shape, State>;
  /**
   * Makes all the entities of one call belong to the same parent.
   *
   * @example
   * await postFactory.for('author', ada).createMany(orm, 3);
   */
  for<Name extends RelationName<Shape> & string>(
    relation: Name,
    parent: TargetOf<Shape[Name]> | FactoryOf<TargetOf<Shape[Name]>>,
  ): Factory<Entity, Shape, State>;
  /**
   * Adds a hook that runs on each new entity, before it is stored. It cannot be async.
   *
   * @example
   * postFactory.afterMaking((post, { sequence }) => (post.title = `Part ${sequence}`));
   */
  afterMaking(hook: FactoryHook<Entity>): Factory<Entity, Shape, State>;
  /**
   * Adds a hook that runs on each stored entity, once its related entities are stored too.
   *
   * @example
   * userFactory.afterCreating((user) => users.relation(user, 'roles').attach(admin));
   */
  afterCreating(hook: FactoryHook<Entity>): Factory<Entity, Shape, State>;

  /**
   * Builds an entity, and those related to it, without touching the database.
   *
   * @example
   * const unsaved = userFactory.make(orm, { name: 'Ada' });
   */
  make(orm: Holloway, values?: FactoryState<Shape>): Entity;
  /**
   * Builds `count` entities, or one for each item of a list.
   *
   * @example
   * const drafts = postFactory.makeMany(orm, 3, { published: false });
   */
  makeMany(
    orm: Holloway,
    count: number | readonly FactoryState<Shape>[],
    values?: FactoryState<Shape>,
  ): Entity[];
  /**
   * Builds an entity and stores it, with those related to it, through the mappers' `factoryInsert`.
   *
   * @example
   * const { id } = await userFactory.create(orm, { name: 'Ada' });
   */
  create(orm: Holloway, values?: FactoryState<Shape>): Promise<Entity>;
  /**
   * Like `create`, for `count` entities or one for each item of a list.
   *
   * @example
   * await userFactory.createMany(orm, [{ name: 'Ada' }, { name: 'Grace' }]);
   */
  createMany(
    orm: Holloway,
    count: number | readonly FactoryState<Shape>[],
    values?: FactoryState<Shape>,
  ): Promise<Entity[]>;
}
