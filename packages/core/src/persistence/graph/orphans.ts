import { rawOf } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Model } from '../../model/model';
import { type FixedValue, type Link, nameOf } from '../../model/relation';
import { convertKey } from '../../relations/key-set';
import { memoize } from '../../support/memoize';
import { groupBy } from '../../support/objects';
import { agrees, assignedRelations, pointerToOwner } from '../entities/foreign-keys';
import { rowIdentity } from '../entities/pending-row';
import { type ChangeSet, type Orphans, sharesKey } from './change-set';

/** The children of one link that are to be removed. */
export interface Removals {
  readonly link: Link;
  readonly children: readonly object[];
}

/** Whether a child has been given to another owner, by its key or by its own relation, or had been stored so. */
export function hasMovedOn(link: Link, child: object, owner: object): boolean {
  const model = link.target.modelOf(child);
  const stored = trackerOf(link.owner).get(owner);
  // The owner's key may be about to change, and the child still points at the stored one.
  const key = stored && convertKey(link.ownerColumns, link.targetColumns, (column) => rawOf(stored, column));
  const values = key
    ? [
        ...link.targetColumns.map((column, index): FixedValue => [column, column.decode(key[index])]),
        ...link.fixed,
      ]
    : pointerToOwner(link, owner).values;
  if (!values.every((fixed) => agrees(model, child, fixed))) return true;
  return assignedRelations(model, child).some(
    ([{ branches }, related]) =>
      related !== null &&
      related !== owner &&
      (branches[0] as Link).ownerColumns.every((column) => link.targetColumns.includes(column)),
  );
}

/** Tells the children that were taken out from those that only moved, anywhere in the call. */
export function cancelMoves(changes: ChangeSet, { link, holdings }: Orphans, arrivals: Arrivals): Removals {
  const { target } = link;
  const taken = holdings.flatMap(({ owner, state }) =>
    state.removed.filter(
      (child) =>
        trackerOf(target).get(child) &&
        !changes.progress.removed.has(child) &&
        !hasMovedOn(link, child, owner),
    ),
  );
  if (taken.length === 0) return { link, children: [] };
  const held = new Set(
    holdings.flatMap(({ state }) => state.current.map((child) => rowIdentity(target, child))),
  );
  const children = [...new Set(taken)].filter((child) => {
    const row = rowIdentity(target, child);
    if (held.has(row)) return false;
    const moves = arrivals.of(target, row);
    const keepsKey = ([entity]: Arrival): boolean =>
      changes.claims.get(entity)?.some((claim) => sharesKey(claim.link, link)) === true;
    if (moves.length > 0 && !moves.some(keepsKey)) release(changes, link, moves[0]);
    return moves.length === 0;
  });
  return { link, children };
}

/** A child that moves to a relation with another key must also leave the old one. */
function release(changes: ChangeSet, link: Link, [child, other]: Arrival): void {
  const [column] = link.targetColumns;
  if (!link.targetColumns.some(({ field }) => field.nullable)) {
    throw column.invalid(
      `this ${link.target.name} was taken out of ${nameOf(link)} and added to ${nameOf(other)}, but it cannot be without an owner; add it to another owner's ${link.definition.name} too, or do only one of the two`,
    );
  }
  changes.point(child, { link, owner: null, forced: false });
}

type Arrival = ChangeSet['arrivals'][number];

/** Where each row was added. It is worked out only for a call that takes something out. */
export class Arrivals {
  readonly #byRow: (root: Model) => Map<unknown, Arrival[]>;

  constructor({ arrivals }: ChangeSet) {
    this.#byRow = memoize((root: Model) =>
      groupBy(
        arrivals.filter(([, { target }]) => target.root === root),
        ([entity]) => rowIdentity(root, entity),
      ),
    );
  }

  of({ root }: Model, row: unknown): Arrival[] {
    return this.#byRow(root).get(row) ?? [];
  }
}
