import { matchKey, rawOf } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Model } from '../../model/model';
import { type Link, nameOf } from '../../model/relation';
import { convertKey } from '../../relations/key-set';
import { currentRow } from '../../relations/owner-rows';
import { keyFor } from '../../relations/relation-plan';
import { memoize } from '../../support/memoize';
import { groupBy } from '../../support/objects';
import { assignedRelations, linkTo } from '../entities/foreign-keys';
import { rowIdentity } from '../entities/pending-row';
import { type ChangeSet, type Orphans, sharesKey } from './change-set';
import type { Holding } from './holding';

/** The children of one link that are to be removed. */
export interface Removals {
  readonly link: Link;
  readonly children: readonly object[];
}

/** Whether a child has been given to another owner, by its key or by its own relation, or had been stored so. */
export function hasMovedOn(holding: Holding, child: object): boolean {
  const { link, owner } = holding;
  if (!pointsAtOwner(holding, child)) return true;
  const isOwner = (related: object): boolean =>
    related instanceof (link.owner.definition.entity as new () => object) &&
    rowIdentity(link.owner, related) === rowIdentity(link.owner, owner);
  return assignedRelations(link.target.modelOf(child), child).some(
    ([relation, related]) =>
      related !== null &&
      linkTo(relation, related).ownerColumns.every(({ index }) =>
        link.targetColumns.some((column) => column.index === index),
      ) &&
      !isOwner(related),
  );
}

/** The call may change the owner's key, and the child has either followed it by now or not. */
function pointsAtOwner({ link, owner, ownerRow }: Holding, child: object): boolean {
  const { target, ownerColumns, targetColumns, fixed } = link;
  // The child's stored key serves where its class has no property for it.
  const row = currentRow(target, child, [...targetColumns, ...fixed.map(([column]) => column)]);
  if (targetColumns.some(({ index }) => row[index] === undefined || row[index] === null)) return false;
  if (fixed.some(([column, value]) => !column.holds(row[column.index], value))) return false;
  const own = matchKey(targetColumns, ({ index }) => row[index]);
  return [ownerRow, trackerOf(link.owner).get(owner)].some((stored) => {
    const key = stored
      ? convertKey(ownerColumns, targetColumns, (column) => rawOf(stored, column))
      : keyFor(link.owner, owner, ownerColumns, targetColumns);
    return key !== undefined && matchKey(targetColumns, (_, index) => key[index]) === own;
  });
}

/** Tells the children that were taken out from those that only moved, anywhere in the call. */
export function cancelMoves(changes: ChangeSet, { link, holdings }: Orphans, arrivals: Arrivals): Removals {
  const { target } = link;
  const taken = holdings.flatMap((holding) =>
    holding.state.removed.filter(
      (child) =>
        trackerOf(target).get(child) && !changes.progress.removed.has(child) && !hasMovedOn(holding, child),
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
