/** What turns one list into another, in a size that does not grow with what they share. */
export interface ListEdits<Item> {
  readonly added: readonly Item[];
  readonly removed: readonly Item[];
  /** Where each removed item stood. */
  readonly places: readonly number[];
}

export function editsBetween<Item>(before: readonly Item[], after: readonly Item[]): ListEdits<Item> {
  let start = 0;
  while (start < before.length && before[start] === after[start]) start++;
  const [old, kept] = [new Set(before.slice(start)), new Set(after.slice(start))];
  const places: number[] = [];
  for (let place = start; place < before.length; place++) if (!kept.has(before[place])) places.push(place);
  const added = [...kept].filter((item) => !old.has(item));
  if (added.length + places.length === 0 || start === 0)
    return { added, removed: places.map((place) => before[place]), places };
  // An item may also stand in the part that the lists share.
  const touched = new Set([...added, ...places.map((place) => before[place])]);
  for (let place = 0; place < start; place++) touched.delete(before[place]);
  const gone = places.filter((place) => touched.has(before[place]));
  return {
    added: added.filter((item) => touched.has(item)),
    removed: gone.map((place) => before[place]),
    places: gone,
  };
}

/** Takes the edits back from a list that may have had others since. */
export function withoutEdits<Item>(
  list: readonly Item[],
  { added, removed, places }: ListEdits<Item>,
): Item[] {
  const edited = new Set([...added, ...removed]);
  const kept = list.filter((item) => !edited.has(item));
  if (removed.length === 0) return kept;
  const result: Item[] = [];
  let next = 0;
  removed.forEach((item, index) => {
    while (result.length < places[index] && next < kept.length) result.push(kept[next++]);
    result.push(item);
  });
  return result.concat(kept.slice(next));
}

export function sameItems<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
