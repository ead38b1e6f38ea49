import { DefinitionError, type FieldOptions, type FieldType } from '@holloway/core';
import { isCustomType } from '@holloway/core/internal';
import { type MemberDecorator, memberDecorator } from '../metadata/member-decorator';

/**
 * Maps a property to a column.
 *
 * @example
 * ```ts
 * @Field('string', { nullable: true, unique: true }) email: string | null = null;
 * ```
 */
export function Field(type: FieldType, options?: FieldOptions): MemberDecorator;
// The compiler may report only the last overload, so that one takes a type too, to explain a mistaken one.
/**
 * Maps a property whose type `emitDecoratorMetadata` gives: a `string`, `number` (as an integer), `bigint`,
 * `boolean`, `Date` or `Buffer`.
 *
 * @example
 * ```ts
 * @Field({ length: 80 }) title!: string;
 * ```
 */
export function Field(options?: FieldOptions | FieldType): MemberDecorator;
export function Field(...given: [(FieldType | FieldOptions)?, FieldOptions?]): MemberDecorator {
  if (isDecorating(given)) throw new DefinitionError("@Field needs its parentheses, as in @Field('string').");
  const [first, second] = given;
  if (given.length === 0 || (given.length === 1 && typeof first === 'object' && !isCustomType(first))) {
    return memberDecorator({ role: 'field', options: first });
  }
  return memberDecorator({ role: 'field', type: first, options: second });
}

/** Whether these are the arguments that a legacy or a standard decorator gets. */
function isDecorating([first, second]: readonly unknown[]): boolean {
  if (typeof second === 'string') return typeof first === 'object' && !isCustomType(first);
  return typeof second === 'object' && second !== null && 'addInitializer' in second;
}
