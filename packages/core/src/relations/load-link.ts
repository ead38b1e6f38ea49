import type { Route } from '../adapter/connection';
import type { Row } from '../adapter/session';
import { identityOf } from '../entities/tracking/snapshot';
import type { Link, Pivot, Relation } from '../model/relation';
import { conditionsOf, someCondition } from '../query/filters/condition';
import {
  atMostOne,
  isCut,
  type Order,
  pivotOperand,
  type Plan,
  revise,
  rowOperand,
  withTieBreakers,
} from '../query/plan/plan';
import { applyScopes } from '../query/scopes/scopes';
import { fetchByKeys, isCollated, type Matches } from './fetch-rows';
import { KeySet } from './key-set';
import { type Build, type Found, type Parents, type LoadContext, type LoadNode, loadNode } from './load-node';

/** Loads one link for all of its parents at once, and matches rows to them in linear time. */
export async function loadLink(
  link: Link,
  given: Plan,
  parents: Parents,
  trail: readonly Relation[],
  context: LoadContext,
  build: Build,
): Promise<Found> {
  const keySet = new KeySet(link.pivot?.ownerColumns ?? link.targetColumns);
  const keys = keySet.addRows(
    parents.rows,
    link.ownerColumns,
    link.ownerColumns.map(({ index }) => parents.positions[index]),
  );
  const groups = new Array<unknown[] | undefined>(keySet.size);
  if (keySet.size === 0) return { groups, keys };

  const plan = ordered(link, applyScopes(given));
  const route = routeWithin(context.route, plan);
  if (link.pivot && !needsJoin(plan)) {
    const node = loadNode(revise(plan, { pivot: undefined }), trail, link.targetColumns);
    await loadThroughPivot(link, plan.pivot as Plan, node, keySet, { ...context, route }, build, groups);
    return { groups, keys };
  }

  const node = loadNode(plan, trail, link.targetColumns);
  const operands = keySet.columns.map(link.pivot ? pivotOperand : rowOperand);
  const matches = await fetchByKeys(node, operands, keySet, route);
  // With pivot values, each link is an instance of its own.
  const repeats = !plan.pivotColumns && (link.pivot !== undefined || isCollated(operands));
  const built = repeats ? buildOnce(node, matches, build) : build(node, matches.rows);
  const entities = built instanceof Promise ? await built : built;
  for (let index = 0; index < entities.length; index++)
    (groups[matches.keys[index]] ??= []).push(entities[index]);
  return { groups, keys };
}

/** A constraint's own timeout, lock or `usePrimary` holds for its statements. */
function routeWithin(route: Route, { primary, lock, timeoutMs }: Plan): Route {
  if (primary || lock)
    return { primary: true, timeoutMs: timeoutMs ?? route.timeoutMs, transaction: route.transaction };
  return timeoutMs === undefined ? route : { ...route, timeoutMs };
}

/** Several rows may match a has-one; it holds the first by its order, or else by key. */
function ordered(link: Link, plan: Plan): Plan {
  if (link.holder === 'target' && !link.many) {
    return withTieBreakers(plan.orders.length > 0 ? atMostOne(plan) : plan);
  }
  return plan.orders.length > 0 || isCut(plan) ? withTieBreakers(plan) : plan;
}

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
  pivotPlan: Plan,
  node: LoadNode,
  owners: KeySet,
  context: LoadContext,
  build: Build,
  groups: (unknown[] | undefined)[],
): Promise<void> {
  const { ownerColumns, targetColumns } = link.pivot as Pivot;
  const selection = { plan: revise(pivotPlan, { orders: [] }), outputs: targetColumns.map(rowOperand) };
  const links = await fetchByKeys(selection, ownerColumns.map(rowOperand), owners, context.route);
  const targets = new KeySet(link.targetColumns);
  const targetOfLink = targets.addRows(links.rows, targetColumns, [...targetColumns.keys()]);
  if (targets.size === 0) return;

  const operands = link.targetColumns.map(rowOperand);
  const matches = await fetchByKeys(node, operands, targets, context.route);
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
}

/** One entity for each match, where a row that came several times is still one instance. */
async function buildOnce(node: LoadNode, { rows }: Matches, build: Build): Promise<object[]> {
  const { model } = node.plan;
  if (model.primaryKey.length === 0) return build(node, rows);
  const seen = new Map<unknown, number>();
  const distinct: Row[] = [];
  const places = rows.map((row) => {
    const key = identityOf(model, { row, shape: node.layout });
    let place = seen.get(key);
    if (place === undefined) seen.set(key, (place = distinct.push(row) - 1));
    return place;
  });
  const entities = await build(node, distinct);
  return places.map((place) => entities[place]);
}
