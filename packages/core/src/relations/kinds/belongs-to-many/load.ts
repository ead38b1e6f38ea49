import { conditionsOf, someCondition } from '../../../query/filters/condition';
import { isCut, type Order, type Plan } from '../../../query/plan/plan';
import { loadByKeys, type LoadGroups } from '../../load-link';
import { canGroup, loadGrouped } from './load-grouped';
import { loadThroughPivot } from './load-through-pivot';

/**
 * A plain join sends a target once for each of its links, so it is used where each link matters. Otherwise the
 * links are grouped by target in the same statement, or else read by a statement of their own.
 */
export const loadLinked: LoadGroups = (link, plan, owners, request) => {
  const joinable = plan.pivot?.model.connection === plan.model.connection;
  if (readsEachLink(plan) || (joinable && hasRawSql(plan))) return loadByKeys(link, plan, owners, request);
  const ungrouped = joinable && plan.orders.length > 0 ? loadByKeys : loadThroughPivot;
  return joinable && canGroup(link, plan, request)
    ? loadGrouped(link, plan, owners, request, ungrouped)
    : ungrouped(link, plan, owners, request);
};

function readsEachLink(plan: Plan): boolean {
  const onPivot = ({ source }: Order['by']): boolean => source === 'pivot';
  if (isCut(plan) || plan.pivotColumns || plan.orders.some(({ by }) => onPivot(by))) return true;
  return someCondition(
    conditionsOf(plan),
    (condition) => condition.kind === 'test' && condition.operands.some(onPivot),
  );
}

/** SQL by hand may name the pivot's columns. */
function hasRawSql(plan: Plan): boolean {
  return (
    plan.orders.some(({ by }) => by.source === 'raw') ||
    someCondition(conditionsOf(plan), ({ kind }) => kind === 'raw')
  );
}
