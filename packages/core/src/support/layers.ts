/**
 * Cuts a list into layers, each item after all that it waits for, and otherwise in the list's order.
 * Items caught in a cycle come last, together, and the database or a later check judges them.
 */
export function inLayers<Item>(
  items: readonly Item[],
  waits: Iterable<readonly [later: Item, earlier: Item]>,
): Item[][] {
  const nodes = new Map(items.map((item) => [item, { pending: 0, depth: 0, next: [] as Item[] }]));
  const nodeOf = (item: Item): NonNullable<ReturnType<typeof nodes.get>> => nodes.get(item) as never;
  for (const [later, earlier] of waits) {
    if (later === earlier) continue;
    nodeOf(later).pending++;
    nodeOf(earlier).next.push(later);
  }
  const ready = [...nodes.values()].filter(({ pending }) => pending === 0);
  for (const { depth, next } of ready) {
    for (const node of next.map(nodeOf)) {
      node.depth = depth + 1;
      if (--node.pending === 0) ready.push(node);
    }
  }
  const layers: Item[][] = [];
  const last = (ready.at(-1)?.depth ?? -1) + 1;
  for (const [item, { pending, depth }] of nodes) (layers[pending > 0 ? last : depth] ??= []).push(item);
  return layers;
}
