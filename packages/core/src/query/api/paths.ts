type Callable = (...args: never[]) => unknown;
type Scalar = string | number | bigint | boolean | symbol | Date | Uint8Array | Callable;

/** What a relation's property holds, one at a time. */
export type TargetOf<Value> = Value extends Scalar | null | undefined
  ? never
  : Value extends Iterable<infer Item>
    ? Item
    : Value;

/**
 * The properties that a query can name.
 *
 * @example
 * const sortedBy = (field: FieldName<Post>) => posts.orderBy(field).get();
 */
export type FieldName<Shape> = {
  [Key in keyof Shape]-?: Shape[Key] extends Callable ? (unknown extends Shape[Key] ? Key : never) : Key;
}[keyof Shape] &
  string;

/** The properties that hold objects. A plain class does not tell relations from JSON, so the rest is checked at run time. */
export type RelationName<Shape> = Shape extends unknown
  ? {
      [Key in keyof Shape]-?: [Exclude<TargetOf<Shape[Key]>, Scalar>] extends [never] ? never : Key;
    }[keyof Shape] &
      string
  : never;

export type Step<Shape, Name> = Shape extends unknown
  ? Name extends keyof Shape
    ? TargetOf<Shape[Name]>
    : never
  : never;

/** `Path` if it is valid, else what it could have been. Paths are checked step by step, never enumerated. */
export type RelationPath<Shape, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? Head extends RelationName<Shape>
    ? `${Head}.${RelationPath<Step<Shape, Head>, Rest>}`
    : RelationName<Shape>
  : Path extends RelationName<Shape>
    ? Path
    : RelationName<Shape>;

export type FieldPath<Shape, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? Head extends RelationName<Shape>
    ? `${Head}.${FieldPath<Step<Shape, Head>, Rest>}`
    : FieldName<Shape>
  : Shape extends unknown
    ? Path extends FieldName<Shape>
      ? Path
      : FieldName<Shape>
    : never;

/** The entity at the end of a relation path. */
export type TargetAt<Shape, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? TargetAt<Step<Shape, Head>, Rest>
  : Step<Shape, Path>;

export type ValueAt<Shape, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? ValueAt<Step<Shape, Head>, Rest>
  : Shape extends unknown
    ? Path extends keyof Shape
      ? Shape[Path]
      : never
    : never;

export type Trim<Text extends string> = Text extends ` ${infer Rest}`
  ? Trim<Rest>
  : Text extends `${infer Rest} `
    ? Trim<Rest>
    : Text;

export type SplitNames<List extends string> = List extends `${infer First},${infer Rest}`
  ? Trim<First> | SplitNames<Rest>
  : Trim<List>;

/** A relation path, which may end in `:field,field`. */
export type LoadPath<Shape, Path extends string> = Path extends `${infer Relations}:${infer Fields}`
  ? SplitNames<Fields> extends FieldName<TargetAt<Shape, Relations>>
    ? `${RelationPath<Shape, Relations>}:${Fields}`
    : `${Relations}:${FieldName<TargetAt<Shape, Relations>>}`
  : RelationPath<Shape, Path>;

export type WithoutFields<Path extends string> = Path extends `${infer Relations}:${string}`
  ? Relations
  : Path;

/** A relation's name, which may end in ` as alias`. */
export type Aliased<Shape, Text extends string> = Text extends `${infer Name} as ${infer Alias}`
  ? `${Name extends RelationName<Shape> ? Name : RelationName<Shape>} as ${Alias}`
  : Text extends RelationName<Shape>
    ? Text
    : RelationName<Shape>;

export type WithoutAlias<Text extends string> = Text extends `${infer Name} as ${string}` ? Name : Text;

type IsUpper<Letter extends string> = Letter extends Lowercase<Letter> ? false : true;

/** Mirrors `snakeCase`: a capital starts a word after a small letter or a digit, or before a small letter. */
export type SnakeCase<
  Text extends string,
  Previous extends string = '',
> = Text extends `${infer Letter}${infer Rest}`
  ? `${StartsWord<Previous, Letter, Rest> extends true ? '_' : ''}${Letter extends '.' ? '_' : Lowercase<Letter>}${SnakeCase<Rest, Letter>}`
  : '';

type StartsWord<Previous extends string, Letter extends string, Rest extends string> =
  IsUpper<Letter> extends false
    ? false
    : Previous extends '' | '_'
      ? false
      : IsUpper<Previous> extends false
        ? true
        : Rest extends `${infer Next}${string}`
          ? Next extends Uppercase<Next>
            ? false
            : true
          : false;

export type AliasOf<Text extends string, Suffix extends string> = Text extends `${string} as ${infer Alias}`
  ? Trim<Alias>
  : `${SnakeCase<Text>}_${Suffix}`;

/** Lets `Given` be inferred, while an error lists `Valid`: `& string` makes it show the names, not their alias. */
export type Checked<Given, Valid> = Given extends Valid ? Given : Valid & string;
