import { InvalidQueryError, UnknownFieldError } from '../../errors';
import { describe, quote } from '../../support/messages';
import { isSqlExpression } from '../../support/sql-expression';
import { checkKeyed } from '../filters/keys';
import { checkTermCount } from './limits';
import { checkComparable, findOperand, operandOf } from './operands';
import { splitPath } from './paths';
import { type Order, type Plan, revise } from './plan';

export function addOrder(plan: Plan, field: unknown, direction: unknown): Plan {
  const name = typeof direction === 'string' ? direction.toLowerCase() : direction;
  if (name !== undefined && name !== 'asc' && name !== 'desc') {
    throw new InvalidQueryError(`${quote(direction)} is not a direction. Use 'asc' or 'desc'.`);
  }
  const order: Order = isSqlExpression(field)
    ? { by: { source: 'raw', fragment: field }, descending: name === undefined ? undefined : name === 'desc' }
    : { by: orderable(plan, field), descending: name === 'desc' };
  return revise(plan, { orders: checkTermCount('orders', [...plan.orders, order]) });
}

function orderable(plan: Plan, field: unknown): Order['by'] {
  if (typeof field !== 'string') {
    throw new UnknownFieldError(
      `An order takes the name of one field, but got ${describe(field)}. Write orderBy('field', 'desc'), once for each field.`,
    );
  }
  const [head, rest] = splitPath(field);
  if (rest !== undefined && !findOperand(plan, field) && plan.model.relations.has(head as string)) {
    throw new InvalidQueryError(
      `${quote(field)} lies in a relation, and orders do not join. Order by an aggregate: withMax(${quote(`${String(head)} as sort_key`)}, ${quote(rest)}).orderBy('sort_key').`,
    );
  }
  const operand = operandOf(plan, field);
  checkComparable(operand.column, 'ordered by');
  return operand;
}

/** By the field given, else by the creation time, else by the key. */
export function addChronology(plan: Plan, field: unknown, direction: 'asc' | 'desc'): Plan {
  const { model } = plan;
  const createdAt = field ?? (model.createdAt ?? model.findColumn('createdAt'))?.name;
  if (createdAt !== undefined) return addOrder(plan, createdAt, direction);
  checkKeyed(model, 'latest() or oldest() without a field');
  return model.primaryKey.reduce((ordered, { name }) => addOrder(ordered, name, direction), plan);
}
