import { readValues } from '../../entities/access/read-entity';
import { changedColumns } from '../../entities/tracking/changes';
import { rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { familyHears } from '../../model/notify';
import type { Link } from '../../model/relation';
import { groupBy } from '../../support/objects';
import { assignedRelations } from '../entities/foreign-keys';
import { pendingRowsOf, putChosen, rowIdentity } from '../entities/pending-row';
import { eventsOf } from '../entities/remove';
import { changeOf, updateItems } from '../rows/change-rows';
import { uniqueKeysOf } from '../rows/unique-keys';
import type { WriteOperation } from '../write-operation';
import { descendantsAmong, type ForeignKey, foreignKeysBelow } from './ancestry';
import type { ChangeSet } from './change-set';
import type { Removals } from './orphans';

// A removal goes before the stores of its relation, so that a replacement can take over a unique value. But the
// database may cascade it to a row that is moving away from below the removed one. That row must leave first.

/** An entity of the call whose foreign key is about to change. */
export interface Mover {
  readonly entity: object;
  readonly key: ForeignKey;
  /** A relation will give the key its new value, and it can be null until then. */
  readonly canWait: boolean;
}

/** The entities of the call that leave a row which removing the children would reach. */
export async function moversBelow(
  operation: WriteOperation,
  changes: ChangeSet,
  { link, children }: Removals,
): Promise<Mover[]> {
  const removed = link.target.root;
  // A soft delete reaches other rows only if a listener takes it there.
  if (removed.deletedAt && !familyHears(removed, eventsOf('remove'))) return [];
  const entities = groupBy(changes.batches, ([, { model }]) => model.root);
  const keys = foreignKeysBelow(removed, [link.owner, ...entities.keys()]);
  const suspects = keys.flatMap((key): Mover[] => {
    const indirect = keys.some(({ child }) => child === key.parent);
    const gone = new Set(
      indirect ? [] : children.map((child) => storedKey(removed, child, key.parentColumns)),
    );
    return (entities.get(key.child) ?? []).flatMap(([entity]) => {
      if (changes.progress.stored.has(entity)) return [];
      // An untracked entity with a key may be a copy, whose row could be anywhere.
      if (!trackerOf(key.child).get(entity))
        return rowIdentity(key.child, entity) === entity ? [] : [{ entity, key, canWait: false }];
      const parent = storedKey(key.child, entity, key.columns);
      const elsewhere = !indirect && parent !== undefined && !gone.has(parent) && !gone.has(undefined);
      return parent === null || elsewhere ? [] : moveOf(changes, entity, key);
    });
  });
  return descendantsAmong(operation, suspects, keys, removed, children);
}

/** `undefined` if it cannot be compared here: text follows its collation, and a column may not have been selected. */
function storedKey(model: Model, entity: object, columns: readonly Column[]): string | null | undefined {
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const raws = columns.map((column) => rawOf(snapshot, column));
  if (raws.includes(null)) return null;
  if (raws.includes(undefined) || columns.some(({ kind }) => kind === 'text')) return undefined;
  return columns.map((column, index) => String(column.key(raws[index]))).join();
}

function moveOf(changes: ChangeSet, entity: object, key: ForeignKey): Mover[] {
  const model = key.child.modelOf(entity);
  const overlaps = (columns: readonly Column[]): boolean =>
    columns.some(({ index }) => key.columns.some((column) => column.index === index));
  const covers = (columns: readonly Column[]): boolean =>
    key.columns.every(({ index }) => columns.some((column) => column.index === index));
  const edited = overlaps(changedColumns(model, readValues(model, entity), trackerOf(model).get(entity)));
  const pointed =
    (changes.claims.get(entity) ?? []).some(({ link }) => covers(link.targetColumns)) ||
    assignedRelations(model, entity).some(([{ branches }]) => covers((branches[0] as Link).ownerColumns));
  const canWait = pointed && !edited && key.columns.some(({ field }) => field.nullable);
  return edited || pointed ? [{ entity, key, canWait }] : [];
}

/** Whether a row that is stored after the removal may need a value that the removed one holds. */
export function mayFreeUniqueValue({ link }: Removals): boolean {
  return !link.many || uniqueKeysOf(link.target.root).length > 0;
}

/** Sets the movers' keys to null until their own stores. It is half of a move, so it fires no event and raises no version. */
export async function unhook(operation: WriteOperation, movers: readonly Mover[]): Promise<void> {
  for (const [{ child, columns: all }, group] of groupBy(movers, ({ key }) => key)) {
    const columns = all.filter(({ field }) => field.nullable);
    const items = pendingRowsOf(
      child,
      group.map(({ entity }) => entity),
    ).filter(({ snapshot }) => columns.some((column) => rawOf(snapshot as Snapshot, column) !== null));
    for (const item of items) for (const column of columns) putChosen(operation, item, column, null);
    await updateItems(operation, child, items.map(changeOf));
  }
}
