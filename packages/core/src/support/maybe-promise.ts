import type { MaybePromise } from './objects';

// SQLite answers at once, and there a promise costs as much as the rest of a small query.

/** Like `then`, but a value that is already there goes on at once. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Maps the items one after another, and waits only for results that are pending. */
export function mapInSeries<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => MaybePromise<Result>,
  results: Result[] = [],
): MaybePromise<Result[]> {
  while (results.length < items.length) {
    const result = map(items[results.length]);
    if (result instanceof Promise) {
      return result.then((value: Result) => {
        results.push(value);
        return mapInSeries(items, map, results);
      });
    }
    results.push(result);
  }
  return results;
}
