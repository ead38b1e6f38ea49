import type { Row } from '../adapter/session';
import { identityOf } from '../entities/tracking/snapshot';
import type { Link } from '../model/relation';
import { inFixedOrder, type Plan, type ResolvedPlan } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { andThen } from '../support/maybe-promise';
import { fetchByKeys, isCollated } from './fetch-rows';
import { KeySet } from './key-set';
import {
  type FetchBelow,
  type Fetched,
  type Found,
  loadNode,
  type LoadNode,
  type LoadRequest,
} from './load-node';
import { routeOf } from './route';
import { inTurn } from './siblings';

/** The values that each key of `keySet` has, by its position. */
export type Groups = (unknown[] | undefined)[];

export type LoadGroups = (
  link: Link,
  plan: ResolvedPlan,
  keySet: KeySet,
  request: LoadRequest,
) => Fetched<Groups>;

/** Loads one link for all of its parents at once, and matches rows to them in linear time. */
export function loadLink(
  link: Link,
  request: LoadRequest,
  loadGroups: LoadGroups = loadByKeys,
): Fetched<Found> {
  const { parents } = request;
  const keySet = new KeySet(link.keyOperands.map(({ column }) => column));
  const keys = keySet.addRows(
    parents.rows,
    link.ownerColumns,
    link.ownerColumns.map(({ index }) => parents.positions[index]),
  );
  if (keySet.size === 0) return () => ({ groups: [], keys });
  const plan = inFixedOrder(resolvePlan(request.plan as Plan));
  return andThen(loadGroups(link, plan, keySet, request), (assemble) => () => ({ groups: assemble(), keys }));
}

/** One statement for the rows whose key operands equal one of the keys. */
export function loadByKeys(
  link: Link,
  plan: ResolvedPlan,
  keySet: KeySet,
  { trail, context, fetchBelow }: LoadRequest,
): Fetched<Groups> {
  const node = loadNode(plan, trail, link.targetColumns);
  const route = routeOf(plan, context.route);
  // With pivot values, each link is an instance of its own.
  const repeats = !plan.pivotColumns && (plan.pivot !== undefined || isCollated(link.keyOperands));
  return andThen(
    inTurn(context, plan.model.connection, route, () => fetchByKeys(node, link.keyOperands, keySet, route)),
    ({ rows, keys }) =>
      andThen(
        repeats ? fetchBelowDistinct(node, rows, fetchBelow) : fetchBelow(node, rows),
        (assemble) => () => groupsOf(assemble(), keys, keySet.size),
      ),
  );
}

function groupsOf(entities: readonly object[], keys: readonly number[], size: number): Groups {
  const groups: Groups = new Array<unknown[] | undefined>(size);
  for (let index = 0; index < entities.length; index++) (groups[keys[index]] ??= []).push(entities[index]);
  return groups;
}

/** One entity for each row, where a row that came several times is still one instance. */
export function fetchBelowDistinct(
  node: LoadNode,
  rows: readonly Row[],
  fetchBelow: FetchBelow,
): Fetched<object[]> {
  const { model } = node.plan;
  if (model.primaryKey.length === 0) return fetchBelow(node, rows);
  const seen = new Map<unknown, number>();
  const distinct: Row[] = [];
  const places = rows.map((row) => {
    const key = identityOf(model, { row, shape: node.layout });
    let place = seen.get(key);
    if (place === undefined) seen.set(key, (place = distinct.push(row) - 1));
    return place;
  });
  return andThen(fetchBelow(node, distinct), (assemble) => () => {
    const entities = assemble();
    return places.map((place) => entities[place]);
  });
}
