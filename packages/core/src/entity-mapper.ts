import type { MapperDefinition } from './definition/mapper-definition';
import { plainIdentifier, plainRecord, readField } from './entities/access/read-entity';
import { assignIdentifier } from './entities/access/write-entity';
import { blankEntity, classBeingBuilt, plainHydrate } from './entities/hydration/build-entity';
import { ambientJournal } from './entities/tracking/journal';
import { DefinitionError } from './errors';
import type { Holloway } from './holloway';
import { checkListener, type PersistenceEvent, type PersistenceListener } from './model/events';
import {
  changesOf,
  checkedOptions,
  isDirty,
  orThrowVeto,
  remove,
  save,
  store,
  storeDirectly,
  unlessVetoed,
} from './persistence/writes';
import type { LoadOnto } from './query/api/load-forms';
import type { Field, Relation, Target, ValueOf } from './query/api/operands';
import type { Constraint, Query, QueryMethods } from './query/api/query';
import type { RelationQuery } from './query/api/relation-query';
import type { PartOf } from './query/api/results';
import { entitiesFromRows } from './reading/from-rows';
import { refresh } from './reading/refresh';
import { bindingOf, whenBound } from './registry/binding';
import { installMethods, MAPPER_METHODS, relationQuery, RunnableQuery } from './registry/runnable-query';
import type { Properties } from './support/objects';
import type { Untyped } from './support/untyped';

/** An entity, whole or partly selected. */
type One<Entity> = Entity | PartOf<Entity>;
type OneOrMany<Entity> = One<Entity> | readonly One<Entity>[] | Iterable<One<Entity>>;

/** The mapper of an entity that is not known until run time. */
export type AnyMapper = EntityMapper<object, Untyped>;

export interface ScopeOptions {
  /** Reaches rows that global scopes hide. Listeners are told of it. */
  readonly withoutGlobalScopes?: boolean;
}

export interface WriteOptions<Shape = Untyped, Path extends string = string> extends ScopeOptions {
  /** Relations to write along with the entity, as in `['posts.comments']`. Those not loaded are left alone. */
  readonly with?: Relation<Shape, Path> | readonly Relation<Shape, Path>[];
}

export interface InsertOptions extends ScopeOptions {
  /** Skips the rows that meet a unique key. Their entities stay untracked. */
  readonly skipDuplicates?: boolean;
}

export interface UpsertOptions<Shape = Untyped, Path extends string = string> extends ScopeOptions {
  /** The fields of a unique key. By default the primary key. */
  readonly by?: Field<Shape, unknown, Path> | readonly Field<Shape, unknown, Path>[];
}

export interface EntityMapper<Entity extends object, Shape = Entity> extends QueryMethods<
  Entity,
  unknown,
  Shape
> {
  readonly '~mapper': this;
  /**
   * Loads relations onto entities that are in hand, and resolves to them.
   *
   * @example
   * const [first] = await users.load([ada, grace], ['posts.comments', { roles: (q) => q.orderBy('name') }]);
   */
  load: LoadOnto<One<Entity>, Shape, ScopeOptions>;
}

/**
 * Reads and writes one entity. Every query method starts a query; extend it, with a `static entity`, to add
 * scopes, filters and overrides. `Shape` is the mapped shape of an entity whose fields are private.
 *
 * @example
 * class PostMapper extends EntityMapper<Post> {
 *   static entity = Post;
 *   scopePublished(query: Query<Post>) {
 *     return query.where('published', true);
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class EntityMapper<Entity extends object, Shape = Entity> {
  /** The registry that holds this mapper. It is not there yet in the constructor; use `boot`. */
  get orm(): Holloway {
    return bindingOf(this).orm;
  }

  /** The entity's mapping, with the names that the registry's `naming` gives. */
  get definition(): MapperDefinition<Entity> {
    return bindingOf(this).model.definition as MapperDefinition<Entity>;
  }

  /**
   * A query with nothing but the global scopes. Only a bulk write of all rows needs to start here.
   *
   * @example
   * await posts.query().allRows().update({ views: 0 });
   */
  query(): Query<Entity, unknown, Shape, this> {
    return new RunnableQuery(bindingOf(this).blank) as never;
  }

  /**
   * Inserts what is new and updates what has changed. A list is all or nothing. Resolves to `false` on a veto.
   *
   * @example
   * await users.store(ada, { with: ['posts.comments'] });
   */
  store<Path extends string = never>(
    entities: OneOrMany<Entity>,
    options?: WriteOptions<Shape, Path>,
  ): Promise<boolean> {
    return unlessVetoed(() => store(bindingOf(this).model, 'store', entities, options));
  }

  /**
   * Like `store`, but throws on a veto and resolves to the stored entity: a new instance for an immutable
   * one.
   *
   * @example
   * const { id } = await users.save(new User('Ada'));
   */
  save<Given extends OneOrMany<Entity>, Path extends string = never>(
    entity: Given,
    options?: WriteOptions<Shape, Path>,
  ): Promise<Given> {
    return orThrowVeto(() => save(bindingOf(this).model, entity, options)) as Promise<Given>;
  }

  /**
   * Inserts without looking for an existing row. Resolves to `false` on a veto.
   *
   * @example
   * await users.insert([new User('Ada'), new User('Grace')]);
   */
  insert(entities: Entity | Iterable<Entity>, options?: InsertOptions): Promise<boolean> {
    return unlessVetoed(() => store(bindingOf(this).model, 'insert', entities, options));
  }

  /**
   * Inserts, or updates the row with the same unique key, in one statement. Fires only `storing` and
   * `stored`.
   *
   * @example
   * await users.upsert([ada, grace], { by: 'email' });
   */
  upsert<Path extends string = never>(
    entities: OneOrMany<Entity>,
    options?: UpsertOptions<Shape, Path>,
  ): Promise<boolean> {
    return unlessVetoed(() => store(bindingOf(this).model, 'upsert', entities, options));
  }

  /**
   * Deletes the rows, or marks them where the mapper has soft deletes. Resolves to `false` on a veto.
   *
   * @example
   * await users.remove(ada, { with: ['posts'] });
   */
  remove<Path extends string = never>(
    entities: OneOrMany<Entity>,
    options?: WriteOptions<Shape, Path>,
  ): Promise<boolean> {
    return unlessVetoed(() => remove(bindingOf(this).model, 'remove', entities, options));
  }

  /**
   * Like `remove`, but deletes the rows even where the mapper has soft deletes.
   *
   * @example
   * await posts.forceRemove(post);
   */
  forceRemove<Path extends string = never>(
    entities: OneOrMany<Entity>,
    options?: WriteOptions<Shape, Path>,
  ): Promise<boolean> {
    return unlessVetoed(() => remove(bindingOf(this).model, 'forceRemove', entities, options));
  }

  /**
   * Takes back a soft delete, and with `with` those of the loaded relatives. Resolves to `false` on a veto.
   *
   * @example
   * await posts.restore(await posts.onlyTrashed().findOrFail(1));
   */
  restore<Path extends string = never>(
    entities: OneOrMany<Entity>,
    options?: WriteOptions<Shape, Path>,
  ): Promise<boolean> {
    return unlessVetoed(() => remove(bindingOf(this).model, 'restore', entities, options));
  }

  /**
   * Reads the entity's row again, from the primary, and drops its pending edits.
   *
   * @example
   * await posts.refresh(post);
   */
  refresh<Given extends One<Entity>>(entity: Given, options?: ScopeOptions): Promise<Given & Entity> {
    return orThrowVeto(() => {
      const { withoutGlobalScopes } = checkedOptions('refresh', options, []);
      return refresh(bindingOf(this).model, entity, withoutGlobalScopes === true);
    }) as Promise<Given & Entity>;
  }

  /**
   * A query of one entity's relation, which can also write the relation.
   *
   * @example
   * const drafts = await users.relation(ada, 'posts').where('published', false).get();
   */
  relation<Name extends string>(
    entity: One<Entity>,
    name: Relation<Shape, Name>,
  ): RelationQuery<Target<Shape, Name>> {
    return relationQuery(bindingOf(this).model, entity, name) as never;
  }

  /**
   * Whether `store` would write anything.
   *
   * @example
   * post.title = 'Notes, revised';
   * posts.isDirty(post); // true
   */
  isDirty(entity: One<Entity>): boolean {
    return isDirty(bindingOf(this).model, entity);
  }

  /**
   * The new value of each field that `store` would write.
   *
   * @example
   * post.views = 10;
   * posts.getChanges(post); // { views: 10 }
   */
  getChanges(entity: One<Entity>): Partial<Shape> {
    return changesOf(bindingOf(this).model, entity) as Partial<Shape>;
  }

  /**
   * Tracked entities from rows of your own SQL, read by column name.
   *
   * @example
   * const { rows } = await sql`select * from posts where views > ${10}`.execute(orm.db);
   * const popular = posts.fromRows(rows);
   */
  fromRows(rows: readonly unknown[]): Entity[] {
    return entitiesFromRows(bindingOf(this).model, rows) as Entity[];
  }

  /**
   * Reads a field however the entity keeps it.
   *
   * @example
   * orm.on('stored: Post', (entity, { mapper }) => console.log(mapper.getField(entity, 'updatedAt')));
   */
  getField<Name extends string>(
    entity: One<Entity>,
    name: Name,
  ): [ValueOf<Shape, Name>] extends [never] ? unknown : ValueOf<Shape, Name> {
    const model = bindingOf(this).model.modelOf(entity);
    model.columnsUnder(name);
    return readField(model, entity, name) as never;
  }

  /**
   * Sets a field however the entity keeps it. Inside a transaction, a rollback takes that back.
   *
   * @example
   * posts.setField(post, 'title', 'Notes');
   */
  setField<Name extends string>(
    entity: One<Entity>,
    name: Name,
    value: [ValueOf<Shape, Name>] extends [never] ? unknown : ValueOf<Shape, Name>,
  ): void {
    const model = bindingOf(this).model.modelOf(entity);
    model.columnsUnder(name);
    ambientJournal(model).set(model, entity, name, value);
  }

  /**
   * Listens to one of this entity's events, and returns a function that unsubscribes. It may be called in the
   * constructor.
   *
   * @example
   * posts.registerPersistenceEvent('removing', (post) => !post.published); // `false` vetoes
   */
  registerPersistenceEvent(event: PersistenceEvent, listener: PersistenceListener<Entity>): () => void {
    checkListener(event, listener);
    let stop: (() => void) | undefined;
    let stopped = false;
    whenBound(this, (model) => {
      if (!stopped) stop = model.listen(event, listener);
    });
    return () => {
      stopped = true;
      stop?.();
    };
  }

  /**
   * Adds a condition to every query of the entity, eager loads and counts included. It may be called in the
   * constructor.
   *
   * @example
   * posts.addGlobalScope('published', (query) => query.where('published', true));
   */
  addGlobalScope(name: string, scope: Constraint<Shape>): void {
    if (typeof name !== 'string' || typeof scope !== 'function')
      throw new DefinitionError('addGlobalScope takes a name and a function.');
    whenBound(this, (model) => model.ownScopes.set(name, scope as never));
  }

  /**
   * Override it to run code once, when the mapper has been connected. It cannot be async.
   *
   * @example
   * class PostMapper extends EntityMapper<Post> {
   *   static entity = Post;
   *   override boot() {
   *     this.orm.on('created', Comment, notify);
   *   }
   * }
   */
  boot(): void {
    // For subclasses.
  }

  /**
   * Makes an entity from its decoded fields and aggregates, and its loaded relations. Override it to call a
   * constructor.
   *
   * @example
   * class UserMapper extends EntityMapper<User> {
   *   static entity = User;
   *   override hydrate(record: Pick<User, 'name'>, relations: object) {
   *     return Object.assign(new User(record.name), record, relations);
   *   }
   * }
   */
  hydrate(record: object, relations: object = {}): Entity {
    return plainHydrate(
      classBeingBuilt(bindingOf(this).model),
      record as Properties,
      relations as Properties,
    ) as Entity;
  }

  /**
   * An entity's fields by property, as entity values. It runs whenever fields are read, so keep an override
   * cheap.
   *
   * @example
   * class UserMapper extends EntityMapper<User> {
   *   static entity = User;
   *   override dehydrate(user: User) {
   *     return { ...super.dehydrate(user), name: user.name.trim() };
   *   }
   * }
   */
  dehydrate(entity: Entity): object {
    return plainRecord(bindingOf(this).model.modelOf(entity), entity);
  }

  /**
   * The blank instance that the default `hydrate` fills.
   *
   * @example
   * class UserMapper extends EntityMapper<User> {
   *   static entity = User;
   *   override instantiateEntity() {
   *     return new User('unnamed');
   *   }
   * }
   */
  instantiateEntity(): Entity {
    return blankEntity(classBeingBuilt(bindingOf(this).model)) as Entity;
  }

  /**
   * The key as `find` takes it: a value, or an object of properties when it is composite.
   *
   * @example
   * console.log(posts.getIdentifier(post));
   */
  getIdentifier(entity: Entity): unknown {
    return plainIdentifier(bindingOf(this).model.modelOf(entity), entity);
  }

  /**
   * Gives an entity its generated key. For an immutable one, an override returns the copy that has it.
   *
   * @example
   * class UserMapper extends EntityMapper<User> {
   *   static entity = User;
   *   override setIdentifier(user: User, id: number) {
   *     return Object.freeze(Object.assign(new User(user.name), user, { id }));
   *   }
   * }
   */
  setIdentifier(entity: Entity, identifier: unknown): Entity | void {
    assignIdentifier(bindingOf(this).model.modelOf(entity), entity, identifier);
  }

  /**
   * Stores one entity. An override is called for each entity of a list, in its transaction; `false` vetoes.
   *
   * @example
   * class PostMapper extends EntityMapper<Post> {
   *   static entity = Post;
   *   override async storeEntity(post: Post) {
   *     return post.title !== '' && super.storeEntity(post);
   *   }
   * }
   */
  storeEntity(entity: Entity): Promise<boolean> {
    return unlessVetoed(() => storeDirectly(bindingOf(this).model, entity));
  }

  /**
   * The time for timestamps and soft deletes: the registry's `clock`.
   *
   * @example
   * await posts.where('createdAt', '>', posts.currentTime()).count();
   */
  currentTime(): Date {
    return bindingOf(this).clock();
  }

  /**
   * How a factory of `@holloway/testing` stores an entity. By default with `save`.
   *
   * @example
   * class PostMapper extends EntityMapper<Post> {
   *   static entity = Post;
   *   override factoryInsert(post: Post) {
   *     return this.save(post, { withoutGlobalScopes: true });
   *   }
   * }
   */
  factoryInsert(entity: Entity): Promise<Entity | boolean> {
    return this.save(entity);
  }
}

installMethods<AnyMapper>(EntityMapper.prototype, MAPPER_METHODS, (mapper) => bindingOf(mapper).blank);
