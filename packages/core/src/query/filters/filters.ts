import { InvalidQueryError } from '../../errors';
import { checkOptions } from '../../support/check-options';
import { among, between, columnComparison, like, textOperand } from './comparisons';
import { type Condition, not } from './condition';
import { arrayContains, jsonCondition } from './json-conditions';
import { keyCondition, keysCondition } from './keys';
import { operandOf } from '../plan/operands';
import type { Plan } from '../plan/plan';
import type { TextMatchOptions } from '../api/operands';
import { hasCondition, nullCondition, onField, whereCondition } from './where';

export type Filter = (plan: Plan, args: readonly unknown[]) => Condition | undefined;

function textMatch(anywhere: boolean): Filter {
  return (plan, [field, text, options = {}]) => {
    checkOptions('A text search', options, ['caseInsensitive'], InvalidQueryError);
    const caseInsensitive = (options as TextMatchOptions).caseInsensitive === true;
    return onField(plan, field, (target, operand) => {
      const literal = { text: textOperand(operand, text) };
      return like(target, operand, anywhere ? ['%', literal, '%'] : [literal, '%'], caseInsensitive);
    });
  };
}

const lacks: Filter = (plan, [relation, constraint]) => not(hasCondition(plan, relation, constraint));

/** Every method that adds a condition. Each also has its `or…` form. */
export const FILTERS = {
  where: whereCondition,
  whereNot(plan, args) {
    const condition = whereCondition(plan, args);
    return condition && not(condition);
  },
  whereIn: (plan, [field, values]) =>
    onField(plan, field, (target, operand) => among(target, operand, values)),
  whereNotIn: (plan, [field, values]) =>
    onField(plan, field, (target, operand) => not(among(target, operand, values))),
  whereNull: (plan, [field]) => nullCondition(plan, field, false),
  whereNotNull: (plan, [field]) => nullCondition(plan, field, true),
  whereBetween: (plan, [field, bounds]) =>
    onField(plan, field, (target, operand) => between(target, operand, bounds)),
  whereNotBetween: (plan, [field, bounds]) =>
    onField(plan, field, (target, operand) => not(between(target, operand, bounds))),
  whereColumn: (plan, args) =>
    columnComparison(operandOf(plan, args[0]), args.length > 2 ? args[1] : '=', operandOf(plan, args.at(-1))),
  whereKey: ({ model }, [keys]) =>
    Array.isArray(keys) ? keysCondition(model, keys) : keyCondition(model, keys),
  whereContains: textMatch(true),
  whereStartsWith: textMatch(false),
  whereJson: (plan, args) =>
    onField(plan, args[0], (_, operand) =>
      jsonCondition(operand, args[1], args.length > 3 ? args[2] : '=', args[args.length > 3 ? 3 : 2]),
    ),
  whereArrayContains: (plan, [field, item]) =>
    onField(plan, field, (_, operand) => arrayContains(operand, item)),
  has: (plan, args) =>
    hasCondition(plan, args[0], undefined, args[1], args.length > 2 ? (args[2] ?? null) : undefined),
  doesntHave: lacks,
  whereHas: (plan, [relation, constraint]) => hasCondition(plan, relation, constraint),
  whereDoesntHave: lacks,
} satisfies Record<string, Filter>;
