import type { Row } from '../../adapter/session';
import { propertiesOf } from '../../entities/access/embedded';
import { readField, readValues } from '../../entities/access/read-entity';
import { changedColumns, hasOtherVersion, storedByName, valuesByName } from '../../entities/tracking/changes';
import { baselineOf } from '../../entities/tracking/identity-map';
import { refreshFields } from '../../entities/tracking/refresh-entity';
import { indexedShape } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Column } from '../../model/column';
import type { PersistenceEvent } from '../../model/events';
import type { Model } from '../../model/model';
import { type EventDetails, familyHears } from '../../model/notify';
import { lookUp, visiblePlan } from '../../reading/look-up';
import { checkVersions, updateItems } from '../rows/change-rows';
import type { UniqueKey } from '../rows/unique-keys';
import type { WriteOperation } from '../write-operation';
import { checkDistrustedKeys, hasDistrustedKeys } from './distrusted-keys';
import { fillForeignKeys, pointingRelations, settleForeignKeys } from './foreign-keys';
import { insertItems } from './insert';
import { hasKey, type PendingRow, pendingRowsOf } from './pending-row';
import { generateValues, prepareInserts } from './prepare-insert';
import { prepareUpdates } from './prepare-update';
import { stampedColumns } from './stamps';
import { upsertItems } from './upsert';

/** `create` is a `store` that takes every untracked entity to be new. */
export type StoreMode =
  | { readonly kind: 'store' | 'create' | 'insert'; readonly skipsDuplicates?: boolean }
  | { readonly kind: 'upsert'; readonly by: UniqueKey };

export const STORE_EVENTS = ['storing', 'creating', 'created', 'updating', 'updated', 'stored'] as const;

/** Stores entities of one table, none of which waits for another's key. */
export async function storeEntities(
  operation: WriteOperation,
  model: Model,
  entities: readonly unknown[],
  mode: StoreMode,
): Promise<void> {
  let items = pendingRowsOf(model, entities);
  const skips = mode.kind === 'insert' && mode.skipsDuplicates === true;
  const untouched = skips
    ? items.map(({ model, entity }) => propertiesOf(model).map((name) => readField(model, entity, name)))
    : [];
  const points = model.family.some((member) => pointingRelations(member).length > 0);
  if (points) for (const item of items) fillForeignKeys(operation, item);
  if (mode.kind === 'store') {
    const strangers = items.filter(
      (item) => !item.snapshot && hasKey(item.model, readValues(item.model, item.entity)),
    );
    if (strangers.length > 0) await adopt(operation, model, strangers);
  } else if (mode.kind !== 'create') {
    for (const item of items) item.snapshot = undefined;
  }
  for (const item of items) if (!item.snapshot) generateValues(operation, item);

  const heard = familyHears(model, STORE_EVENTS);
  if (heard) await fireBefore(operation, items, mode);
  if (mode.kind === 'upsert') await upsertItems(operation, items, mode.by);
  else if (skips) items = await insertNew(operation, model.root, items, untouched);
  else await write(operation, model.root, items);
  if (points) for (const item of items) settleForeignKeys(operation, item);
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
    const row = snapshots[index];
    if (!row) return;
    const snapshot = baselineOf(operation.identityMap, item.model, row);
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
  if (hasDistrustedKeys(root)) await checkDistrustedKeys(operation, items);
  if (root.version) {
    const unchecked = items.filter(
      ({ model, entity, snapshot, columns }) =>
        snapshot && columns.length === 0 && hasOtherVersion(model, readValues(model, entity), snapshot),
    );
    if (unchecked.length > 0) await checkVersions(operation, root, unchecked, false);
  }
  // Whichever kind leads the list goes first, as one may free or supply a value that the other needs.
  if (inserts.length > 0 && inserts[0] === items[0]) await insertItems(operation, root, inserts);
  if (changes.length > 0) await updateItems(operation, root, changes);
  if (inserts.length > 0 && inserts[0] !== items[0]) await insertItems(operation, root, inserts);
}

/** Inserts the items that meet no unique key, and gives those. The others get back what they held, which `untouched` has. */
async function insertNew(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
  untouched: readonly unknown[][],
): Promise<PendingRow[]> {
  prepareInserts(operation, items);
  if (hasDistrustedKeys(root)) await checkDistrustedKeys(operation, items);
  const skipped = new Set<Row>();
  if (items.length > 0) await insertItems(operation, root, items, skipped);
  items.forEach(({ model, entity, raws }, index) => {
    if (skipped.has(raws))
      propertiesOf(model).forEach((name, at) => operation.set(model, entity, name, untouched[index][at]));
  });
  return items.filter(({ raws }) => !skipped.has(raws));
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
  const fire = (item: PendingRow, event: PersistenceEvent): Promise<void> =>
    operation.fire(item.model, event, item.entity, () => pendingDetails(item, mode));
  const announced = new Set<PendingRow>();
  /** A listener may have pointed a relation elsewhere, or stored the entity itself. True if it is now due an `updating`. */
  const review = (item: PendingRow): boolean => {
    const { model, entity } = item;
    fillForeignKeys(operation, item);
    if (mode.kind === 'store' || mode.kind === 'create')
      item.snapshot = trackerOf(model).get(entity) ?? item.snapshot;
    return (
      item.snapshot !== undefined &&
      !announced.has(item) &&
      changedColumns(model, readValues(model, entity), item.snapshot).length > 0
    );
  };
  const announce = (item: PendingRow): Promise<void> => {
    announced.add(item);
    return fire(item, 'updating');
  };

  for (const item of items) {
    await fire(item, 'storing');
    if (review(item)) await announce(item);
    else if (!item.snapshot && mode.kind !== 'upsert') await fire(item, 'creating');
  }
  // The listeners of one entity may have changed another.
  for (let due = items.filter(review); due.length > 0; due = items.filter(review)) {
    for (const item of due) await announce(item);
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
