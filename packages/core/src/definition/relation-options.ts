import type { Expression } from 'kysely';
import type { Constraint } from '../query/api/query';
import type { Class, MaybePromise } from '../support/objects';
import type { Database, Lenient, Untyped } from '../support/untyped';
import type { FieldAccess, FieldMap } from './field-options';
import type { MapperDefinition } from './mapper-definition';

/** A function, so that classes that import each other can name each other. */
export type Target<Entity = object> = () => Class<Entity> | MapperDefinition<Entity>;

/** One property, or several for a composite key. */
export type KeyOption = string | readonly string[];

/** What every kind of relation takes. */
export interface CommonRelationOptions<Entity = Untyped> {
  /** Applied wherever the relation is used: loads, counts and `whereHas`. */
  readonly constraints?: Lenient<Constraint<Entity>, Entity>;
  /** Loaded by every query of the owner, unless it says `without`. */
  readonly eager?: boolean;
  /** Has no property. It can be queried, counted and filtered by, but not loaded. */
  readonly detached?: boolean;
  /** Reads and writes a relation that is not a property. Without either, `getPosts` and `setPosts` serve for `posts`. */
  readonly access?: FieldAccess;
  /** Whether storing the relation also removes what was loaded and then taken out. */
  readonly saveStrategy?: 'add' | 'replace';
  /** Holds a loaded list in something else: an iterable class that takes an array, or a function that makes one. */
  readonly wrapAs?: (new (items: never[]) => Iterable<unknown>) | ((items: never[]) => Iterable<unknown>);
}

/** What `@HasOne` and `@HasMany` take. */
export interface HasOptions<Entity = Untyped> extends CommonRelationOptions<Entity> {
  /** The target's property that points at this entity. By default `userId` for the table `users`. */
  readonly foreignKey?: KeyOption;
  /** What it points at. By default the primary key. */
  readonly localKey?: KeyOption;
}

/** What `@BelongsTo` takes. */
export interface BelongsToOptions<Entity = Untyped> extends CommonRelationOptions<Entity> {
  /** This entity's property. By default `<relation>Id` where declared, else named after the target's table. */
  readonly foreignKey?: KeyOption;
  /** The target's property that it points at. By default the primary key. */
  readonly ownerKey?: KeyOption;
  /** What the database does to this row when its target is deleted. It fires no events. */
  readonly onDelete?: 'cascade' | 'set null' | 'restrict' | 'no action';
  /** What the database does to this row when its target's key changes. */
  readonly onUpdate?: 'cascade' | 'set null' | 'restrict' | 'no action';
}

/** What `@BelongsToMany` takes. */
export interface BelongsToManyOptions<Entity = Untyped> extends CommonRelationOptions<Entity> {
  /** The pivot table. By default both tables' names in alphabetical order. */
  readonly table?: string;
  /** The pivot's column that points at this entity; with `through`, its property. */
  readonly foreignPivotKey?: KeyOption;
  /** The pivot's column that points at the target; with `through`, its property. */
  readonly relatedPivotKey?: KeyOption;
  /** What `foreignPivotKey` points at. By default this entity's primary key. */
  readonly localKey?: KeyOption;
  /** What `relatedPivotKey` points at. By default the target's primary key. */
  readonly relatedKey?: KeyOption;
  /** The pivot's other fields. */
  readonly pivot?: FieldMap;
  /** Only links with these values belong to the relation, and new links get them. */
  readonly pivotConstraints?: Readonly<Record<string, unknown>>;
  /** An entity that maps the pivot table. Its scopes and events apply. */
  readonly through?: Target;
  /** What the database does to a link when either side is deleted; `cascade` unless set, and never `set null`. */
  readonly onDelete?: BelongsToOptions['onDelete'];
  /** What the database does to a link when either side's key changes. */
  readonly onUpdate?: BelongsToOptions['onUpdate'];
}

/** What `@MorphTo` takes. */
export interface MorphToOptions extends CommonRelationOptions {
  /** The property that holds the target's key. By default `<relation>Id`. */
  readonly foreignKey?: KeyOption;
  /** The property that holds the target's type. By default `<relation>Type`. */
  readonly typeKey?: string;
}

/** What `@MorphOne` and `@MorphMany` take. */
export interface MorphOptions<Entity = Untyped> extends CommonRelationOptions<Entity> {
  /** The target's `MorphTo` relation, which supplies the three options below. */
  readonly inverse?: string;
  /** The target's property that holds this entity's key. */
  readonly foreignKey?: KeyOption;
  /** The target's property that holds this entity's type. */
  readonly typeKey?: string;
  /** What `typeKey` holds in the rows that point at this entity. */
  readonly type?: string;
  /** What `foreignKey` points at. By default the primary key. */
  readonly localKey?: KeyOption;
}

/** A relation that your own SQL loads. Parents reach the callbacks as plain records of their fields. */
export interface CustomRelationOptions<Parent = Untyped, Row = Untyped> extends CommonRelationOptions {
  /** Fetches the rows of all parents at once. */
  load(db: Database, parents: Parent[]): MaybePromise<readonly Row[]>;
  /** The entity that each row becomes, read by column name. */
  readonly entity?: Target;
  /** In place of `entity`: makes each value from its row. */
  map?(row: Row): unknown;
  /** With `rowKey`, pairs rows with parents by equal keys, in linear time. */
  parentKey?(parent: Parent): unknown;
  /** The `parentKey` of the parents that a row belongs to. */
  rowKey?(row: Row): unknown;
  /** In place of the two keys: is tried on every pair. */
  match?(parent: Parent, row: Row): boolean;
  /** A subquery that counts one parent's rows; `parent('id')` refers to that parent's column. */
  count?(db: Database, parent: (field: string) => Expression<unknown>): Expression<unknown>;
}

type LenientCustomOptions = {
  [Name in keyof CustomRelationOptions]: Name extends 'load' | 'map' | 'parentKey' | 'rowKey' | 'match'
    ? Lenient<CustomRelationOptions[Name]>
    : CustomRelationOptions[Name];
};

export type BuiltInRelation =
  | (HasOptions & { readonly kind: 'hasOne' | 'hasMany'; readonly target: Target })
  | (BelongsToOptions & { readonly kind: 'belongsTo'; readonly target: Target })
  | (BelongsToManyOptions & { readonly kind: 'belongsToMany'; readonly target: Target })
  | (MorphToOptions & { readonly kind: 'morphTo'; readonly targets: Readonly<Record<string, Target>> })
  | (MorphOptions & { readonly kind: 'morphOne' | 'morphMany'; readonly target: Target })
  | (LenientCustomOptions & { readonly kind: 'customOne' | 'customMany' })
  | (CommonRelationOptions & { readonly kind: 'inherit' });

/**
 * A reusable kind of relation of your own. It turns its options into a built-in one, most often a custom one.
 *
 * @example
 * const hasLatest: RelationKind<{ target: Target }> = {
 *   define: ({ target }) => ({ kind: 'hasOne', target, constraints: (query) => query.latest() }),
 * };
 */
export interface RelationKind<Options = never> {
  /** Gives the built-in relation for one use of the kind, on that `property` of that `table`'s entity. */
  define(options: Options, place: { readonly table: string; readonly property: string }): BuiltInRelation;
}

export type RelationDeclaration =
  BuiltInRelation | (CommonRelationOptions & { readonly kind: RelationKind; readonly options?: unknown });
