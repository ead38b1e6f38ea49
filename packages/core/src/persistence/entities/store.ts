import { changedColumns, storedByName, valuesByName } from '../../entities/tracking/changes';
import { readValues } from '../../entities/access/read-entity';
import { refreshFields } from '../../entities/tracking/refresh-entity';
import { indexedShape } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { type EventDetails, familyHears } from '../../model/notify';
import { lookUp, visiblePlan } from '../../reading/look-up';
import { updateItems } from '../rows/change-rows';
import { fillForeignKeys, pointingRelations, settleForeignKeys } from '../graph/foreign-keys';
import { insertItems } from './insert';
import { hasKey, type PendingRow, pendingRowsOf } from './pending-row';
import { generateValues, prepareInserts } from './prepare-insert';
import { prepareUpdates } from './prepare-update';
import { parentsFirst } from './self-references';
import { stampedColumns } from './stamps';
import type { WriteOperation } from '../write-operation';
import { upsertItems } from './upsert';

export type StoreMode =
  { readonly kind: 'store' | 'insert' } | { readonly kind: 'upsert'; readonly by: readonly Column[] };

export const STORE_EVENTS = ['storing', 'creating', 'created', 'updating', 'updated', 'stored'] as const;

/** Stores entities of one table. Those that point at new ones in the same list wait for their keys. */
export async function storeEntities(
  operation: WriteOperation,
  model: Model,
  entities: readonly unknown[],
  mode: StoreMode,
): Promise<void> {
  for (const items of parentsFirst(model, pendingRowsOf(model, entities)))
    await storeItems(operation, model, items, mode);
}

async function storeItems(
  operation: WriteOperation,
  model: Model,
  items: PendingRow[],
  mode: StoreMode,
): Promise<void> {
  const points = model.family.some((member) => pointingRelations(member).length > 0);
  if (points) for (const item of items) fillForeignKeys(operation, item.model, item.entity);
  if (mode.kind === 'store') {
    const strangers = items.filter(
      (item) => !item.snapshot && hasKey(item.model, readValues(item.model, item.entity)),
    );
    if (strangers.length > 0) await adopt(operation, model, strangers);
  } else {
    for (const item of items) item.snapshot = undefined;
  }
  for (const item of items) if (!item.snapshot) generateValues(operation, item);

  const heard = familyHears(model, STORE_EVENTS);
  if (heard) await fireBefore(operation, items, mode);
  if (mode.kind === 'upsert') await upsertItems(operation, items, mode.by);
  else await write(operation, model.root, items);
  if (points)
    for (const { model: member, entity, snapshot, columns } of items)
      settleForeignKeys(operation, member, entity, snapshot, columns);
  if (heard) await fireAfter(operation, items, mode);
}

/** An untracked entity whose row exists is tracked from here on, as if it had been loaded and then edited. */
export async function adopt(
  operation: WriteOperation,
  model: Model,
  items: readonly PendingRow[],
  plan = visiblePlan(model, operation.withoutGlobalScopes),
): Promise<void> {
  const snapshots = await lookUp(
    plan,
    items.map(({ entity }) => entity),
    operation.route,
  );
  items.forEach((item, index) => {
    const snapshot = snapshots[index];
    if (!snapshot) return;
    // Timestamps and their kin are the ORM's to keep, whatever a constructor or a stale copy says.
    const stamped = stampedColumns(item.model);
    const yields = (column: Column, value: unknown): boolean =>
      value === undefined ||
      (stamped.includes(column) &&
        (value === null || column.kind === 'instant' || column.kind === 'unixTime'));
    refreshFields(operation, item.model, item.entity, snapshot, (column, value) => !yields(column, value));
    operation.retrack(item.model, item.entity, snapshot);
    item.snapshot = snapshot;
  });
}

async function write(operation: WriteOperation, root: Model, items: readonly PendingRow[]): Promise<void> {
  const inserts = items.filter(({ snapshot }) => !snapshot);
  prepareInserts(operation, inserts);
  const changes = prepareUpdates(operation, items);
  // Whichever kind leads the list goes first, as one may free or supply a value that the other needs.
  if (inserts.length > 0 && inserts[0] === items[0]) await insertItems(operation, root, inserts);
  if (changes.length > 0) await updateItems(operation, root, changes);
  if (inserts.length > 0 && inserts[0] !== items[0]) await insertItems(operation, root, inserts);
}

function pendingDetails({ model, entity, snapshot }: PendingRow, mode: StoreMode): EventDetails {
  const values = readValues(model, entity);
  const changed = changedColumns(model, values, snapshot);
  return {
    isNew: mode.kind === 'upsert' ? undefined : !snapshot,
    changes: valuesByName(changed, values),
    previous: storedByName(changed, snapshot),
  };
}

export function writtenDetails({ model, columns, raws, snapshot }: PendingRow): EventDetails {
  return {
    changes: storedByName(columns, { row: raws, shape: indexedShape(model.root), related: undefined }),
    previous: storedByName(columns, snapshot),
  };
}

async function fireBefore(
  operation: WriteOperation,
  items: readonly PendingRow[],
  mode: StoreMode,
): Promise<void> {
  for (const item of items) {
    const { model, entity, snapshot } = item;
    const details = (): EventDetails => pendingDetails(item, mode);
    await operation.fire(model, 'storing', entity, details);
    if (mode.kind === 'upsert') continue;
    if (!snapshot) await operation.fire(model, 'creating', entity, details);
    else if (changedColumns(model, readValues(model, entity), snapshot).length > 0)
      await operation.fire(model, 'updating', entity, details);
  }
  // A listener may have pointed a relation elsewhere, or stored one of these entities itself.
  for (const item of items) {
    fillForeignKeys(operation, item.model, item.entity);
    if (mode.kind === 'store') item.snapshot = trackerOf(item.model).get(item.entity) ?? item.snapshot;
  }
}

async function fireAfter(
  operation: WriteOperation,
  items: readonly PendingRow[],
  mode: StoreMode,
): Promise<void> {
  for (const item of items) {
    const { model, entity, snapshot, columns } = item;
    const wrote = !snapshot || columns.length > 0;
    const isNew = mode.kind === 'upsert' ? undefined : !snapshot;
    const details = (): EventDetails => ({ isNew, affectedRows: Number(wrote), ...writtenDetails(item) });
    if (wrote && mode.kind !== 'upsert')
      await operation.fire(model, snapshot ? 'updated' : 'created', entity, details);
    await operation.fire(model, 'stored', entity, details);
  }
}
