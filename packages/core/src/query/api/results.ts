import type { SplitNames, TargetOf } from './paths';

/**
 * What a query has asked for so far: `{ loads: { posts: … }, extras: { posts_count: number }, selected: { id: true } }`.
 * Calls intersect these descriptions, and `Loaded` builds the result from them once.
 */
export type Extras<State> = State extends { readonly extras: infer Added } ? Added : unknown;

// These two are conditional so that their names dissolve: users' declaration files could not import them.
export type Adding<Name extends string, Value> = [Name] extends [unknown]
  ? { readonly extras: { [Key in Name]: Value } }
  : never;

export type Selecting<Names extends string> = [Names] extends [unknown]
  ? { readonly selected: { [Name in Names as Name extends `${infer Head}.${string}` ? Head : Name]: true } }
  : never;

export type Loading<Path extends string, Inner> = string extends Path
  ? unknown
  : Path extends `${infer Relations}:${infer Fields}`
    ? Loading<Relations, Inner & Selecting<SplitNames<Fields>>>
    : Path extends `${infer Head}.${infer Rest}`
      ? { readonly loads: { [Key in Head]: Loading<Rest, Inner> } }
      : { readonly loads: { [Key in Path]: Inner } };

export type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

declare const partOf: unique symbol;

/** An entity loaded with `select`. Its mapper takes it like a whole one. */
export interface PartOf<Entity> {
  readonly [partOf]: Entity;
}

/**
 * The type of a query's result: the entity, with what the query loaded, counted and selected. It is exported
 * so that inferred types can be written to declaration files; `State` is not for writing by hand.
 *
 * @example
 * const withPosts = () => users.with('posts').firstOrFail();
 * type UserWithPosts = Awaited<ReturnType<typeof withPosts>>;
 */
export type Loaded<Entity, State> = [keyof State] extends [never]
  ? Entity
  : Entity extends unknown
    ? Relations<Entity, State> & Extras<State> & Fields<Entity, State>
    : never;

type Fields<Entity, State> = State extends { readonly selected: infer Selected }
  ? Pick<Entity, keyof Selected & keyof Entity> & PartOf<Entity>
  : [Replaced<Entity, State>] extends [never]
    ? Entity
    : Omit<Entity, Replaced<Entity, State>> & PartOf<Entity>;

/** The relations whose declared type would blur the loaded one: it has fields that were not selected, or is a union. */
type Replaced<Entity, State> = State extends { readonly loads: infer Loads }
  ? {
      [Name in keyof Loads & keyof Entity]: Differs<TargetOf<Entity[Name]>, Loads[Name]> extends true
        ? Name
        : never;
    }[keyof Loads & keyof Entity]
  : never;

type Differs<Target, State> = [keyof State] extends [never]
  ? false
  : 'selected' extends keyof State
    ? true
    : [Target] extends [Intersection<Target>]
      ? [Replaced<Target, State>] extends [never]
        ? false
        : true
      : true;

type Relations<Entity, State> = State extends { readonly loads: infer Loads }
  ? { [Name in keyof Loads & keyof Entity]: LoadedRelation<Entity[Name], Loads[Name]> }
  : unknown;

type LoadedRelation<Value, State> = Value extends undefined
  ? never
  : Value extends null
    ? null
    : Value extends readonly (infer Item)[]
      ? Loaded<Item, State>[]
      : Value extends Iterable<infer Item>
        ? Iterable<Loaded<Item, State>> & Value
        : Loaded<Value, State>;

/** What `paginate` gives. */
export interface Page<Item> {
  /** Empty for a page past the end. */
  data: Item[];
  /** The rows of all pages together. */
  total: number;
  /** Counts from 1. */
  page: number;
  /** The size that was asked for, or the mapper's default. */
  perPage: number;
  /** At least 1, even with no rows. */
  lastPage: number;
}

/** What `simplePaginate` gives. */
export interface SimplePage<Item> {
  /** Empty for a page past the end. */
  data: Item[];
  /** Counts from 1. */
  page: number;
  /** The size that was asked for, or the mapper's default. */
  perPage: number;
  /** Whether a page follows this one. */
  hasMore: boolean;
}

/** What `cursorPaginate` gives. */
export interface CursorPage<Item> {
  /** The rows that follow the cursor. */
  data: Item[];
  /** Gets the next page from `cursorPaginate`; `null` on the last page. */
  nextCursor: string | null;
}

/** One relation that a query loads, with those loaded under it. */
export interface TreeNode {
  /** The relation's property. */
  readonly name: string;
  /** As in `defineMapper`, such as `hasMany`. */
  readonly kind: string;
  /** The names of the entities that it may hold. */
  readonly targets: readonly string[];
  /** The relations that are loaded under it, by name. */
  readonly children: Readonly<Record<string, TreeNode>>;
}

/** What `orm.serialize` makes of a value. Hidden fields and unmapped getters are in this type, but not in the data. */
export type Serialized<Value> = unknown extends Value
  ? unknown
  : Value extends bigint | Date | Uint8Array
    ? string
    : Value extends { toJSON(): infer Json }
      ? Serialized<Json>
      : Value extends ReadonlyMap<unknown, infer Item>
        ? Record<string, Serialized<Item>>
        : Value extends object
          ? Value extends Iterable<infer Item>
            ? Serialized<Item>[]
            : {
                -readonly [
                  Key in keyof Value as Key extends symbol
                    ? never
                    : Value[Key] extends (...args: never[]) => unknown
                      ? never
                      : Key
                ]: Serialized<Value[Key]>;
              }
          : Value;
