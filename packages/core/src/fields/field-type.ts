import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';

// prettier-ignore
export const BUILT_IN_TYPES = [
  'string', 'text', 'uuid', 'enum',
  'integer', 'smallint', 'tinyint', 'bigint', 'double', 'float', 'decimal', 'boolean',
  'date', 'time', 'dateTime', 'dateTimeTz', 'unixTime',
  'binary', 'blob', 'json', 'simpleArray', 'arrayOf',
] as const;

export type BuiltInType = (typeof BUILT_IN_TYPES)[number];

/** The types that hold a `Date`. */
export const TIME_TYPES: readonly string[] = ['dateTimeTz', 'dateTime', 'unixTime'];

/** A value object's type, made by `defineType`. Neither function ever sees `null`. */
export interface CustomType<Value = unknown, Base = unknown> {
  /** The built-in type that holds the value. The field's options, such as `length`, apply to it. */
  readonly base: BuiltInType;
  /** Turns a value object, or a filter's operand, into a value of the base type. */
  toDatabase(value: Value): Base;
  /** Makes the value object from a value of the base type. */
  fromDatabase(value: Base): Value;
}

/** The name of a built-in type, or the result of `defineType`. */
export type FieldType = BuiltInType | CustomType;

/** What an entity holds for each built-in type. */
export type BuiltInValue<Type extends BuiltInType> = Type extends 'bigint'
  ? bigint
  : Type extends 'integer' | 'smallint' | 'tinyint' | 'double' | 'float'
    ? number
    : Type extends 'boolean'
      ? boolean
      : Type extends 'dateTime' | 'dateTimeTz' | 'unixTime'
        ? Date
        : Type extends 'binary' | 'blob'
          ? Buffer
          : Type extends 'json' | 'arrayOf'
            ? unknown
            : Type extends 'simpleArray'
              ? string[]
              : string;

/**
 * Makes a field type for a value object. Filter operands go through it too.
 *
 * @example
 * const emailType = defineType({
 *   base: 'string',
 *   toDatabase: (email: Email) => email.address,
 *   fromDatabase: (address) => new Email(address),
 * });
 */
export function defineType<
  Value,
  Type extends BuiltInType,
  Base extends BuiltInValue<Type> = BuiltInValue<Type>,
>(options: {
  readonly base: Type;
  readonly toDatabase: (value: Value) => NoInfer<Base> | BuiltInValue<Type>;
  readonly fromDatabase: (value: Base) => Value;
}): CustomType<Value> {
  checkOptions('defineType', options, ['base', 'toDatabase', 'fromDatabase'], DefinitionError);
  if (!BUILT_IN_TYPES.includes(options.base)) {
    throw new DefinitionError(
      `defineType: ${quote(options.base)} is not a built-in type. ${suggest(options.base, BUILT_IN_TYPES)}`,
    );
  }
  if (!isCustomType(options)) {
    throw new DefinitionError('defineType needs both a toDatabase and a fromDatabase function.');
  }
  return Object.freeze({ ...options }) as CustomType<Value>;
}

export function isCustomType(type: unknown): type is CustomType {
  const candidate = type as Partial<CustomType> | null | undefined;
  return typeof candidate?.toDatabase === 'function' && typeof candidate.fromDatabase === 'function';
}

export function baseTypeOf(type: FieldType): BuiltInType {
  return typeof type === 'string' ? type : type.base;
}
