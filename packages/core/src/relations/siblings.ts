import type { Connection, Route } from '../adapter/connection';
import { mapInSeries } from '../support/maybe-promise';
import type { MaybePromise } from '../support/objects';
import type { LoadContext } from './load-node';
import { Overlap } from './overlap';

/**
 * Fetches things that do not depend on each other: all at once where that is possible, and else one after another.
 * `fetch` must send its statements through `inTurn`, with the context that it is given.
 */
export function sideBySide<Item, Result>(
  context: LoadContext,
  items: readonly Item[],
  connectionOf: (item: Item) => Connection,
  fetch: (item: Item, context: LoadContext) => MaybePromise<Result>,
): MaybePromise<Result[]> {
  const { route, identityMap, loaded } = context;
  if (items.length < 2 || !items.some((item) => connectionOf(item).overlapsReads(route)))
    return mapInSeries(items, (item) => fetch(item, context));
  const overlap = context.overlap ?? new Overlap();
  const shared = { route, identityMap, loaded, overlap };
  return overlap.all(items, (item) => fetch(item, shared));
}

/** Runs work that needs one connection, as soon as the other statements of its Tree leave room. */
export function inTurn<Result>(
  { overlap }: LoadContext,
  connection: Connection,
  route: Route,
  work: () => MaybePromise<Result>,
): MaybePromise<Result> {
  return overlap ? overlap.inTurn(connection, route, work) : work();
}
