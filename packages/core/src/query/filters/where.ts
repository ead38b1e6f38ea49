import { InvalidQueryError, InvalidValueError } from '../../errors';
import { describe, quote } from '../../support/messages';
import { isPlainObject } from '../../support/objects';
import { isSqlExpression } from '../../support/sql-expression';
import { resultColumn } from '../loads/aggregates';
import { isolated, mapperMethod } from '../plan/callbacks';
import { comparison, toComparison } from './comparisons';
import { and, callerCondition, compare, type Condition, isNull, not } from './condition';
import { toCount } from '../plan/limits';
import { findOperand, operandOf } from '../plan/operands';
import { splitPath } from '../plan/paths';
import { type Aggregate, type Operand, type Plan, rowOperand } from '../plan/plan';
import { correlated, existsWhere } from '../loads/subqueries';

/** Builds a condition on a field. A path through relations becomes EXISTS, which never repeats a row. */
export function onField(
  plan: Plan,
  name: unknown,
  build: (plan: Plan, operand: Operand) => Condition,
): Condition {
  const operand = findOperand(plan, name);
  if (operand) return build(plan, operand);
  const [head, rest] = splitPath(name);
  const relation = plan.model.relations.get(head as string);
  if (!relation || rest === undefined) return build(plan, operandOf(plan, name));
  return existsWhere(
    plan,
    relation,
    (target) => findOperand(target, rest) !== undefined || target.model.relations.has(splitPath(rest)[0]),
    (target) => onField(target, rest, build),
  );
}

export function nullCondition(plan: Plan, name: unknown, negated: boolean): Condition {
  const maybeNegate = (condition: Condition): Condition => (negated ? not(condition) : condition);
  if (typeof name === 'string' && Object.hasOwn(plan.model.definition.embedded, name)) {
    return maybeNegate(and(plan.model.columnsUnder(name).map((column) => isNull(rowOperand(column)))));
  }
  return onField(plan, name, (_, operand) => maybeNegate(isNull(operand)));
}

/** Any form of `where`. `undefined` when it holds no condition, as `{}` does. */
export function whereCondition(plan: Plan, args: readonly unknown[]): Condition | undefined {
  const [first, second, third] = args;
  if (args.length === 3)
    return onField(plan, first, (target, operand) => comparison(target, operand, second, third));
  if (args.length === 2) return pairCondition(plan, first, second);
  if (args.length === 1) {
    if (typeof first === 'function')
      return callerCondition(isolated("where's callback", plan, ['where'], first));
    if (isSqlExpression(first)) return { kind: 'raw', fragment: first };
    if (isPlainObject(first)) {
      const conditions = Object.entries(first).flatMap(
        ([name, value]) => pairCondition(plan, name, value) ?? [],
      );
      return conditions.length > 0 ? and(conditions) : undefined;
    }
    if (first === undefined)
      throw new InvalidValueError('A filter cannot be undefined. Skip it with `when`.');
  }
  throw new InvalidQueryError(
    `where takes (field, value), (field, operator, value), an object, a callback or sql\`…\`, but got ${args.map(describe).join(', ') || 'nothing'}.`,
  );
}

function pairCondition(plan: Plan, name: unknown, value: unknown): Condition | undefined {
  const filter = findOperand(plan, name) ? undefined : mapperMethod(plan.model, 'filter', name);
  if (filter) {
    const subject = `The filter ${quote(name)} of ${plan.model.name}`;
    if (value === undefined) throw new InvalidValueError(`${subject} got undefined. Skip it with \`when\`.`);
    return callerCondition(isolated(subject, plan, ['where'], filter, value));
  }
  if (value === null) return nullCondition(plan, name, false);
  return onField(plan, name, (target, operand) => comparison(target, operand, '=', value));
}

/** In a dotted path, the constraint and the count apply to the last relation. */
export function hasCondition(
  plan: Plan,
  path: unknown,
  constraint: unknown,
  operator: unknown = '>=',
  count: unknown = 1,
): Condition {
  const [head, rest] = splitPath(path);
  const relation = plan.model.relation(head);
  if (rest !== undefined) {
    return existsWhere(
      plan,
      relation,
      (target) => target.model.relations.has(splitPath(rest)[0]),
      (target) => hasCondition(target, rest, constraint, operator, count),
    );
  }
  const subqueries = correlated(plan, relation, constraint);
  const [comparator, wanted] = [toComparison(operator), toCount("has's count", count, 0)];
  if (comparator === '>=' && wanted === 1) return { kind: 'exists', subqueries };
  const column = resultColumn(plan.model, relation.name, 'count');
  const counted: Aggregate = { source: 'aggregate', column, summary: 'count', subqueries };
  return compare(counted, comparator, wanted);
}
