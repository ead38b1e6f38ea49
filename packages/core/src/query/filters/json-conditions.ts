import { InvalidQueryError } from '../../errors';
import { jsonCodec } from '../../fields/json';
import { describe } from '../../support/messages';
import { toList } from '../../support/objects';
import { toComparison } from './comparisons';
import { type Condition, not, or, test } from './condition';
import { checkDepth } from '../plan/limits';
import { unsuited } from '../plan/operands';
import type { Operand } from '../plan/plan';

const LARGEST_INDEX = 2 ** 31 - 1;

/** Each key is quoted, so that dots, quotes and wildcards in it stay text. The path is bound, never pasted. */
function pathTexts({ column }: Operand, path: unknown): string[] {
  const steps = toList(path);
  checkDepth(steps.length);
  const text = Array.from(steps, (step) => {
    if (typeof step === 'string') return `.${String(column.operand(step, jsonCodec))}`;
    if (typeof step === 'number' && Number.isInteger(step) && step >= 0 && step <= LARGEST_INDEX)
      return `[${step}]`;
    throw new InvalidQueryError(
      `A step of a JSON path is a key or an index of 0 or more, not ${typeof step === 'number' ? step : describe(step)}.`,
    );
  });
  const upTo = (end: number): string => `$${text.slice(0, end).join('')}`;
  return [upTo(steps.length), ...steps.flatMap((step, index) => (step === 0 ? upTo(index) : []))];
}

function scalarJson({ column }: Operand, value: unknown): string {
  const text = column.operand(value, jsonCodec) as string;
  if (typeof value !== 'object') return text;
  throw column.invalid(`JSON is compared with a string, a number or a boolean, not with ${describe(value)}`);
}

/** A value only matches JSON of its own type. Null matches both JSON's null and a missing path. */
export function jsonCondition(operand: Operand, path: unknown, given: unknown, value: unknown): Condition {
  if (operand.column.kind !== 'json')
    throw unsuited(operand.column, 'used with whereJson', "Name a 'json' field.");
  const operator = toComparison(given);
  const paths = pathTexts(operand, path);
  if (value === null && (operator === '=' || operator === '<>')) {
    const missing = test('json null', [operand], paths);
    return operator === '=' ? missing : not(missing);
  }
  const text = scalarJson(operand, value);
  const type = typeof value as 'string' | 'number' | 'boolean';
  return test(`json ${type}`, [operand], [type === 'boolean' ? text : value, ...paths], operator);
}

export function arrayContains(operand: Operand, item: unknown): Condition {
  const { column } = operand;
  if (column.kind === 'json') return test('array contains', [operand], [scalarJson(operand, item)]);
  if (!column.codec.item)
    throw unsuited(
      column,
      'used with whereArrayContains',
      "Name a 'simpleArray', 'arrayOf' or 'json' field.",
    );
  const encoded = column.operand(item, column.codec.item);
  if (column.kind === 'nativeArray') return test('array contains', [operand], [encoded]);
  const text = String(encoded);
  // No item holds a comma, and text with one would match two neighbours.
  if (text === '' || text.includes(',')) return test('array contains', [operand], [',,,']);
  // Other programs write a whole second without its fraction.
  const spellings = column.codec.item.kind === 'instant' ? [text, text.replace(/\.000$/, '')] : [text];
  return or(spellings.map((spelling) => test('array contains', [operand], [`,${spelling},`])));
}
