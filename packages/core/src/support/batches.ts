/** An upper bound on what a value adds to a statement, escaping and encoding included. */
export function bytesOf(value: unknown): number {
  if (typeof value === 'string') return 8 + 3 * value.length;
  return typeof value === 'object' && Buffer.isBuffer(value) ? 8 + 2 * value.length : 24;
}

export function bytesIn(row: readonly unknown[]): number {
  let bytes = 0;
  for (const value of row) bytes += bytesOf(value);
  return bytes;
}

/** Cuts `count` items into runs of at most `maxItems` and, unless one item is larger, at most `maxBytes`. */
export function batchRanges(
  count: number,
  maxItems: number,
  maxBytes: number,
  bytesAt: (index: number) => number,
): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  let start = 0;
  let bytes = 0;
  for (let index = 0; index < count; index++) {
    const size = bytesAt(index);
    if (index > start && (index - start >= maxItems || bytes + size > maxBytes)) {
      ranges.push([start, index]);
      start = index;
      bytes = 0;
    }
    bytes += size;
  }
  if (count > start) ranges.push([start, count]);
  return ranges;
}
