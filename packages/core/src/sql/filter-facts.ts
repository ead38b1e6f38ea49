import type { Column } from '../model/column';
import {
  callerCondition,
  type Condition,
  conditionsOf,
  type TestCondition,
} from '../query/filters/condition';
import type { Operand, Plan } from '../query/plan/plan';

// What a filter says of every row that it lets through. All of it follows from the statement's key.

/** The conditions that must all hold, with groups opened. */
export function conjuncts(conditions: readonly Condition[]): Condition[] {
  return conditions.flatMap((condition) =>
    condition.kind === 'and' ? conjuncts(condition.items) : condition,
  );
}

export function sameOperand(a: Operand, b: Operand): boolean {
  return a === b || (a.source !== 'aggregate' && a.source === b.source && a.column.index === b.column.index);
}

export function isNullTest(condition: Condition, operand: Operand): boolean {
  return (
    condition.kind === 'test' && condition.test === 'null' && sameOperand(condition.operands[0], operand)
  );
}

/** The operands that cannot be NULL, as no comparison with NULL is true. */
export function nonNullOperands(plan: Plan): Operand[] {
  return conjuncts(conditionsOf(plan)).flatMap((condition) => {
    const tested = condition.kind === 'not' ? condition.item : condition;
    if (tested.kind !== 'test' || tested.test === 'json null') return [];
    if (tested.test === 'null' && tested === condition) return [];
    // A row of several values can be told from another by any one of them.
    if (tested.operands.length === 1) return tested.operands;
    return tested === condition ? tested.operands.slice(0, 1) : [];
  });
}

export function mayBeNull(operand: Operand, nonNull: readonly Operand[]): boolean {
  return operand.column.nullable && !nonNull.some((known) => sameOperand(known, operand));
}

function isEquality({ test, operator }: TestCondition): boolean {
  return test === 'one of' || test === 'list' || (test === 'compare' && operator === '=');
}

/** The columns that hold one value in every row. */
export function fixedColumns(plan: Plan): Column[] {
  return conjuncts(conditionsOf(plan)).flatMap((condition) =>
    condition.kind === 'test' &&
    (condition.test === 'null' || (isEquality(condition) && condition.test !== 'list'))
      ? condition.operands.filter(({ source }) => source === 'row').map(({ column }) => column)
      : [],
  );
}

export function callerConjuncts(plan: Plan): Condition[] {
  const written = callerCondition(plan);
  return written ? conjuncts([written]) : [];
}

const KEY_KINDS = new Set(['integer', 'bigint', 'uuid']);

/** Whether the rows are picked by their key or by a foreign key, and so are likely to be few. */
export function isPickedByKey(plan: Plan): boolean {
  const picks = (conditions: Condition[], isKey: (column: Column) => boolean): boolean =>
    conditions.some(
      (condition) =>
        condition.kind === 'test' &&
        isEquality(condition) &&
        condition.operands.some(({ source, column }) => source === 'row' && isKey(column)),
    );
  const last = plan.model.primaryKey.at(-1);
  return (
    picks(conjuncts(conditionsOf(plan)), (column) => column === last) ||
    picks(callerConjuncts(plan), ({ kind }) => KEY_KINDS.has(kind))
  );
}

/** Whether the caller looks a subquery's rows up by a value, so that the query may do better to start from them. */
export function looksUp(plan: Plan): boolean {
  const narrows = (condition: Condition): boolean => {
    switch (condition.kind) {
      case 'and':
        return condition.items.some(narrows);
      case 'or':
        return condition.items.every(narrows);
      case 'exists':
        return condition.subqueries.every(
          (subquery) => subquery.plan !== undefined && looksUp(subquery.plan),
        );
      case 'test':
        return (
          condition.operands[0].source !== 'aggregate' &&
          condition.operator !== '<>' &&
          ['compare', 'one of', 'list', 'like'].includes(condition.test)
        );
      default:
        return false;
    }
  };
  return callerConjuncts(plan).some(narrows);
}
