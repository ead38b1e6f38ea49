import type {
  Entry,
  LoadMap,
  LoadingEntries,
  LoadingList,
  ValidLoads,
  WithCount,
  WithSummary,
} from './load-forms';
import type { Load, Relation, Target } from './operands';
import type { Constraint, ConstraintsByType, FromMapper, Query } from './query';
import type { Adding, Loading, TreeNode } from './results';

/** The methods that bring relations, and their counts and sums, into the result. */
export interface LoadMethods<Entity, State, Shape> extends FromMapper {
  /**
   * Loads a relation or a path of them, in one query for each. The result's type then has them.
   *
   * @example
   * users.with('posts.comments').with('roles', (q) => q.orderBy('name'));
   * posts.with('author:id,name');
   */
  with<Path extends string, Inner = unknown>(
    path: Load<Shape, Path>,
    constraint?: Constraint<Target<Shape, Path>, Inner> | ConstraintsByType,
  ): Query<Entity, State & Loading<Path, Inner>, Shape, this['~mapper']>;
  /**
   * Loads a list of relations, in which an object gives constraints.
   *
   * @example
   * users.with(['roles', { posts: (q) => q.where('published', true) }]);
   */
  with<const List extends readonly Entry<Shape>[]>(
    relations: List & ValidLoads<Shape, List>,
  ): Query<Entity, State & LoadingList<List>, Shape, this['~mapper']>;
  /**
   * Loads relations, each with its constraint.
   *
   * @example
   * users.with({ posts: (q) => q.latest().limit(3) });
   */
  with<Paths extends string, Callbacks>(
    constraints: LoadMap<Shape, Paths> & Callbacks,
  ): Query<Entity, State & LoadingEntries<Callbacks>, Shape, this['~mapper']>;
  // Reached only by mistakes: the compiler may report just the last overload, and this one lists the names.
  with<Path extends string, Keys extends string>(
    relations:
      Load<Shape, Path> | readonly Load<Shape, Path>[] | (string extends Keys ? never : LoadMap<Shape, Keys>),
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Leaves out relations that are marked `eager`.
   *
   * @example
   * await posts.without('author').get();
   */
  without<Path extends string>(
    ...paths: readonly Relation<Shape, Path>[] | [readonly Relation<Shape, Path>[]]
  ): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * In a many-to-many: gives each link its own instance, with these fields (or all) under `pivot`.
   *
   * @example
   * const { roles } = await users.with('roles', (q) => q.withPivot('level')).firstOrFail();
   * console.log(roles[0].pivot.level);
   */
  withPivot<Name extends string = string>(
    ...fields: readonly Name[] | [readonly Name[]]
  ): Query<Entity, State & Adding<'pivot', Record<Name, unknown>>, Shape, this['~mapper']>;
  /**
   * The relations that the query will load, by name.
   *
   * @example
   * users.with('posts.comments').getTree().posts.children.comments.kind; // 'hasMany'
   */
  getTree(): Readonly<Record<string, TreeNode>>;

  /**
   * Counts a relation in a subquery, and takes the forms of `with`. The result is `posts_count` unless it is
   * given an alias.
   *
   * @example
   * users
   *   .withCount('posts as published_posts', (q) => q.where('published', true))
   *   .orderBy('published_posts', 'desc');
   */
  withCount: WithCount<Entity, State, Shape, this['~mapper'], 'count', number>;
  /**
   * Like `withCount`, but tells only whether there is a related row.
   *
   * @example
   * const { posts_exists } = await users.withExists('posts').firstOrFail();
   */
  withExists: WithCount<Entity, State, Shape, this['~mapper'], 'exists', boolean>;
  /**
   * Adds up a field of the related rows exactly, in a subquery. It is zero where there are none.
   *
   * @example
   * const { posts_sum_views } = await users.withSum('posts', 'views').firstOrFail();
   */
  withSum: WithSummary<Entity, State, Shape, this['~mapper'], 'sum'>;
  /**
   * Like `withSum`, for the mean. It is `null` where there are no rows.
   *
   * @example
   * const { posts_avg_views } = await users.withAvg('posts', 'views').firstOrFail();
   */
  withAvg: WithSummary<Entity, State, Shape, this['~mapper'], 'avg'>;
  /**
   * Like `withSum`, for the smallest value. It is `null` where there are no rows.
   *
   * @example
   * const { posts_min_views } = await users.withMin('posts', 'views').firstOrFail();
   */
  withMin: WithSummary<Entity, State, Shape, this['~mapper'], 'min'>;
  /**
   * Like `withSum`, for the largest value. It is `null` where there are no rows.
   *
   * @example
   * users.withMax('posts as last_posted', 'createdAt').orderBy('last_posted', 'desc');
   */
  withMax: WithSummary<Entity, State, Shape, this['~mapper'], 'max'>;
}
