import type { IsUntyped, Untyped } from '../../support/untyped';
import type {
  Aliased,
  Checked,
  FieldName,
  FieldPath,
  LoadPath,
  RelationPath,
  TargetAt,
  ValueAt,
  WithoutAlias,
  WithoutFields,
} from './paths';
import type { Extras } from './results';

export type Comparison = '=' | '!=' | '<>' | '<' | '<=' | '>' | '>=';
export type Operator = Comparison | 'like' | 'not like' | 'ilike' | 'in' | 'not in';
export type Direction = 'asc' | 'desc';

/**
 * A primary key: its value, or an object of properties when it is composite.
 *
 * @example
 * const titleOf = async (key: Key) => (await posts.findOrFail(key)).title;
 */
export type Key = string | number | bigint | object;

/** One object key or array index, or several in a row. A key is always literal. */
export type JsonPath = string | number | readonly (string | number)[];
export type JsonScalar = string | number | boolean | null;

export interface LockOptions {
  /** Leaves out the rows that another transaction has locked. */
  readonly skipLocked?: boolean;
  /** Throws `LockUnavailableError` rather than wait for a lock. */
  readonly noWait?: boolean;
}

export interface TextMatchOptions {
  /** Matches as `ilike` does. */
  readonly caseInsensitive?: boolean;
}

export type Named<Shape, State> = IsUntyped<Shape> extends true ? Untyped : Shape & Extras<State>;
export type Field<Shape, State, Path extends string> =
  IsUntyped<Shape> extends true ? Path : Checked<Path, FieldPath<Named<Shape, State>, Path>>;
export type Relation<Shape, Path extends string> =
  IsUntyped<Shape> extends true ? Path : Checked<Path, RelationPath<Shape, Path>>;
export type Load<Shape, Path extends string> =
  IsUntyped<Shape> extends true ? Path : Checked<Path, LoadPath<Shape, Path>>;
export type Counted<Shape, Text extends string> =
  IsUntyped<Shape> extends true ? Text : Checked<Text, Aliased<Shape, Text>>;
export type Target<Shape, Path extends string> =
  IsUntyped<Shape> extends true ? Untyped : TargetAt<Shape, WithoutAlias<WithoutFields<Path>>>;
export type ValueOf<Shape, Path extends string> =
  IsUntyped<Shape> extends true ? unknown : Exclude<ValueAt<Shape, Path>, undefined>;
export type Widened<Value> = Value extends bigint ? bigint | number : Value;
export type Operand<Shape, State, Path extends string> = Widened<ValueOf<Named<Shape, State>, Path>>;
export type OperandFor<Op, Value> = Op extends 'in' | 'not in'
  ? readonly Value[]
  : Op extends Comparison
    ? Value
    : string;
export type Values<Shape> = { readonly [Name in FieldName<Shape>]?: Widened<Shape[Name & keyof Shape]> };
