import { sql } from 'kysely';
import type { JsonScalarType, Sql } from '../adapter/dialects/dialect';
import { allOf, rowOf } from '../adapter/dialects/sql-fragments';
import type { TestCondition } from '../query/filters/condition';
import type { ConditionSql, Place } from './condition-sql';

/** A test of operands against parameters, followed by whatever lets an index serve it. */
export function testSql(level: ConditionSql, condition: TestCondition, place: Place): Sql {
  const slots = condition.params.map(level.bindings.slot);
  const exact = exactSql(level, condition, slots);
  const helps = !place.negated && condition.operands[0].source !== 'aggregate';
  const implied = helps ? impliedSql(level, condition, slots, place) : [];
  if (implied.length === 0) return exact;
  const { roughIndexes } = level.bindings.connection.dialect.planner;
  const isDear = roughIndexes && condition.operands[0].column.kind === 'instant';
  return sql`(${allOf([isDear ? roughIndexes.testedLast(exact) : exact, ...implied])})`;
}

const jsonTypeOf = ({ test }: TestCondition): JsonScalarType => test.slice('json '.length) as JsonScalarType;

function exactSql(level: ConditionSql, condition: TestCondition, slots: readonly Sql[]): Sql {
  const { test, operator, operands } = condition;
  const { bindings } = level;
  const { expressions, lists } = bindings.connection.dialect;
  const [operand] = operands;
  const { column } = operand;
  const isStored = operand.source !== 'aggregate';
  switch (test) {
    case 'compare': {
      if (isStored && operands.length === 1) {
        bindings.compares(slots[0], level.keyColumns(operands));
        const quick = expressions.compareStored?.(level.value(operand), operator, slots[0], column);
        if (quick) return quick;
      }
      const values = operands.map((one, index) => expressions.operand(slots[index], one.column));
      return sql`${rowOf(operands.map((one) => level.comparable(one)))} ${sql.raw(operator)} ${rowOf(values)}`;
    }
    case 'one of':
      return sql`${level.value(operand)} in (${sql.join(slots)})`;
    case 'null':
      return sql`${level.value(operand)} is null`;
    case 'list': {
      const keys = level.keyColumns(operands);
      if (isStored) bindings.compares(slots[0], keys);
      return lists.contains(keys, slots);
    }
    case 'list to the millisecond': {
      const keys = level.keyColumns(operands);
      return lists.contains({ ...keys, references: keys.references.map(expressions.toMillisecond) }, slots);
    }
    case 'like':
    case 'ilike':
      if (isStored && slots.length > 1) bindings.compares(slots[1], level.keyColumns(operands));
      return expressions.like(level.value(operand), isStored ? slots : slots.slice(0, 1), test === 'ilike');
    case 'json null':
      return expressions.jsonIsNull(level.value(operand), slots);
    case 'array contains':
      return expressions.arrayContains(level.value(operand), slots[0], column);
    default:
      return sql`${expressions.jsonValue(level.value(operand), slots.slice(1), jsonTypeOf(condition))} ${sql.raw(operator)} ${slots[0]}`;
  }
}

/** Conditions that hold wherever the test does, in a form that an index holds. */
function impliedSql(
  level: ConditionSql,
  condition: TestCondition,
  slots: readonly Sql[],
  place: Place,
): Sql[] {
  const { test, operator, operands } = condition;
  const { expressions, planner } = level.bindings.connection.dialect;
  const [{ column }] = operands;
  const reference = level.value(operands[0]);
  if (test.startsWith('json ') && test !== 'json null' && operator === '=' && expressions.jsonHolds)
    return [expressions.jsonHolds(reference, slots.slice(1), jsonTypeOf(condition), slots[0])];

  const rough = planner.roughIndexes;
  if (!rough?.appliesTo(column) || column.index === place.reserved?.index) return [];
  if (test === 'compare') return rough.around(reference, operator, slots[0], column);
  return test === 'list' && operands.length === 1 ? rough.aroundList(reference, slots[0], column) : [];
}
