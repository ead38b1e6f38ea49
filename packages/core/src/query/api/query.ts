import type { Expression } from 'kysely';
import type { Lenient, Untyped } from '../../support/untyped';
import type { FilterMethods } from './filter-methods';
import type { LoadMethods } from './load-methods';
import type { Field, Widened } from './operands';
import type { FieldName } from './paths';
import type { RunMethods } from './run-methods';
import type { ShapeMethods } from './shape-methods';

declare const requested: unique symbol;

/** Any query, with what it has asked for. */
export interface QueryOf<State> {
  readonly [requested]: State;
}

/**
 * Narrows a query and returns it.
 *
 * @example
 * const countPosts = (only: Constraint<Post>) => users.withCount('posts', only).get();
 * await countPosts((query) => query.where('published', true));
 */
export type Constraint<Entity, State = unknown> = (query: Query<Entity>) => QueryOf<State>;

/** For a polymorphic relation: a constraint for each type. */
export type ConstraintsByType = Readonly<Record<string, Lenient<Constraint<Untyped>>>>;

export interface FromMapper {
  /** Exists only in types: the mapper class that the query began from. A symbol could not be written to users' declarations. */
  readonly '~mapper': unknown;
}

/** What both a query and a mapper can do. */
export interface QueryMethods<Entity, State, Shape>
  extends
    FilterMethods<Entity, State, Shape>,
    ShapeMethods<Entity, State, Shape>,
    LoadMethods<Entity, State, Shape>,
    RunMethods<Entity, State, Shape> {}

/**
 * An immutable query: every method returns a new one. Its bulk writes fire no entity events, resolve to the
 * number of rows, and throw unless the query has a condition or `allRows()`.
 *
 * @example
 * const published = (query: Query<Post>) => query.where('published', true);
 */
export interface Query<Entity, State = unknown, Shape = Entity, Mapper = unknown>
  extends QueryMethods<Entity, State, Shape>, QueryOf<State> {
  readonly '~mapper': Mapper & {};
  /**
   * Lets a bulk write run without a condition.
   *
   * @example
   * await posts.query().allRows().update({ views: 0 });
   */
  allRows(): Query<Entity, State, Shape, Mapper>;
  /**
   * Sets fields to values or SQL in every matching row, and moves `updatedAt` and the version.
   *
   * @example
   * await posts.where('authorId', 1).update({ published: false, views: sql`views * 2` });
   */
  update(values: {
    readonly [Name in FieldName<Shape>]?: Widened<Shape[Name & keyof Shape]> | Expression<unknown>;
  }): Promise<number>;
  /**
   * Adds to a field in the database, so concurrent calls lose nothing. The amount is 1 unless given.
   *
   * @example
   * await posts.whereKey(1).increment('views');
   */
  increment<Path extends string>(
    field: Field<Shape, unknown, Path>,
    amount?: number | bigint | string,
  ): Promise<number>;
  /**
   * Like `increment`, but subtracts.
   *
   * @example
   * await posts.whereKey(1).decrement('views', 10);
   */
  decrement<Path extends string>(
    field: Field<Shape, unknown, Path>,
    amount?: number | bigint | string,
  ): Promise<number>;
  /**
   * Deletes the matching rows, or marks them where the mapper has soft deletes.
   *
   * @example
   * const removed = await posts.where('views', 0).delete();
   */
  delete(): Promise<number>;
  /**
   * Deletes the matching rows even where the mapper has soft deletes. Trashed ones need `withTrashed`.
   *
   * @example
   * await posts.withTrashed().where('authorId', 1).forceDelete();
   */
  forceDelete(): Promise<number>;
  /**
   * Takes back the soft delete of the trashed rows that match.
   *
   * @example
   * await posts.where('authorId', 1).restore();
   */
  restore(): Promise<number>;
}
