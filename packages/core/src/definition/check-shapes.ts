import { DefinitionError } from '../errors';
import { describe } from '../support/messages';
import { isPlainObject, type Properties } from '../support/objects';
import { isSqlExpression } from '../support/sql-expression';
import type { FieldAccess } from './field-options';
import type { Refuse } from './refusal';

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isFunction = (value: unknown): boolean => typeof value === 'function';

const SHAPES = {
  'true or false': (value: unknown): boolean => typeof value === 'boolean',
  text: isText,
  'true or a name': (value: unknown): boolean => typeof value === 'boolean' || isText(value),
  'a name or false': (value: unknown): boolean => value === false || isText(value),
  'a name or a list of names': (value: unknown): boolean =>
    Array.isArray(value) ? value.every(isText) : isText(value),
  'a function': isFunction,
  'an sql`…` expression': isSqlExpression,
  'a list': Array.isArray,
  'an object': isPlainObject,
  'an object of functions': (value: unknown): boolean =>
    isPlainObject(value) && Object.values(value).every(isFunction),
};

/** The names of the options that take each kind of value. */
export type Shapes = Readonly<Partial<Record<keyof typeof SHAPES, readonly string[]>>>;

/** Without the compiler's help, `nullable: 'yes'` would be ignored, or fail far from its cause. */
export function checkShapes(subject: string, options: object, shapes: Shapes): void {
  let shape: keyof Shapes;
  for (shape in shapes) {
    for (const name of shapes[shape] ?? []) {
      const value = (options as Properties)[name];
      if (value === undefined || SHAPES[shape](value)) continue;
      throw new DefinitionError(`${subject}: \`${name}\` must be ${shape}, but got ${describe(value)}.`);
    }
  }
}

/** A class where `() => Class` belongs would be called without `new`. */
export function isThunk(value: unknown): boolean {
  return typeof value === 'function' && !/^class\b/.test(Function.prototype.toString.call(value));
}

export function checkAccess(access: FieldAccess | undefined, refuse: Refuse): void {
  if (access !== undefined && (typeof access?.get !== 'function' || typeof access.set !== 'function'))
    refuse('`access` needs both a `get` and a `set` function.');
}
