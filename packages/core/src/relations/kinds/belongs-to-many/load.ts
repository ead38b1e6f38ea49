import type { Link, Pivot } from '../../../model/relation';
import { conditionsOf, someCondition } from '../../../query/filters/condition';
import {
  isCut,
  type Order,
  type Plan,
  type ResolvedPlan,
  revise,
  rowOperand,
} from '../../../query/plan/plan';
import { fetchByKeys, isCollated } from '../../fetch-rows';
import { KeySet } from '../../key-set';
import { buildOnce, type Groups, loadByKeys, type LoadGroups } from '../../load-link';
import { loadNode, type LoadRequest } from '../../load-node';
import { routeOf } from '../../route';

export const loadLinked: LoadGroups = (link, plan, owners, request) =>
  (needsJoin(plan) ? loadByKeys : loadThroughPivot)(link, plan, owners, request);

function needsJoin(plan: Plan): boolean {
  const onPivot = ({ source }: Order['by']): boolean => source === 'pivot';
  if (isCut(plan) || plan.pivotColumns || plan.orders.some(({ by }) => onPivot(by))) return true;
  const conditions = conditionsOf(plan);
  if (someCondition(conditions, (condition) => condition.kind === 'test' && condition.operands.some(onPivot)))
    return true;
  // An order and SQL by hand are better served by a join, but can do without one across connections.
  const joinable = plan.pivot?.model.connection === plan.model.connection;
  return joinable && (plan.orders.length > 0 || someCondition(conditions, ({ kind }) => kind === 'raw'));
}

/** The links first and then each target once, which moves far less than a join that repeats them. */
async function loadThroughPivot(
  link: Link,
  plan: ResolvedPlan,
  owners: KeySet,
  { trail, context, build }: LoadRequest,
): Promise<Groups> {
  const route = routeOf(plan, context.route);
  const node = loadNode(revise(plan, { pivot: undefined }), trail, link.targetColumns);
  const groups: Groups = new Array<unknown[] | undefined>(owners.size);
  const { ownerColumns, targetColumns } = link.pivot as Pivot;
  const selection = {
    plan: revise(plan.pivot as ResolvedPlan, { orders: [] }),
    outputs: targetColumns.map(rowOperand),
  };
  const links = await fetchByKeys(selection, ownerColumns.map(rowOperand), owners, route);
  const targets = new KeySet(link.targetColumns);
  const targetOfLink = targets.addRows(links.rows, targetColumns, [...targetColumns.keys()]);
  if (targets.size === 0) return groups;

  const operands = link.targetColumns.map(rowOperand);
  const matches = await fetchByKeys(node, operands, targets, route);
  const entities = await (isCollated(operands) ? buildOnce(node, matches, build) : build(node, matches.rows));

  // The links of each target as a chain of indexes, so that walking the targets keeps their order in every list.
  const firstLink = new Int32Array(targets.size).fill(-1);
  const nextLink = new Int32Array(targetOfLink.length);
  targetOfLink.forEach((target, index) => {
    if (target < 0) return;
    nextLink[index] = firstLink[target];
    firstLink[target] = index;
  });
  entities.forEach((entity, index) => {
    for (let at = firstLink[matches.keys[index]]; at >= 0; at = nextLink[at])
      (groups[links.keys[at]] ??= []).push(entity);
  });
  return groups;
}
