import { currentContext, insideContext, outsideTransactions } from './adapter/ambient';
import { CONNECTION_OPTIONS, type ConnectionOptions } from './adapter/config/connection-options';
import type { Connection } from './adapter/connection';
import { type QueryEvent, QueryObservers } from './adapter/observers';
import { afterCommit, runTransaction, type TransactionOptions } from './adapter/transactions/run-transaction';
import { asDataMapper, type DataMapper } from './data-mapper';
import { DEFAULT_CONNECTION } from './definition/build-definition';
import type { MapperDefinition } from './definition/mapper-definition';
import { defaultNaming, type NamingStrategy } from './definition/naming';
import { type PlaceFinder, placeFinder } from './entities/serialization/places';
import { Serializer } from './entities/serialization/serializer';
import type { EntityMapper } from './entity-mapper';
import { DefinitionError, TransactionError } from './errors';
import {
  type Container,
  definitionOfSource,
  type MapperClass,
  type MapperInstance,
  MapperSet,
  type MapperSource,
} from './mapper-set';
import type { PersistenceEvent, PersistenceListener } from './model/events';
import type { Serialized } from './query/api/results';
import { Catalog, toDefinition } from './registry/catalog';
import { allowZeroDates, closeAll, openConnections } from './registry/open-connections';
import { RunnableQuery } from './registry/runnable-query';
import { parseSubscription, subscribe } from './registry/subscriptions';
import { createSchema } from './schema/schema';
import type { Schema } from './schema/types';
import { withCallerStack } from './support/caller-stack';
import { checkOptions } from './support/check-options';
import { quote, suggest } from './support/messages';
import type { Class } from './support/objects';
import type { Database } from './support/untyped';

/** What `Holloway.connect` takes: the default connection's options, and those of the whole registry. */
export interface ConnectOptions extends ConnectionOptions {
  /** Entity classes, definitions or mapper classes. Entities that their relations lead to need not be listed. */
  readonly mappers: readonly MapperSource[];
  /** More databases, by the name that a mapper's `connection` uses. */
  readonly connections?: Readonly<Record<string, string | ConnectionOptions>>;
  /** Names tables and columns for every mapper. A mapper's own `naming` wins. */
  readonly naming?: NamingStrategy;
  /** The time for timestamps and soft deletes. */
  readonly clock?: () => Date;
  /** Builds the mapper classes, so that their constructors can take dependencies. */
  readonly container?: Container;
}

/** A mapper class that extends `EntityMapper` has the methods of `DataMapper` too. */
type WithDataMethods<Mapper> = Mapper extends { readonly make: unknown }
  ? Mapper
  : Mapper extends EntityMapper<infer Entity, infer Shape>
    ? Mapper &
        Pick<
          DataMapper<Entity, Shape>,
          Exclude<keyof DataMapper<Entity, Shape>, keyof EntityMapper<Entity, Shape>>
        >
    : Mapper;

export interface Registry {
  readonly catalog: Catalog;
  readonly connections: ReadonlyMap<string, Connection>;
  readonly mappers: MapperSet;
  readonly findPlace: PlaceFinder;
}

const registries = new WeakMap<Holloway, Registry>();

export function registryOf(orm: Holloway): Registry {
  return registries.get(orm) as Registry;
}

/**
 * The registry: connections, and one mapper for each entity.
 *
 * @example
 * const orm = await Holloway.connect({ url: 'sqlite::memory:', mappers: [User] });
 * await orm.schema.sync();
 * await orm.getMapper(User).store(new User('Ada'));
 */
export class Holloway {
  /** Creates and upgrades tables, and runs migrations. */
  readonly schema: Schema;
  readonly #registry: Registry;
  readonly #observers: QueryObservers;
  #closed = false;

  private constructor(
    catalog: Catalog,
    connections: Registry['connections'],
    observers: QueryObservers,
    options: ConnectOptions,
  ) {
    const { container, clock = (): Date => new Date() } = options;
    const mappers = new MapperSet(catalog, { orm: this, container, clock, isClosed: () => this.#closed });
    this.#registry = { catalog, connections, mappers, findPlace: placeFinder(catalog.models) };
    this.#observers = observers;
    this.schema = createSchema({
      catalog,
      connections,
      registryFor(source, lent) {
        const own = new Catalog([toDefinition(source, 'getMapper')], lent, options.naming);
        return new Holloway(own, lent, observers, options);
      },
    });
    registries.set(this, this.#registry);
  }

  /**
   * Checks every mapping and reaches every database, so that a mistake shows at start-up.
   *
   * @example
   * const orm = await Holloway.connect({ url: 'postgres://localhost/app', mappers: [User, PostMapper] });
   */
  static async connect(options: ConnectOptions): Promise<Holloway> {
    const own = ['mappers', 'connections', 'naming', 'clock', 'container'];
    checkOptions('Holloway.connect', options, [...CONNECTION_OPTIONS, ...own], DefinitionError);
    checkOptions('`naming`', options.naming ?? {}, Object.keys(defaultNaming), DefinitionError);
    if (!Array.isArray(options.mappers))
      throw new DefinitionError('Holloway.connect needs `mappers`, a list of entity or mapper classes.');
    if (typeof (options.clock ?? Date) !== 'function')
      throw new DefinitionError('`clock` is a function that returns a Date.');
    const definitions = Array.from(options.mappers, definitionOfSource);
    const main = Object.fromEntries(
      Object.entries(options).filter(([name]) => !own.includes(name)),
    ) as unknown as ConnectionOptions;

    const observers = new QueryObservers();
    const connections = await openConnections(main, options.connections ?? {}, observers);
    let orm: Holloway | undefined;
    try {
      orm = new Holloway(
        new Catalog(definitions, connections, options.naming),
        connections,
        observers,
        options,
      );
      await allowZeroDates(orm.#registry.catalog);
      await orm.#registry.mappers.build(options.mappers);
      return orm;
    } catch (error) {
      await (orm ? orm.close() : closeAll(connections));
      throw error;
    }
  }

  /**
   * Kysely, for SQL by hand. It joins the ambient transaction, and otherwise uses the primary.
   *
   * @example
   * const { rows } = await sql<{ name: string }>`select name from users`.execute(orm.db);
   */
  get db(): Database {
    return this.#connection(DEFAULT_CONNECTION).db;
  }

  /**
   * One of the `connections` given to `connect`, for SQL by hand.
   *
   * @example
   * await sql`delete from visits`.execute(orm.connection('stats').db);
   */
  connection(name: string): { readonly db: Database } {
    return { db: this.#connection(name).db };
  }

  /**
   * The registry's one instance of a mapper class, with its own methods and those of `DataMapper`.
   *
   * @example
   * await orm.mapper(PostMapper).scope('published').get();
   */
  mapper<Mapper extends MapperInstance>(mapperClass: MapperClass<Mapper>): WithDataMethods<Mapper>;
  /**
   * The mapper of an entity class or a definition. `Shape` types fields that are private. It is the same object as
   * `getMapper` gives, and this throws if its class has a member that hides a method of `DataMapper`.
   *
   * @example
   * await orm.mapper(User).create({ name: 'Ada' });
   */
  mapper<Entity extends object, Shape = Entity>(
    entity: Class<Entity> | MapperDefinition<Entity>,
  ): DataMapper<Entity, Shape>;
  /**
   * The mapper of an instance's class, or of its nearest mapped ancestor.
   *
   * @example
   * await orm.mapper(ada).store(ada);
   */
  mapper<Entity extends object, Shape = Entity>(instance: Entity): DataMapper<Entity, Shape>;
  mapper(source: unknown): unknown {
    return asDataMapper(this.#registry.mappers.get(source));
  }

  /**
   * The registry's one instance of a mapper class, with its scopes and methods typed.
   *
   * @example
   * await orm.getMapper(PostMapper).scope('published').get();
   */
  getMapper<Mapper extends MapperInstance>(mapperClass: MapperClass<Mapper>): Mapper;
  /**
   * The mapper of an entity class or a definition. `Shape` types fields that are private.
   *
   * @example
   * await orm.getMapper(User).findOrFail(1);
   */
  getMapper<Entity extends object, Shape = Entity>(
    entity: Class<Entity> | MapperDefinition<Entity>,
  ): EntityMapper<Entity, Shape>;
  /**
   * The mapper of an instance's class, or of its nearest mapped ancestor.
   *
   * @example
   * await orm.getMapper(ada).store(ada);
   */
  getMapper<Entity extends object, Shape = Entity>(instance: Entity): EntityMapper<Entity, Shape>;
  getMapper(source: unknown): unknown {
    return this.#registry.mappers.get(source);
  }

  /**
   * Runs the callback in a transaction that the connection's mappers and `db` join. A nested call is a
   * savepoint. A rollback also takes back what the ORM changed in entities, so they can be stored again.
   *
   * @example
   * await orm.transaction(() => users.store([ada, grace]), { isolation: 'serializable', retries: 3 });
   */
  async transaction<Result>(
    work: () => Result | Promise<Result>,
    options: TransactionOptions = {},
  ): Promise<Result> {
    try {
      if (typeof options === 'function')
        throw new TransactionError('orm.transaction takes its callback first, and then its options.');
      checkOptions(
        'orm.transaction',
        options,
        ['isolation', 'readOnly', 'retries', 'connection'],
        TransactionError,
      );
      return await runTransaction(this.#connection(options.connection ?? DEFAULT_CONNECTION), work, options);
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  /**
   * Leaves the ambient transaction. On SQLite its work waits for that transaction, so do not await it from
   * inside.
   *
   * @example
   * void orm.outsideTransaction(() => posts.whereKey(post.id).increment('views')).catch(console.error);
   */
  outsideTransaction<Result>(work: () => Result): Result {
    return outsideTransactions(this.#registry.connections, work);
  }

  /**
   * Runs the callback after the outermost commit, and never after a rollback. Without a transaction it runs
   * now.
   *
   * @example
   * await orm.transaction(async () => {
   *   await posts.store(post);
   *   await orm.afterCommit(() => notify(post));
   * });
   */
  async afterCommit(callback: () => unknown): Promise<void> {
    if (typeof callback !== 'function') throw new TransactionError('orm.afterCommit takes a function.');
    await afterCommit(this.#registry.connections, callback);
  }

  /**
   * Marks out one request or job: after a write, its reads go to the primary.
   *
   * @example
   * const same = await orm.context(async () => (await users.find(1)) === (await users.find(1)), {
   *   identityMap: true,
   * });
   */
  context<Result>(
    work: () => Result,
    options: {
      /** One instance for each row, across the context's queries. A nested context shares its parent's unless it says. */
      readonly identityMap?: boolean;
    } = {},
  ): Result {
    checkOptions('orm.context', options, ['identityMap'], DefinitionError);
    const owner = this.#registry.connections;
    const outer = currentContext(owner);
    const identityMap =
      options.identityMap === undefined ? outer?.identityMap : options.identityMap ? new Map() : undefined;
    return insideContext({ owner, written: outer?.written ?? new Set(), identityMap }, work);
  }

  /**
   * Reports every statement. Returns a function that unsubscribes.
   *
   * @example
   * const stop = orm.onQuery((query) => console.log(query.durationMs, query.sql));
   */
  onQuery(listener: (event: QueryEvent) => unknown): () => void {
    return this.#observers.add(listener);
  }

  /**
   * Listens to a persistence event of a class and its subclasses. Returns a function that unsubscribes.
   *
   * @example
   * orm.on('created', Post, (post) => orm.afterCommit(() => notify(post)));
   */
  on<Entity extends object>(
    event: PersistenceEvent | '*',
    entity: Class<Entity> | MapperDefinition<Entity>,
    listener: PersistenceListener<Entity>,
  ): () => void;
  /**
   * Listens by a pattern, `event: Entity`, in which `*` stands for any. Returns a function that unsubscribes.
   *
   * @example
   * orm.on('removed: *', (entity, { mapper }) => console.log(mapper.definition.name, entity));
   */
  on(
    pattern: PersistenceEvent | '*' | `${PersistenceEvent | '*'}:${string}`,
    listener: PersistenceListener,
  ): () => void;
  on(event: string, ...rest: unknown[]): () => void {
    const { catalog, mappers } = this.#registry;
    if (rest.length > 1) return subscribe(event, [mappers.modelOf(rest[0])], rest[1]);
    return subscribe(...parseSubscription(String(event), catalog.models), rest[0]);
  }

  /**
   * Plain JSON data: hidden fields dropped, bigints and dates as text, bytes as base64, cycles cut. A promise,
   * or a query that was not run, throws `InvalidValueError`.
   *
   * @example
   * const body = JSON.stringify(orm.serialize(await users.with('posts').paginate()));
   */
  serialize<Value>(value: Value): Serialized<Value> {
    const serializer = new Serializer(this.#registry.findPlace, (object) => object instanceof RunnableQuery);
    return serializer.convert(value) as Serialized<Value>;
  }

  /**
   * Waits for the statements and transactions in flight, for at most `pool.acquireTimeoutMs`, and then
   * disconnects.
   *
   * @example
   * process.once('SIGTERM', () => void orm.close());
   */
  close(): Promise<void> {
    this.#closed = true;
    return closeAll(this.#registry.connections);
  }

  #connection(name: string): Connection {
    const { connections } = this.#registry;
    const connection = connections.get(name);
    if (connection) return connection;
    throw new DefinitionError(`There is no connection ${quote(name)}. ${suggest(name, connections.keys())}`);
  }
}
