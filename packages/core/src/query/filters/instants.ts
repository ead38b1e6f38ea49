import type { Scalar } from '../../fields/codec';
import type { Model } from '../../model/model';
import type { Operand } from '../plan/plan';
import { and, compare, type Condition, or, type SqlComparison, test } from './condition';

// A column may hold finer times than a Date does. Each loads as its millisecond, so a Date stands for all of them.

const MOST_RANGES = 32;

/** The last time that loads as this one. */
function endOf({ column }: Operand, instant: Scalar): string {
  return String(instant).replace(/\.\d{3}/, column.support.looseTypes ? '$&999999' : '$&999');
}

export function compareInstant(operand: Operand, operator: SqlComparison, instant: Scalar): Condition {
  if (operator === '<' || operator === '>=') return compare(operand, operator, instant);
  const end = endOf(operand, instant);
  if (operator === '=') return and([compare(operand, '>=', instant), compare(operand, '<=', end)]);
  if (operator === '<>') return or([compare(operand, '<', instant), compare(operand, '>', end)]);
  return compare(operand, operator, end);
}

/** An index serves a short list by a range for each instant, and a long one by the range that they all lie in. */
export function amongInstants(model: Model, operand: Operand, instants: readonly Scalar[]): Condition {
  if (instants.length <= MOST_RANGES) return or(instants.map((one) => compareInstant(operand, '=', one)));
  const sorted = instants.toSorted();
  return and([
    compareInstant(operand, '>=', sorted[0]),
    compareInstant(operand, '<=', sorted[sorted.length - 1]),
    test(
      'list to the millisecond',
      [operand],
      model.connection.dialect.lists.bind([sorted], [operand.column]),
    ),
  ]);
}
