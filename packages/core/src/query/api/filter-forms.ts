import type { Expression } from 'kysely';
import type {
  Comparison,
  Field,
  JsonPath,
  JsonScalar,
  Named,
  Operand,
  OperandFor,
  Operator,
  Relation,
  Target,
  TextMatchOptions,
  ValueOf,
  Values,
} from './operands';
import type { Checked } from './paths';
import type { Constraint, ConstraintsByType, Query, QueryOf } from './query';
import type { ArgumentsOf, Hosted, MethodOf, MethodsNamed } from './scopes';

/** The forms of `where`. `Next` is the query that results, and `Host` the mapper that it started from. */
export interface Where<Shape, State, Next, Host> {
  <Path extends string>(field: Field<Shape, State, Path>, value: NoInfer<Operand<Shape, State, Path>>): Next;
  <Path extends string, Op extends Operator>(
    field: Field<Shape, State, Path>,
    operator: Op,
    value: NoInfer<OperandFor<Op, Operand<Shape, State, Path>>>,
  ): Next;
  (
    condition:
      | Expression<unknown>
      | ((query: Query<Shape, State, Shape, Host>) => QueryOf<unknown>)
      | Values<Named<Shape, State>>,
  ): Next;
  // The compiler may report only the last overload, so this one explains a mistaken field or value too.
  /** A named filter of the mapper class. */
  <Mapper, Name extends string>(
    this: Hosted<Mapper>,
    filter: Checked<Name, MethodsNamed<Mapper, 'filter'> | Field<Shape, State, Name>>,
    value: NoInfer<
      Name extends MethodsNamed<Mapper, 'filter'>
        ? ArgumentsOf<MethodOf<Mapper, 'filter', Name>>[0]
        : Operand<Shape, State, Name>
    >,
  ): Next;
}

export type WhereField<Shape, State, Next> = <Path extends string>(field: Field<Shape, State, Path>) => Next;

export type WhereIn<Shape, State, Next> = <Path extends string>(
  field: Field<Shape, State, Path>,
  values: NoInfer<readonly Operand<Shape, State, Path>[]>,
) => Next;

export type WhereBetween<Shape, State, Next> = <Path extends string>(
  field: Field<Shape, State, Path>,
  bounds: NoInfer<readonly [Operand<Shape, State, Path>, Operand<Shape, State, Path>]>,
) => Next;

export interface WhereColumn<Shape, State, Next> {
  <Left extends string, Right extends string>(
    left: Field<Shape, State, Left>,
    right: Field<Shape, State, Right>,
  ): Next;
  <Left extends string, Right extends string>(
    left: Field<Shape, State, Left>,
    operator: Comparison,
    right: Field<Shape, State, Right>,
  ): Next;
}

export type WhereText<Shape, State, Next> = <Path extends string>(
  field: Field<Shape, State, Path>,
  text: string,
  options?: TextMatchOptions,
) => Next;

export interface WhereJson<Shape, State, Next> {
  <Path extends string>(field: Field<Shape, State, Path>, path: JsonPath, value: JsonScalar): Next;
  <Path extends string>(
    field: Field<Shape, State, Path>,
    path: JsonPath,
    operator: Comparison,
    value: JsonScalar,
  ): Next;
}

export type WhereArrayContains<Shape, State, Next> = <Path extends string>(
  field: Field<Shape, State, Path>,
  item: NoInfer<NonNullable<ValueOf<Shape, Path>> extends readonly (infer Item)[] ? Item : JsonScalar>,
) => Next;

export type Has<Shape, Next> = <Path extends string>(
  relation: Relation<Shape, Path>,
  operator?: Comparison,
  count?: number,
) => Next;

export type WhereHas<Shape, Next> = <Path extends string>(
  relation: Relation<Shape, Path>,
  constraint?: Constraint<Target<Shape, Path>> | ConstraintsByType,
) => Next;
