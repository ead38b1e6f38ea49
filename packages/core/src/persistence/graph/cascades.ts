import { readValues } from '../../entities/access/read-entity';
import { changedColumns } from '../../entities/tracking/changes';
import { rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isLink, type Link } from '../../model/relation';
import { memoize } from '../../support/memoize';
import { groupBy } from '../../support/objects';
import { assignedRelations } from '../entities/foreign-keys';
import { pendingRowsOf, putChosen, rowIdentity } from '../entities/pending-row';
import { changeOf, updateItems } from '../rows/change-rows';
import { uniqueKeysOf } from '../rows/unique-keys';
import type { WriteOperation } from '../write-operation';
import type { ChangeSet } from './change-set';
import type { Removals } from './orphans';

// A removal goes before the stores of its relation, so that a replacement can take over a unique value. But the
// database may cascade it to a row that is moving away from below the removed one. That row must leave first.

/** A foreign key that some relation implies, between the first classes of two tables. */
interface ForeignKey {
  readonly child: Model;
  readonly columns: readonly Column[];
  readonly parent: Model;
  readonly parentColumns: readonly Column[];
}

/** An entity of the call whose foreign key is about to change. */
export interface Mover {
  readonly entity: object;
  readonly key: ForeignKey;
  /** A relation will give the key its new value, and it can be null until then. */
  readonly canWait: boolean;
}

const foreignKeysAround = memoize((start: Model): ForeignKey[] => {
  const keys: ForeignKey[] = [];
  const roots = new Set([start]);
  for (const root of roots) {
    const links = new Set(
      root.family.flatMap(({ relations }) =>
        [...relations.values()].flatMap(({ branches }) => branches.filter(isLink)),
      ),
    );
    for (const { owner, ownerColumns, target, targetColumns, pivot, kind } of links) {
      roots.add(target.root);
      if (kind.targetsFirst)
        keys.push({
          child: owner.root,
          columns: ownerColumns,
          parent: target.root,
          parentColumns: targetColumns,
        });
      else if (!pivot)
        keys.push({
          child: target.root,
          columns: targetColumns,
          parent: owner.root,
          parentColumns: ownerColumns,
        });
    }
  }
  return keys;
});

/** The entities that leave a row which removing the children might reach. In doubt, it might. */
export function moversBelow(changes: ChangeSet, { link, children }: Removals): Mover[] {
  const removed = link.target.root;
  const [first] = changes.batches.values();
  const keys = [...new Set([first?.model.root ?? removed, link.owner.root])].flatMap(foreignKeysAround);
  const below = new Set<Model>();
  for (const key of keys) if (key.parent === removed) below.add(key.child);
  for (const parent of below) for (const key of keys) if (key.parent === parent) below.add(key.child);

  const entities = groupBy(changes.batches, ([, { model }]) => model.root);
  return keys.flatMap((key): Mover[] => {
    const indirect = below.has(key.parent);
    if (!indirect && key.parent !== removed) return [];
    const gone = indirect
      ? undefined
      : new Set(children.map((child) => storedKey(removed, child, key.parentColumns)));
    return (entities.get(key.child) ?? []).flatMap(([entity]) => {
      if (changes.progress.stored.has(entity)) return [];
      // Nothing is known of the row of a copy.
      if (!trackerOf(key.child).get(entity))
        return rowIdentity(key.child, entity) === entity ? [] : [{ entity, key, canWait: false }];
      const parent = storedKey(key.child, entity, key.columns);
      return parent === undefined || (gone && !gone.has(parent)) ? [] : moveOf(changes, entity, key);
    });
  });
}

function storedKey(model: Model, entity: object, columns: readonly Column[]): string | undefined {
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const raws = columns.map((column) => rawOf(snapshot, column));
  if (raws.includes(null)) return undefined;
  // Text may be equal under its collation, and a column that was not selected may hold anything.
  return columns
    .map((column, index) =>
      raws[index] === undefined || column.kind === 'text' ? '' : String(column.key(raws[index])),
    )
    .join();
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
