import type { KeyLists, Sql, SqlComparison } from '../../adapter/dialects/dialect';
import type { Scalar } from '../../fields/codec';
import type { Model } from '../../model/model';
import { alternativesOf, appended } from '../plan/condition-list';
import { type Operand, type Plan, revise, type Subquery } from '../plan/plan';

/** A bound value. Statements are cached without their values, and find them again by this object. */
export interface Param {
  readonly value: unknown;
  /** A hint for `StatementKey`, which spares it a search: the index at which it last met this value. */
  seenAt: number;
}

export type { SqlComparison };

type Test =
  | 'compare'
  | 'one of'
  | 'columns'
  | 'null'
  | 'list'
  | 'list to the millisecond'
  | 'like'
  | 'ilike'
  | 'json string'
  | 'json number'
  | 'json boolean'
  | 'json null'
  | 'array contains';

export interface TestCondition {
  readonly kind: 'test';
  readonly test: Test;
  readonly operator: SqlComparison;
  readonly operands: readonly Operand[];
  readonly params: readonly Param[];
}

export type Condition =
  | TestCondition
  | { readonly kind: 'and' | 'or'; readonly items: readonly Condition[] }
  | { readonly kind: 'not'; readonly item: Condition }
  | { readonly kind: 'exists'; readonly subqueries: readonly Subquery[] }
  | { readonly kind: 'raw'; readonly fragment: Sql }
  /** Stands for a condition that cannot be known. The query may still be made, but not run. */
  | { readonly kind: 'refused'; readonly error: () => Error };

export const ALWAYS: Condition = { kind: 'and', items: [] };
export const NEVER: Condition = { kind: 'or', items: [] };

export function test(
  name: Test,
  operands: readonly Operand[],
  values: readonly unknown[],
  operator: SqlComparison = '=',
): Condition {
  return {
    kind: 'test',
    test: name,
    operator,
    operands,
    params: values.map((value) => ({ value, seenAt: 0 })),
  };
}

export function compare(operand: Operand, operator: SqlComparison, value: Scalar): Condition {
  const spellings = operand.source === 'aggregate' ? undefined : operand.column.spellings?.(value);
  if (spellings && spellings.length > 1 && (operator === '=' || operator === '<>')) {
    const spelt = test('one of', [operand], spellings);
    return operator === '=' ? spelt : not(spelt);
  }
  return { kind: 'test', test: 'compare', operator, operands: [operand], params: [{ value, seenAt: 0 }] };
}

/** SQL's own IS NULL. */
export function isSqlNull(operand: Operand): Condition {
  return test('null', [operand], []);
}

/** True where the entity has `null`, which may be stored as a zero date. */
export function isNull(operand: Operand): Condition {
  const { zero } = operand.column;
  if (zero === undefined) return isSqlNull(operand);
  return or([isSqlNull(operand), compare(operand, '=', zero)]);
}

/** Makes a comparison unknown for a zero date, as it is for NULL, in a form that an index can still serve. */
export function unknownForZero(operand: Operand, condition: Condition): Condition {
  const { zero } = operand.column;
  if (zero === undefined) return condition;
  const unknown = test('compare', [operand], [null]);
  return or([and([condition, compare(operand, '<>', zero)]), and([compare(operand, '=', zero), unknown])]);
}

/** True where the operands together equal one of the keys. */
export function inList(model: Model, operands: readonly Operand[], lists: KeyLists): Condition {
  if (lists[0].length === 0) return NEVER;
  return test(
    'list',
    operands,
    model.connection.dialect.lists.bind(
      operands.reduce(withSpellings, lists),
      operands.map(({ column }) => column),
    ),
  );
}

/** Each key once for every spelling of its part at `place`. */
function withSpellings(lists: KeyLists, { column }: Operand, place: number): KeyLists {
  // A boolean column is brought to one spelling instead, as a list holds values of one type.
  const spellings = column.kind === 'boolean' ? undefined : column.spellings;
  if (!spellings) return lists;
  const spelt = lists[place].map(spellings);
  return lists.map((list, index) =>
    index === place ? spelt.flat() : list.flatMap((part, at) => spelt[at].map(() => part)),
  );
}

/** Equality with an entity value, where null means IS NULL. */
export function equals(operand: Operand, value: unknown): Condition {
  return value === null ? isNull(operand) : compare(operand, '=', operand.column.operand(value));
}

export function and(items: readonly Condition[]): Condition {
  return items.length === 1 ? items[0] : { kind: 'and', items };
}

export function or(items: readonly Condition[]): Condition {
  return items.length === 1 ? items[0] : { kind: 'or', items };
}

export function not(item: Condition): Condition {
  return item.kind === 'not' ? item.item : { kind: 'not', item };
}

/** Everything the caller wrote, as one condition; `undefined` if that is nothing. */
export function callerCondition({ where }: Plan): Condition | undefined {
  return where.length < 2 ? where.last : or(alternativesOf(where).map(and));
}

/** The same, but put together only if it is read. Each scope and constraint asks for it, and few ever look. */
export function deferredCallerCondition({ where }: Plan): Condition | undefined {
  if (where.length < 2) return where.last;
  let items: readonly Condition[] | undefined;
  return {
    kind: where.alternatives > 1 ? 'or' : 'and',
    get items() {
      return (items ??= where.alternatives > 1 ? alternativesOf(where).map(and) : alternativesOf(where)[0]);
    },
  };
}

/** The one filter of reads, writes and subqueries: each bound, and then all that the caller wrote. */
export function conditionsOf(plan: Plan): readonly Condition[] {
  const { requiredConditions, where } = plan;
  if (where.length === 0) return requiredConditions;
  const alternatives = alternativesOf(where);
  const written = alternatives.length === 1 ? alternatives[0] : [or(alternatives.map(and))];
  return requiredConditions.length === 0 ? written : [...requiredConditions, ...written];
}

export function addCondition(plan: Plan, joiner: 'and' | 'or', condition: Condition | undefined): Plan {
  return condition ? revise(plan, { where: appended(plan.where, joiner, condition) }) : plan;
}

/** Whether any condition, at any depth of this query's own table, meets the test. */
export function someCondition(
  conditions: readonly Condition[],
  found: (condition: Condition) => boolean,
): boolean {
  return conditions.some((condition) => {
    if (condition.kind === 'and' || condition.kind === 'or') return someCondition(condition.items, found);
    return condition.kind === 'not' ? someCondition([condition.item], found) : found(condition);
  });
}
