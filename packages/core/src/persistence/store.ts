import { changedColumns, storedByName, valuesByName } from '../entities/changes';
import { readValues } from '../entities/read-entity';
import { refreshFields } from '../entities/refresh-entity';
import { indexedShape } from '../entities/snapshot';
import { trackerOf } from '../entities/tracker';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { type EventDetails, familyHears } from '../model/notify';
import { lookUp, visiblePlan } from '../reading/look-up';
import { updateItems } from './change-rows';
import { fillForeignKeys, pointingRelations, settleForeignKeys } from './foreign-keys';
import { insertItems } from './insert-items';
import { hasKey, type Item, itemsOf } from './item';
import { generateValues, prepareInserts } from './prepare-insert';
import { prepareUpdates } from './prepare-update';
import { parentsFirst } from './self-references';
import { stampedColumns } from './stamps';
import type { Unit } from './unit';
import { upsertItems } from './upsert';

export type StoreMode =
  { readonly kind: 'store' | 'insert' } | { readonly kind: 'upsert'; readonly by: readonly Column[] };

export const STORE_EVENTS = ['storing', 'creating', 'created', 'updating', 'updated', 'stored'] as const;

/** Stores entities of one table. Those that point at new ones in the same list wait for their keys. */
export async function storeEntities(
  unit: Unit,
  model: Model,
  entities: readonly unknown[],
  mode: StoreMode,
): Promise<void> {
  for (const items of parentsFirst(model, itemsOf(model, entities)))
    await storeItems(unit, model, items, mode);
}

async function storeItems(unit: Unit, model: Model, items: Item[], mode: StoreMode): Promise<void> {
  const points = model.family.some((member) => pointingRelations(member).length > 0);
  if (points) for (const item of items) fillForeignKeys(unit, item.model, item.entity);
  if (mode.kind === 'store') {
    const strangers = items.filter(
      (item) => !item.snapshot && hasKey(item.model, readValues(item.model, item.entity)),
    );
    if (strangers.length > 0) await adopt(unit, model, strangers);
  } else {
    for (const item of items) item.snapshot = undefined;
  }
  for (const item of items) if (!item.snapshot) generateValues(unit, item);

  const heard = familyHears(model, STORE_EVENTS);
  if (heard) await fireBefore(unit, items, mode);
  if (mode.kind === 'upsert') await upsertItems(unit, items, mode.by);
  else await write(unit, model.root, items);
  if (points)
    for (const { model: member, entity, snapshot, columns } of items)
      settleForeignKeys(unit, member, entity, snapshot, columns);
  if (heard) await fireAfter(unit, items, mode);
}

/** An untracked entity whose row exists is tracked from here on, as if it had been loaded and then edited. */
export async function adopt(
  unit: Unit,
  model: Model,
  items: readonly Item[],
  plan = visiblePlan(model, unit.withoutGlobalScopes),
): Promise<void> {
  const snapshots = await lookUp(
    plan,
    items.map(({ entity }) => entity),
    unit.route,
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
    refreshFields(unit, item.model, item.entity, snapshot, (column, value) => !yields(column, value));
    unit.retrack(item.model, item.entity, snapshot);
    item.snapshot = snapshot;
  });
}

async function write(unit: Unit, root: Model, items: readonly Item[]): Promise<void> {
  const inserts = items.filter(({ snapshot }) => !snapshot);
  prepareInserts(unit, inserts);
  const changes = prepareUpdates(unit, items);
  // Whichever kind leads the list goes first, as one may free or supply a value that the other needs.
  if (inserts.length > 0 && inserts[0] === items[0]) await insertItems(unit, root, inserts);
  if (changes.length > 0) await updateItems(unit, root, changes);
  if (inserts.length > 0 && inserts[0] !== items[0]) await insertItems(unit, root, inserts);
}

function pendingDetails({ model, entity, snapshot }: Item, mode: StoreMode): EventDetails {
  const values = readValues(model, entity);
  const changed = changedColumns(model, values, snapshot);
  return {
    isNew: mode.kind === 'upsert' ? undefined : !snapshot,
    changes: valuesByName(changed, values),
    previous: storedByName(changed, snapshot),
  };
}

export function writtenDetails({ model, columns, raws, snapshot }: Item): EventDetails {
  return {
    changes: storedByName(columns, { row: raws, shape: indexedShape(model.root), related: undefined }),
    previous: storedByName(columns, snapshot),
  };
}

async function fireBefore(unit: Unit, items: readonly Item[], mode: StoreMode): Promise<void> {
  for (const item of items) {
    const { model, entity, snapshot } = item;
    const details = (): EventDetails => pendingDetails(item, mode);
    await unit.fire(model, 'storing', entity, details);
    if (mode.kind === 'upsert') continue;
    if (!snapshot) await unit.fire(model, 'creating', entity, details);
    else if (changedColumns(model, readValues(model, entity), snapshot).length > 0)
      await unit.fire(model, 'updating', entity, details);
  }
  // A listener may have pointed a relation elsewhere, or stored one of these entities itself.
  for (const item of items) {
    fillForeignKeys(unit, item.model, item.entity);
    if (mode.kind === 'store') item.snapshot = trackerOf(item.model).get(item.entity) ?? item.snapshot;
  }
}

async function fireAfter(unit: Unit, items: readonly Item[], mode: StoreMode): Promise<void> {
  for (const item of items) {
    const { model, entity, snapshot, columns } = item;
    const wrote = !snapshot || columns.length > 0;
    const isNew = mode.kind === 'upsert' ? undefined : !snapshot;
    const details = (): EventDetails => ({ isNew, affectedRows: Number(wrote), ...writtenDetails(item) });
    if (wrote && mode.kind !== 'upsert')
      await unit.fire(model, snapshot ? 'updated' : 'created', entity, details);
    await unit.fire(model, 'stored', entity, details);
  }
}
