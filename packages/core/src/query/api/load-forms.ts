import type { IsUntyped, Lenient, Untyped } from '../../support/untyped';
import type { Counted, Field, Load, Target, ValueOf } from './operands';
import type { AliasOf, RelationName, Step } from './paths';
import type { Constraint, ConstraintsByType, Query, QueryOf } from './query';
import type { Adding, Intersection, Loaded, Loading } from './results';

type StateOf<Callback> = Callback extends (query: never) => QueryOf<infer State> ? State : unknown;
type Summed<Shape, Text extends string, Name extends string, Summary extends string> =
  AliasOf<
    Text,
    `${Summary}_${AliasOf<Name, ''> extends `${infer Snake}_` ? Snake : never}`
  > extends infer Alias extends string
    ? Adding<
        Alias,
        Summary extends 'avg'
          ? number | null
          : Summary extends 'sum'
            ? NonNullable<ValueOf<Target<Shape, Text>, Name>>
            : ValueOf<Target<Shape, Text>, Name> | null
      >
    : never;

/** The object form: constraints by path, or by name and alias. */
export type LoadMap<Shape, Paths extends string> = {
  readonly [Path in Paths]: Path extends Load<Shape, Path> ? Constraint<Target<Shape, Path>> : never;
};
type CountMap<Shape, Names extends string> = {
  readonly [Text in Names]: Text extends Counted<Shape, Text> ? Constraint<Target<Shape, Text>> : never;
};

/**
 * The list form: names, and objects of constraints. TypeScript cannot infer the keys of an object in a list
 * before it types the callbacks there, so those get their types from this spelled-out map, two steps deep.
 */
export type Entry<Shape> = string | (IsUntyped<Shape> extends true ? ConstraintsByType : EntryMap<Shape>);
type EntryMap<Shape> = {
  readonly [Text in EntryPath<Shape, RelationName<Shape>>]?: Constraint<Target<Shape, Text>>;
} & { readonly [deeper: `${string}.${string}.${string}`]: Lenient<Constraint<Untyped>> | undefined };
type EntryPath<Shape, Name extends string> = Name extends unknown
  ? Name | `${Name} as ${string}` | `${Name}:${string}` | `${Name}.${RelationName<Step<Shape, Name>>}`
  : never;
type EntryNames<Given> = Given extends string ? (string extends Given ? never : Given) : keyof Given & string;
type Refusing<Names, Valid> = [Names] extends [Valid] ? unknown : readonly Valid[];
export type ValidLoads<Shape, List extends readonly unknown[]> = NoInfer<
  Refusing<EntryNames<Certain<List>>, Load<Shape, EntryNames<Certain<List>>>>
>;
type ValidCounts<Shape, List extends readonly unknown[]> = NoInfer<
  Refusing<EntryNames<Certain<List>>, Counted<Shape, EntryNames<Certain<List>>>>
>;
/** A list of unknown length may hold any of its names, so it promises none, and is checked at run time. */
type Certain<List extends readonly unknown[]> = number extends List['length'] ? never : List[number];
export type LoadingEntries<Given> = Intersection<
  Given extends string
    ? Loading<Given, unknown>
    : { [Path in keyof Given & string]: Loading<Path, StateOf<Given[Path]>> }[keyof Given & string]
>;
export type LoadingList<List extends readonly unknown[]> = LoadingEntries<Certain<List>>;

export interface WithCount<Entity, State, Shape, Mapper, Suffix extends string, Value> {
  <Text extends string>(
    relation: Counted<Shape, Text>,
    constraint?: Constraint<Target<Shape, Text>> | ConstraintsByType,
  ): Query<Entity, State & Adding<AliasOf<Text, Suffix>, Value>, Shape, Mapper>;
  <const List extends readonly Entry<Shape>[]>(
    relations: List & ValidCounts<Shape, List>,
  ): Query<Entity, State & Adding<AliasOf<EntryNames<Certain<List>>, Suffix>, Value>, Shape, Mapper>;
  <Names extends string>(
    constraints: CountMap<Shape, Names>,
  ): Query<Entity, State & Adding<AliasOf<Names, Suffix>, Value>, Shape, Mapper>;
  // Reached only by mistakes, as the last overload of `with` is.
  <Text extends string, Keys extends string>(
    relations:
      | Counted<Shape, Text>
      | readonly Counted<Shape, Text>[]
      | (string extends Keys ? never : CountMap<Shape, Keys>),
  ): Query<Entity, State, Shape, Mapper>;
}

export type WithSummary<Entity, State, Shape, Mapper, Summary extends string> = <
  Text extends string,
  Name extends string,
>(
  relation: Counted<Shape, Text>,
  field: Field<Target<Shape, Text>, unknown, Name>,
  constraint?: Constraint<Target<Shape, Text>>,
) => Query<Entity, State & Summed<Shape, Text, Name, Summary>, Shape, Mapper>;

/** `mapper.load`, which takes the forms of `with`. */
export interface LoadOnto<Entity, Shape, Options> {
  <Given extends Entity | readonly Entity[] | ReadonlySet<Entity>, Path extends string>(
    entities: Given,
    path: Load<Shape, Path>,
    options?: Options,
  ): Promise<LoadedEach<Given, Loading<Path, unknown>>>;
  <
    Given extends Entity | readonly Entity[] | ReadonlySet<Entity>,
    const List extends readonly Entry<Shape>[],
  >(
    entities: Given,
    relations: List & ValidLoads<Shape, List>,
    options?: Options,
  ): Promise<LoadedEach<Given, LoadingList<List>>>;
  <Given extends Entity | readonly Entity[] | ReadonlySet<Entity>, Paths extends string, Callbacks>(
    entities: Given,
    constraints: LoadMap<Shape, Paths> & Callbacks,
    options?: Options,
  ): Promise<LoadedEach<Given, LoadingEntries<Callbacks>>>;
}
type LoadedEach<Given, State> = Given extends readonly (infer Item)[]
  ? Loaded<Item, State>[]
  : Given extends ReadonlySet<infer Member>
    ? Set<Loaded<Member, State>>
    : Loaded<Given, State>;
