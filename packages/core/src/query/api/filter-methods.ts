import type {
  Has,
  Where,
  WhereArrayContains,
  WhereBetween,
  WhereColumn,
  WhereField,
  WhereHas,
  WhereIn,
  WhereJson,
  WhereText,
} from './filter-forms';
import type { Key } from './operands';
import type { FromMapper, Query } from './query';

/** The methods that choose rows, by their fields or their relations. */
export interface FilterMethods<Entity, State, Shape> extends FromMapper {
  /**
   * Keeps the rows that match. `null` means IS NULL, and `undefined` throws. A dotted name reaches into an
   * embedded value or a relation, and a callback makes a group.
   *
   * @example
   * posts.where('views', '>', 100).where('author.name', 'Ada');
   * posts.where((q) => q.where('title', 'like', 'How%').orWhere({ published: false }));
   */
  where: Where<Shape, State, Query<Entity, State, Shape, this['~mapper']>, this['~mapper']>;
  /** `where`, joined to what comes before with OR. */
  orWhere: Where<Shape, State, Query<Entity, State, Shape, this['~mapper']>, this['~mapper']>;
  /**
   * The negation of any form of `where`. As in SQL, a NULL field meets neither.
   *
   * @example
   * posts.whereNot({ authorId: 1, published: true });
   */
  whereNot: Where<Shape, State, Query<Entity, State, Shape, this['~mapper']>, this['~mapper']>;
  /** `whereNot`, joined to what comes before with OR. */
  orWhereNot: Where<Shape, State, Query<Entity, State, Shape, this['~mapper']>, this['~mapper']>;
  /**
   * Keeps the rows whose field is in the list, which may have any length. An empty one matches nothing.
   *
   * @example
   * posts.whereIn('authorId', [1, 2]);
   */
  whereIn: WhereIn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereIn`, joined to what comes before with OR. */
  orWhereIn: WhereIn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** The negation of `whereIn`. An empty list matches every row. */
  whereNotIn: WhereIn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereNotIn`, joined to what comes before with OR. */
  orWhereNotIn: WhereIn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the rows whose field is NULL.
   *
   * @example
   * users.whereNull('email');
   */
  whereNull: WhereField<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereNull`, joined to what comes before with OR. */
  orWhereNull: WhereField<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** The negation of `whereNull`. */
  whereNotNull: WhereField<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereNotNull`, joined to what comes before with OR. */
  orWhereNotNull: WhereField<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the rows whose field is in the range. Both bounds are included.
   *
   * @example
   * posts.whereBetween('views', [10, 100]);
   */
  whereBetween: WhereBetween<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereBetween`, joined to what comes before with OR. */
  orWhereBetween: WhereBetween<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** The negation of `whereBetween`. */
  whereNotBetween: WhereBetween<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereNotBetween`, joined to what comes before with OR. */
  orWhereNotBetween: WhereBetween<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Compares two fields of the row, by `=` unless an operator stands between them.
   *
   * @example
   * posts.whereColumn('updatedAt', '>', 'createdAt');
   */
  whereColumn: WhereColumn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereColumn`, joined to what comes before with OR. */
  orWhereColumn: WhereColumn<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the row with this primary key, or those with any of a list.
   *
   * @example
   * await posts.whereKey([1, 2]).update({ published: true });
   */
  whereKey(keys: Key | readonly Key[]): Query<Entity, State, Shape, this['~mapper']>;
  /** `whereKey`, joined to what comes before with OR. */
  orWhereKey(keys: Key | readonly Key[]): Query<Entity, State, Shape, this['~mapper']>;
  /**
   * Keeps the rows whose field holds the text. The text is literal: `%` and `_` in it are no wildcards.
   *
   * @example
   * posts.whereContains('title', '100%', { caseInsensitive: true });
   */
  whereContains: WhereText<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereContains`, joined to what comes before with OR. */
  orWhereContains: WhereText<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Like `whereContains`, at the start of the field.
   *
   * @example
   * users.whereStartsWith('name', 'Ad');
   */
  whereStartsWith: WhereText<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereStartsWith`, joined to what comes before with OR. */
  orWhereStartsWith: WhereText<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Compares a value inside a `json` field. The path is a key, an index, or a list of them.
   *
   * @example
   * users.whereJson('settings', ['theme', 'name'], 'dark');
   */
  whereJson: WhereJson<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereJson`, joined to what comes before with OR. */
  orWhereJson: WhereJson<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the rows whose `simpleArray`, `arrayOf` or JSON array holds the item.
   *
   * @example
   * posts.whereArrayContains('labels', 'sql');
   */
  whereArrayContains: WhereArrayContains<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereArrayContains`, joined to what comes before with OR. */
  orWhereArrayContains: WhereArrayContains<Shape, State, Query<Entity, State, Shape, this['~mapper']>>;

  /**
   * Keeps the rows that have some related row, or as many as the comparison says.
   *
   * @example
   * users.has('posts', '>=', 3);
   */
  has: Has<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /** `has`, joined to what comes before with OR. */
  orHas: Has<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the rows that have no related row.
   *
   * @example
   * users.doesntHave('posts');
   */
  doesntHave: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /** `doesntHave`, joined to what comes before with OR. */
  orDoesntHave: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /**
   * Keeps the rows that have a related row which meets the callback. In a path, that is the last step's.
   *
   * @example
   * users.whereHas('posts.comments', (q) => q.where('approved', true));
   */
  whereHas: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereHas`, joined to what comes before with OR. */
  orWhereHas: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /** The negation of `whereHas`. */
  whereDoesntHave: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
  /** `whereDoesntHave`, joined to what comes before with OR. */
  orWhereDoesntHave: WhereHas<Shape, Query<Entity, State, Shape, this['~mapper']>>;
}
