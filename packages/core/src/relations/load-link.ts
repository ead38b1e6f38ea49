import type { Row } from '../adapter/session';
import { identityOf } from '../entities/tracking/snapshot';
import type { Link } from '../model/relation';
import { inFixedOrder, type Plan, type ResolvedPlan } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { fetchByKeys, isCollated, type Matches } from './fetch-rows';
import { KeySet } from './key-set';
import { type Build, type Found, loadNode, type LoadNode, type LoadRequest } from './load-node';
import { routeOf } from './route';

/** The values that each key of `keySet` has, by its position. */
export type Groups = (unknown[] | undefined)[];

export type LoadGroups = (
  link: Link,
  plan: ResolvedPlan,
  keySet: KeySet,
  request: LoadRequest,
) => Promise<Groups>;

/** Loads one link for all of its parents at once, and matches rows to them in linear time. */
export async function loadLink(
  link: Link,
  request: LoadRequest,
  loadGroups: LoadGroups = loadByKeys,
): Promise<Found> {
  const { parents } = request;
  const keySet = new KeySet(link.keyOperands.map(({ column }) => column));
  const keys = keySet.addRows(
    parents.rows,
    link.ownerColumns,
    link.ownerColumns.map(({ index }) => parents.positions[index]),
  );
  if (keySet.size === 0) return { groups: [], keys };
  return {
    groups: await loadGroups(link, inFixedOrder(resolvePlan(request.plan as Plan)), keySet, request),
    keys,
  };
}

/** One statement for the rows whose key operands equal one of the keys. */
export async function loadByKeys(
  link: Link,
  plan: ResolvedPlan,
  keySet: KeySet,
  { trail, context, build }: LoadRequest,
): Promise<Groups> {
  const node = loadNode(plan, trail, link.targetColumns);
  const matches = await fetchByKeys(node, link.keyOperands, keySet, routeOf(plan, context.route));
  // With pivot values, each link is an instance of its own.
  const repeats = !plan.pivotColumns && (plan.pivot !== undefined || isCollated(link.keyOperands));
  const built = repeats ? buildOnce(node, matches, build) : build(node, matches.rows);
  const entities = built instanceof Promise ? await built : built;
  const groups: Groups = new Array<unknown[] | undefined>(keySet.size);
  for (let index = 0; index < entities.length; index++)
    (groups[matches.keys[index]] ??= []).push(entities[index]);
  return groups;
}

/** One entity for each match, where a row that came several times is still one instance. */
export async function buildOnce(node: LoadNode, { rows }: Matches, build: Build): Promise<object[]> {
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
