import type { Condition } from '../filters/condition';
import { checkConditionCount } from './limits';

/**
 * The conditions that a caller wrote, newest first. Each list shares the one before it, so adding a condition to an
 * immutable query takes the same time however many there are.
 */
export interface ConditionList {
  readonly length: number;
  /** The runs of conditions that OR separates. */
  readonly alternatives: number;
  readonly last: Condition | undefined;
  readonly earlier: ConditionList | undefined;
}

export const NO_CONDITIONS: ConditionList = {
  length: 0,
  alternatives: 0,
  last: undefined,
  earlier: undefined,
};

export function appended(earlier: ConditionList, joiner: 'and' | 'or', last: Condition): ConditionList {
  const { length, alternatives } = earlier;
  return {
    length: checkConditionCount(length + 1),
    alternatives: joiner === 'or' || length === 0 ? alternatives + 1 : alternatives,
    last,
    earlier,
  };
}

/** In the order in which they were written. Each alternative is a list of conditions that must all hold. */
export function alternativesOf(list: ConditionList): Condition[][] {
  const alternatives = new Array<Condition[]>(list.alternatives);
  for (let at = list; at.earlier; at = at.earlier)
    (alternatives[at.alternatives - 1] ??= []).push(at.last as Condition);
  for (const conditions of alternatives) conditions.reverse();
  return alternatives;
}
