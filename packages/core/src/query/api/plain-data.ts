import type { IsUntyped } from '../../support/untyped';
import type { Field, Widened } from './operands';
import type { FieldName, RelationName, Step, TargetOf } from './paths';

type Whole = string | number | bigint | boolean | symbol | Date | Uint8Array | null | undefined;

/**
 * Plain data for an entity: its fields, and its embedded values and relations as data or as instances. Every key is
 * optional, since a class cannot show which fields have defaults.
 *
 * @example
 * const publish = (data: Data<Post>) => orm.mapper(Post).create({ ...data, published: true });
 */
export type Data<Shape> =
  IsUntyped<Shape> extends true
    ? Readonly<Record<string, unknown>>
    : { readonly [Name in FieldName<Shape>]?: DataValue<Shape[Name & keyof Shape]> };

type DataValue<Value> = unknown extends Value
  ? unknown
  : Value extends Whole
    ? Widened<Value>
    : Value extends Iterable<infer Item>
      ? Value | Iterable<DataValue<Item>>
      : Value | Data<Value>;

/** An inferred argument gets no check for excess properties, so this makes one at every depth. */
export type OnlyKnown<Given, Shape> =
  IsUntyped<Shape> extends true
    ? unknown
    : Given extends Shape
      ? unknown
      : {
          readonly [Name in keyof Given]: Name extends FieldName<Shape>
            ? KnownValue<Given[Name], TargetOf<Shape[Name & keyof Shape]>>
            : Name extends 'pivot'
              ? unknown
              : FieldName<Shape>[];
        };

type KnownValue<Given, Target> = [Target] extends [never]
  ? unknown
  : Given extends Whole
    ? Given
    : Given extends readonly (infer Item)[]
      ? readonly (Item extends Whole ? Item : Item & OnlyKnown<Item, Target>)[]
      : Given extends Iterable<unknown>
        ? Given
        : OnlyKnown<Given, Target>;

/** The optional properties of the entity that all of the data sets. */
type Held<Shape, Given> = {
  [Name in keyof Given & RelationName<Shape>]: undefined extends Given[Name]
    ? never
    : undefined extends Shape[Name & keyof Shape]
      ? Name
      : never;
}[keyof Given & RelationName<Shape>];

/** Describes data as a query would describe its loads, so that `Loaded` can type the result. */
export type Holds<Shape, Given> = [Held<Shape, Given>] extends [never]
  ? unknown
  : {
      readonly loads: {
        [Name in Held<Shape, Given>]: Holds<Step<Shape, Name>, TargetOf<Given[Name & keyof Given]>>;
      };
    };

export interface MakeOptions {
  /** Fields that a behaviour owns and that the data may set all the same, such as `createdAt` or `posts.tenantId`. */
  readonly allow?: readonly string[];
}

export interface FillOptions<Shape, Path extends string> {
  /** The fields that the data may set. Its other keys are skipped. */
  readonly only: readonly Field<Shape, unknown, Path>[];
}
