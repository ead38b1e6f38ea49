import type { PatternPart } from '../../adapter/dialects/dialect';
import { InvalidQueryError } from '../../errors';
import { textCodec } from '../../fields/text';
import { describe, quote } from '../../support/messages';
import {
  and,
  compare,
  type Condition,
  inList,
  isNull,
  not,
  or,
  type SqlComparison,
  test,
  unknownForZero,
} from './condition';
import { checkWildcardCount } from '../plan/limits';
import { amongInstants, compareInstant } from './instants';
import { checkComparable, isNumeric, isTextual, unsuited } from '../plan/operands';
import type { Operand, Plan } from '../plan/plan';

const COMPARISONS = ['=', '!=', '<>', '<', '<=', '>', '>='];
const OPERATORS = [...COMPARISONS, 'like', 'not like', 'ilike', 'in', 'not in'];
const ANY_TEXT = textCodec({ type: 'text' });
// SQLite refuses longer patterns.
const LONGEST_PATTERN = 10_000;

function checkOperator(operator: unknown, known: readonly string[]): string {
  const name = typeof operator === 'string' ? operator.toLowerCase() : '';
  if (known.includes(name)) return name === '!=' ? '<>' : name;
  throw new InvalidQueryError(`${quote(operator)} is not an operator here. Use one of: ${known.join(', ')}.`);
}

export function toComparison(operator: unknown): SqlComparison {
  return checkOperator(operator, COMPARISONS) as SqlComparison;
}

export function comparison(plan: Plan, operand: Operand, given: unknown, value: unknown): Condition {
  const operator = given === '=' ? given : checkOperator(given, OPERATORS);
  if (operator === 'in') return among(plan, operand, value);
  if (operator === 'not in') return not(among(plan, operand, value));
  if (operator.endsWith('like')) {
    const matches = like(plan, operand, parsePattern(textOperand(operand, value)), operator === 'ilike');
    return operator === 'not like' ? not(matches) : matches;
  }
  if (value === null) {
    if (operator === '=' || operator === '<>')
      return operator === '=' ? isNull(operand) : not(isNull(operand));
    throw operand.column.invalid(`null cannot be compared with ${operator}; use whereNull or whereNotNull`);
  }
  const { column } = operand;
  if (Array.isArray(value) && !column.codec.base && !column.codec.item && column.kind !== 'json')
    throw column.invalid('expected one value, but got an array; to match any of several, use whereIn');
  const encoded = column.operand(value);
  checkComparable(column);
  const compared = (column.kind === 'instant' ? compareInstant : compare)(
    operand,
    operator as SqlComparison,
    encoded,
  );
  return unknownForZero(operand, compared);
}

/** A null in the list matches NULL, as it does in `where`; SQL's own NOT IN would then match nothing. */
export function among(plan: Plan, operand: Operand, values: unknown): Condition {
  const { column } = operand;
  if (!Array.isArray(values)) throw column.invalid(`expected a list of values, but got ${describe(values)}`);
  checkComparable(column);
  const encoded = Array.from(values as unknown[]).flatMap((value) =>
    value === null ? [] : [column.operand(value)],
  );
  const found =
    column.kind === 'instant'
      ? amongInstants(plan.model, operand, encoded)
      : inList(plan.model, [operand], [encoded]);
  const listed = encoded.length > 0 ? unknownForZero(operand, found) : found;
  return encoded.length < values.length ? or([listed, isNull(operand)]) : listed;
}

export function between(plan: Plan, operand: Operand, bounds: unknown): Condition {
  if (!Array.isArray(bounds) || bounds.length !== 2)
    throw operand.column.invalid('whereBetween takes its bounds as [low, high]');
  return and([comparison(plan, operand, '>=', bounds[0]), comparison(plan, operand, '<=', bounds[1])]);
}

export function columnComparison(left: Operand, operator: unknown, right: Operand): Condition {
  const [a, b] = [left.column, right.column];
  checkComparable(a);
  if (a.kind !== b.kind && !(isNumeric(a) && isNumeric(b)) && !(isTextual(a) && isTextual(b))) {
    throw unsuited(a, `compared with ${b.name} (${b.kind})`, 'Compare fields of one type, or write sql`…`.');
  }
  return unknownForZero(
    left,
    unknownForZero(right, test('columns', [left, right], [], toComparison(operator))),
  );
}

export function textOperand({ column }: Operand, value: unknown): string {
  if (!isTextual(column)) throw unsuited(column, 'searched as text', 'Name a text field.');
  const text = column.operand(value, ANY_TEXT) as string;
  if (text.length > LONGEST_PATTERN)
    throw new InvalidQueryError(`A search text can be at most ${LONGEST_PATTERN} characters long.`);
  return text;
}

export function like(
  plan: Plan,
  operand: Operand,
  parts: readonly PatternPart[],
  caseInsensitive: boolean,
): Condition {
  const patterns = plan.model.connection.dialect.expressions.patterns(parts, caseInsensitive);
  return test(caseInsensitive ? 'ilike' : 'like', [operand], patterns);
}

/** `%` and `_` are wildcards, and a backslash makes the next character literal. */
function parsePattern(pattern: string): PatternPart[] {
  const parts = Array.from(pattern.matchAll(/\\([^])|%+|[^]/gu), ([[first], escaped]): PatternPart =>
    first === '%' || first === '_' ? first : { text: escaped ?? first },
  );
  checkWildcardCount(parts.filter((part) => part === '%').length);
  return parts;
}
