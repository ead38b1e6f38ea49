import type { Expression } from 'kysely';
import type { Direction, Field, LockOptions } from './operands';
import type { FieldName } from './paths';
import type { FromMapper, Query, QueryOf } from './query';
import type { Selecting } from './results';
import type { Continued, Hosted, ScopeArguments, ScopeName, ScopeResult } from './scopes';

/** The methods that scope, order, limit and lock a query. */
export interface ShapeMethods<Entity, State, Shape> extends FromMapper {
  /**
   * Applies the callback if the value is truthy. What it loads stays optional in the result's type.
   *
   * @example
   * const search = (text?: string) => posts.when(text, (q, given) => q.whereContains('title', given)).get();
   */
  when<Value>(
    value: Value,
    then: (
      query: Query<Entity, State, Shape, this['~mapper']>,
      value: NonNullable<Value>,
    ) => QueryOf<unknown>,
    otherwise?: (query: Query<Entity, State, Shape, this['~mapper']>) => QueryOf<unknown>,
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Runs a function as a local scope, so its conditions are grouped and its arguments typed.
   *
   * @example
   * const seenBy = (query: Query<Post>, readers: number) => query.where('views', '>=', readers);
   * await posts.apply(seenBy, 100).get();
   */
  apply<Result, Args extends unknown[]>(
    scope: (query: Query<Entity, unknown, Shape>, ...args: Args) => Result,
    ...args: Args
  ): Continued<Entity, State, Shape, this['~mapper'], Result>;
  /**
   * Runs the mapper's `scopeName` method. Its conditions are grouped, and it may also end the query.
   *
   * @example
   * await orm.getMapper(PostMapper).scope('published').get(); // calls scopePublished
   */
  scope<Mapper, Name extends ScopeName<Mapper> & string>(
    this: Hosted<Mapper>,
    name: Name,
    ...args: ScopeArguments<Mapper, Name>
  ): Continued<Entity, State, Shape, this['~mapper'], ScopeResult<Mapper, Name>>;
  /**
   * Lifts one global scope, by its name, for this query.
   *
   * @example
   * posts.withoutGlobalScope('tenant');
   */
  withoutGlobalScope(name: string): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Lifts the global scopes that are named, or all of them, soft deletes included.
   *
   * @example
   * await posts.withoutGlobalScopes().count();
   */
  withoutGlobalScopes(names?: readonly string[]): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Includes the rows that a soft delete marked.
   *
   * @example
   * await posts.withTrashed().find(1);
   */
  withTrashed(): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Keeps only the rows that a soft delete marked.
   *
   * @example
   * await posts.onlyTrashed().forceDelete();
   */
  onlyTrashed(): Query<Entity, State, Shape, this['~mapper']>;

  /**
   * Loads only these fields, and the keys that tracking and relations need. The result's type narrows.
   *
   * @example
   * const [{ title }] = await posts.select('id', 'title').get();
   */
  select<Name extends FieldName<Shape>>(
    ...fields: readonly Name[] | [readonly Name[]]
  ): Query<Entity, State & Selecting<Name>, Shape, this['~mapper']>;
  /**
   * Sorts by a field, a count's alias or SQL; ascending unless told otherwise. NULL sorts as the smallest
   * value on every database.
   *
   * @example
   * posts.orderBy('views', 'desc').orderBy('title');
   */
  orderBy<Path extends string>(
    field: Field<Shape, State, Path> | (FieldName<Shape> & string) | Expression<unknown>,
    direction?: Direction,
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Sorts in descending order: by the field given, else by the creation time, else by the key.
   *
   * @example
   * await posts.latest().first();
   */
  latest<Path extends string>(
    field?: Field<Shape, State, Path>,
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Like `latest`, in ascending order.
   *
   * @example
   * await posts.oldest('updatedAt').first();
   */
  oldest<Path extends string>(
    field?: Field<Shape, State, Path>,
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Takes at most this many rows. In a relation's constraint, this counts for each parent.
   *
   * @example
   * users.with('posts', (q) => q.latest().limit(3));
   */
  limit(count: number): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Skips this many rows. In a relation's constraint, this counts for each parent.
   *
   * @example
   * posts.orderBy('id').offset(40).limit(20);
   */
  offset(count: number): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Locks the rows against writers and other locks until the transaction ends. On SQLite it has nothing to
   * do.
   *
   * @example
   * await orm.transaction(async () => {
   *   const next = await posts.where('published', false).lockForUpdate({ skipLocked: true }).first();
   *   if (next) await posts.store(Object.assign(next, { published: true }));
   * });
   */
  lockForUpdate(options?: LockOptions): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Like `lockForUpdate`, but others may hold a shared lock on the same rows.
   *
   * @example
   * await orm.transaction(() => users.sharedLock().findOrFail(1));
   */
  sharedLock(options?: LockOptions): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Cancels any of the query's statements that runs longer, with `QueryTimeoutError`. SQLite ignores it.
   *
   * @example
   * await posts.whereContains('title', 'sql').timeout(500).get();
   */
  timeout(milliseconds: number): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Reads from the primary, where a replica might lag.
   *
   * @example
   * await users.usePrimary().findOrFail(1);
   */
  usePrimary(): Query<Entity, State, Shape, this['~mapper']>;
}
