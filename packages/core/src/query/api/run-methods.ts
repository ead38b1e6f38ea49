import type { Field, Key, Named, ValueOf } from './operands';
import type { CursorPage, Loaded, Page, SimplePage } from './results';

/** The methods that end a query and read its result. */
export interface RunMethods<Entity, State, Shape> {
  /**
   * Runs the query. Without an order, the database chooses one.
   *
   * @example
   * const published = await posts.where('published', true).get();
   */
  get(): Promise<Loaded<Entity, State>[]>;
  /**
   * The same as `get`.
   *
   * @example
   * const everyone = await users.all();
   */
  all(): Promise<Loaded<Entity, State>[]>;
  /**
   * The first entity, or `null`. Without an order, the one with the lowest key.
   *
   * @example
   * const user = await users.where('email', 'ada@example.com').first();
   */
  first(): Promise<Loaded<Entity, State> | null>;
  /**
   * Like `first`, but throws `EntityNotFoundError` where there is none.
   *
   * @example
   * const { name } = await users.where('email', 'ada@example.com').firstOrFail();
   */
  firstOrFail(): Promise<Loaded<Entity, State>>;
  /**
   * The entity with this key, or `null`. A composite key is an object of properties.
   *
   * @example
   * const user = await users.with('posts').find(1);
   */
  find(key: Key | null): Promise<Loaded<Entity, State> | null>;
  /**
   * Like `find`, but throws `EntityNotFoundError` where there is none.
   *
   * @example
   * const { name } = await users.findOrFail(1);
   */
  findOrFail(key: Key): Promise<Loaded<Entity, State>>;
  /**
   * The entities that have these keys, each once, in the query's order and not the list's.
   *
   * @example
   * const found = await users.orderBy('name').findMany([3, 1, 2]);
   */
  findMany(keys: readonly Key[]): Promise<Loaded<Entity, State>[]>;
  /**
   * The number of rows that `get` would give, so `limit` and `offset` apply.
   *
   * @example
   * const drafts = await posts.where('published', false).count();
   */
  count(): Promise<number>;
  /**
   * Whether `get` would give any row.
   *
   * @example
   * const taken = await users.where('email', 'ada@example.com').exists();
   */
  exists(): Promise<boolean>;
  /**
   * Adds up a field exactly, in its own type: a string for a decimal. Zero where there are no rows.
   *
   * @example
   * const views = await posts.sum('views');
   */
  sum<Path extends string>(field: Field<Shape, unknown, Path>): Promise<NonNullable<ValueOf<Shape, Path>>>;
  /**
   * The mean of a field, or `null` where there are no rows.
   *
   * @example
   * const typical = await posts.avg('views');
   */
  avg<Path extends string>(field: Field<Shape, unknown, Path>): Promise<number | null>;
  /**
   * The smallest value of a field, or `null` where there are no rows.
   *
   * @example
   * const since = await posts.min('createdAt');
   */
  min<Path extends string>(field: Field<Shape, unknown, Path>): Promise<ValueOf<Shape, Path> | null>;
  /**
   * The largest value of a field, or `null` where there are no rows.
   *
   * @example
   * const most = await posts.max('views');
   */
  max<Path extends string>(field: Field<Shape, unknown, Path>): Promise<ValueOf<Shape, Path> | null>;
  /**
   * The values of one field, without building entities.
   *
   * @example
   * const titles = await posts.orderBy('title').pluck('title');
   */
  pluck<Path extends string>(field: Field<Shape, State, Path>): Promise<ValueOf<Named<Shape, State>, Path>[]>;
  /**
   * The root statement, without running it.
   *
   * @example
   * console.log(posts.where('views', '>', 100).toSql().sql);
   */
  toSql(): { sql: string; parameters: readonly unknown[] };

  /**
   * One page, and the total. Pages count from 1, and `perPage` is the mapper's unless given. Both may be
   * the digits of a URL, as text.
   *
   * @example
   * const { data, total, lastPage } = await posts.latest().paginate(20, 3);
   */
  paginate(perPage?: number | string, page?: number | string): Promise<Page<Loaded<Entity, State>>>;
  /**
   * Like `paginate`, without the query for the total.
   *
   * @example
   * const { data, hasMore } = await posts.latest().simplePaginate(20, 3);
   */
  simplePaginate(
    perPage?: number | string,
    page?: number | string,
  ): Promise<SimplePage<Loaded<Entity, State>>>;
  /**
   * Pages by the last row's values, so rows that come and go do not shift the pages.
   *
   * @example
   * const first = await posts.latest().cursorPaginate(20);
   * if (first.nextCursor) await posts.latest().cursorPaginate(20, first.nextCursor);
   */
  cursorPaginate(
    perPage?: number | string,
    cursor?: string | null,
  ): Promise<CursorPage<Loaded<Entity, State>>>;
  /**
   * Visits each row once, in batches, even while the callback changes or deletes rows. Returning `false`
   * stops it.
   *
   * @example
   * await posts.where('published', false).chunk(500, async (batch) => {
   *   for (const post of batch) post.published = true;
   *   await posts.store(batch);
   * });
   */
  chunk(size: number, callback: (entities: Loaded<Entity, State>[], page: number) => unknown): Promise<void>;
  /**
   * Like `chunk`, in the order of the key. It refuses any other order.
   *
   * @example
   * await posts.chunkById(500, (batch, page) => console.log(page, batch.length));
   */
  chunkById(
    size: number,
    callback: (entities: Loaded<Entity, State>[], page: number) => unknown,
  ): Promise<void>;
  /**
   * Yields entities one by one, fetched in batches. No connection is held between batches.
   *
   * @example
   * for await (const post of posts.with('author').stream()) console.log(post.title);
   */
  stream(batchSize?: number): AsyncIterableIterator<Loaded<Entity, State>>;
}
