import { captureRequest, currentContext } from '../adapter/ambient';
import type { Row } from '../adapter/session';
import type { Layout } from '../entities/hydration/layout';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import { checkKeyed } from '../query/filters/keys';
import { toCount } from '../query/plan/limits';
import {
  isCut,
  type Plan,
  requiring,
  type ResolvedPlan,
  revise,
  rowOperand,
  withTieBreakers,
} from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { fetchByKeys, fetchRows } from '../relations/fetch-rows';
import { KeySet } from '../relations/key-set';
import type { LoadContext, LoadNode } from '../relations/load-node';
import { routeOf } from '../relations/route';
import { describe } from '../support/messages';
import { after, positionOf, sortKeysOf } from './keyset';
import { finishLoad, rootNode } from './read';

const STREAM_BATCH = 1000;
const KEYS_PER_FETCH = 50_000;

/** Entities in batches, with no connection held between them. They stay out of the identity map, which would only grow. */
async function* batchesOf(resolved: ResolvedPlan, size: number): AsyncGenerator<object[]> {
  const node = rootNode(withTieBreakers(resolved));
  const { plan } = node;
  const { primaryKey, connection } = plan.model;
  const context: LoadContext = { route: routeOf(plan), identityMap: undefined, loaded: [] };
  const byKey = plan.orders.every(({ by }) => by.source === 'row' && primaryKey.includes(by.column));
  const source =
    primaryKey.length === 0
      ? byOffset(node, size, context)
      : byKey
        ? byPosition(plan, node.layout, size, context)
        : byListedKeys(node, size, context);
  for await (const rows of source) {
    if (rows.length > 0) yield await finishLoad(node, rows, { ...context, loaded: [] });
    // Once its context has written, the next batch leaves the replica like any other read.
    if (currentContext(connection.owner)?.written.has(connection)) context.route.servers?.delete(connection);
  }
}

/** Each batch starts after the last row of the one before, wherever that row has gone since. */
async function* byPosition(
  plan: ResolvedPlan,
  layout: Layout | undefined,
  size: number,
  context: LoadContext,
): AsyncGenerator<Row[]> {
  const keys = sortKeysOf(plan);
  const outputs = [
    ...(layout ? [] : plan.model.primaryKey.map(rowOperand)),
    ...keys.map(({ operand }) => operand),
  ];
  let rest = plan;
  for (let left = plan.limit ?? Infinity; left > 0; left -= size) {
    const rows = await fetchRows(
      { plan: revise(rest, { limit: Math.min(size, left) }), layout, outputs },
      context.route,
    );
    const last = rows.length === size ? rows[size - 1] : undefined;
    if (last) rest = requiring(revise(plan, { offset: undefined }), after(keys, positionOf(keys, last)));
    yield rows;
    if (!last) return;
  }
}

/** The callback may change what the rows are ordered by, so their keys are listed before it first runs. */
async function* byListedKeys(
  { plan, layout }: LoadNode,
  size: number,
  context: LoadContext,
): AsyncGenerator<Row[]> {
  const { primaryKey } = plan.model;
  const operands = primaryKey.map(rowOperand);
  const listed: Scalar[][] = primaryKey.map(() => []);
  const unlocked = revise(plan, { lock: undefined });
  const handOrdered = plan.orders.some(({ by }) => by.source === 'raw');
  const source = handOrdered
    ? [fetchRows({ plan: unlocked, outputs: operands }, context.route)]
    : byPosition(unlocked, undefined, KEYS_PER_FETCH, context);
  for await (const rows of source) {
    for (const row of rows)
      primaryKey.forEach((column, index) => listed[index].push(column.rebind(row[index])));
  }

  const uncut = revise(plan, { orders: [], limit: undefined, offset: undefined });
  for (let start = 0; start < listed[0].length; start += size) {
    const keySet = new KeySet(primaryKey);
    for (let at = start; at < Math.min(start + size, listed[0].length); at++)
      keySet.add(listed.map((list) => list[at]));
    const { rows, keys } = await fetchByKeys({ plan: uncut, layout }, operands, keySet, context.route);
    yield [...rows.keys()].sort((a, b) => keys[a] - keys[b]).map((index) => rows[index]);
  }
}

/** A view without a key has nothing else to page by. Ordering by all of its columns keeps the pages apart. */
async function* byOffset(
  { plan, layout }: LoadNode,
  size: number,
  context: LoadContext,
): AsyncGenerator<Row[]> {
  const sortable = plan.model.columns.filter(({ kind }) => kind !== 'json');
  const orders = [
    ...plan.orders,
    ...sortable.map((column) => ({ by: rowOperand(column), descending: false })),
  ];
  const total = plan.limit ?? Infinity;
  for (let done = 0; done < total; done += size) {
    const page = revise(plan, {
      orders,
      limit: Math.min(size, total - done),
      offset: (plan.offset ?? 0) + done,
    });
    const rows = await fetchRows({ plan: page, layout }, context.route);
    yield rows;
    if (rows.length < size) return;
  }
}

export async function chunk(plan: Plan, size: unknown, callback: unknown, byId: boolean): Promise<void> {
  const count = toCount("A chunk's size", size, 1);
  if (typeof callback !== 'function')
    throw new InvalidQueryError(`chunk takes a size and a function, but got ${describe(callback)}.`);
  if (byId) checkKeyed(plan.model, 'chunkById');
  if (
    byId &&
    plan.orders.some(({ by }) => by.source !== 'row' || !plan.model.primaryKey.includes(by.column))
  ) {
    throw new InvalidQueryError('chunkById goes by the key, so it cannot follow another order. Use chunk.');
  }
  const resolved = resolvePlan(plan);
  // A limit picks its rows by the order of a scope or a relation, so that order must stay.
  const byKey = byId && !isCut(resolved);
  let page = 0;
  for await (const entities of batchesOf(
    byKey ? revise(resolved, { orders: plan.orders }) : resolved,
    count,
  )) {
    if ((await callback(entities, ++page)) === false) return;
  }
}

/** Scopes, those of its relations too, see the request that made the stream, wherever it is iterated. */
export function stream(plan: Plan, size: unknown = STREAM_BATCH): AsyncIterableIterator<object> {
  const batches = batchesOf(resolvePlan(plan), toCount("A stream's batch size", size, 1));
  const inRequest = captureRequest();
  const next = (): Promise<IteratorResult<object[]>> => inRequest(() => batches.next());
  return (async function* () {
    for (let batch = await next(); !batch.done; batch = await next()) yield* batch.value;
  })();
}
