import { matchKey, rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import type { MatchKey } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Link } from '../../model/relation';
import { inLayers } from '../../support/layers';
import { memoize } from '../../support/memoize';
import { pointingRelations } from './foreign-keys';
import type { PendingRow } from './pending-row';

// MySQL checks a foreign key row by row, so rows of one table that point at each other cannot share a statement.

export const selfLinks = memoize((root: Model): Link[] => {
  const links = root.family.flatMap(pointingRelations).flatMap(({ branches }) => branches as Link[]);
  return [...new Set(links)].filter(({ target }) => target.root === root);
});

/** The order for deleting: a row comes after those that point at it. */
export function childrenFirst({ root }: Model, items: PendingRow[]): PendingRow[][] {
  const links = selfLinks(root);
  if (links.length === 0 || items.length < 2) return [items];
  const waits = links.flatMap(({ ownerColumns, targetColumns }) => {
    const parents = new Map(items.map((item) => [storedKey(item, targetColumns), item]));
    parents.delete(undefined);
    return items.flatMap((child) => {
      const parent = parents.get(storedKey(child, ownerColumns));
      return parent ? [[parent, child] as const] : [];
    });
  });
  return inLayers(items, waits);
}

function storedKey({ snapshot }: PendingRow, columns: readonly Column[]): MatchKey | undefined {
  const raws = columns.map((column) => rawOf(snapshot as Snapshot, column));
  return raws.some((raw) => raw === null || raw === undefined)
    ? undefined
    : matchKey(columns, (_, index) => raws[index]);
}
