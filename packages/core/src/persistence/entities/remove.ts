import { readValues } from '../../entities/access/read-entity';
import { rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { familyHears } from '../../model/notify';
import { setTrashed } from '../../query/scopes/scopes';
import { lookUp, notFound, visiblePlan } from '../../reading/look-up';
import { changeOf, raiseVersion, stale, updateItems, writeRows } from '../rows/change-rows';
import { checkWritable, type WriteOperation } from '../write-operation';
import { hasKey, type PendingRow, pendingRowsOf, putChosen } from './pending-row';
import { childrenFirst } from './self-references';
import { lazyStamps } from './stamps';
import { adopt, writtenDetails } from './store';

export type Removal = 'remove' | 'forceRemove' | 'restore';

export function eventsOf(
  removal: Removal,
): readonly ['restoring', 'restored'] | readonly ['removing', 'removed'] {
  return removal === 'restore' ? ['restoring', 'restored'] : ['removing', 'removed'];
}

export async function removeEntities(
  operation: WriteOperation,
  model: Model,
  entities: readonly unknown[],
  removal: Removal,
): Promise<void> {
  checkWritable(model);
  // Only a mapper with soft deletes can restore, which `setTrashed` checks.
  const visible = visiblePlan(model, operation.withoutGlobalScopes);
  const plan = removal === 'restore' || model.deletedAt ? setTrashed(visible, 'with') : visible;
  const items = pendingRowsOf(model, entities);
  const strangers = items.filter(({ snapshot }) => !snapshot);
  if (strangers.length > 0) {
    await adopt(operation, model, strangers, plan);
    await checkGone(
      operation,
      model,
      strangers.filter(({ snapshot }) => !snapshot),
      removal,
    );
  }

  const [before, after] = eventsOf(removal);
  const heard = familyHears(model, [before, after]);
  if (heard) {
    for (const item of items) await operation.fire(item.model, before, item.entity, () => ({}));
    // A listener may have stored or removed one of these entities itself.
    for (const item of items) item.snapshot = trackerOf(model).get(item.entity);
  }

  const marks = model.deletedAt !== undefined && removal !== 'forceRemove';
  const stored = items.filter(({ snapshot }) => snapshot);
  const due = marks && removal === 'remove' ? await untrashed(operation, model, stored, strangers) : stored;
  const affected = marks
    ? await mark(operation, model, due, removal === 'remove')
    : await deleteRows(operation, model, due);
  if (!heard) return;
  // One statement does not say which of its rows were already gone.
  const each = affected === due.length ? 1 : affected === 0 ? 0 : undefined;
  const written = new Set(due);
  for (const item of items) {
    const affectedRows = written.has(item) ? each : 0;
    await operation.fire(item.model, after, item.entity, () => ({ affectedRows, ...writtenDetails(item) }));
  }
}

/** For entities whose row was not found. One that is gone is what a removal asks for; one that is hidden is not. */
async function checkGone(
  operation: WriteOperation,
  model: Model,
  missing: readonly PendingRow[],
  removal: Removal,
): Promise<void> {
  if (missing.length === 0) return;
  if (removal === 'restore') throw notFound(model, 'restore');
  if (missing.some((item) => !hasKey(item.model, readValues(item.model, item.entity))))
    throw notFound(model, 'remove');
  const anywhere = visiblePlan(model.root, true);
  const hidden = await lookUp(
    model.root.deletedAt ? setTrashed(anywhere, 'with') : anywhere,
    missing.map(({ entity }) => entity),
    operation.route,
  );
  if (hidden.some((snapshot) => snapshot)) throw notFound(model, 'remove');
  if (model.version) throw stale(model);
}

/** Removing again keeps the first date. The row of an entity that was read as trashed may have been restored since. */
async function untrashed(
  operation: WriteOperation,
  model: Model,
  items: readonly PendingRow[],
  justRead: readonly PendingRow[],
): Promise<PendingRow[]> {
  const deletedAt = model.deletedAt as Column;
  const isNull = (raw: unknown): boolean =>
    raw === null || (deletedAt.zero !== undefined && deletedAt.decode(raw) === null);
  const isLive = (snapshot: Snapshot | undefined): boolean =>
    snapshot !== undefined && isNull(rawOf(snapshot, deletedAt) ?? null);
  const fresh = new Set(justRead);
  const doubtful = items.filter((item) => !isLive(item.snapshot) && !fresh.has(item));
  const rows =
    doubtful.length > 0
      ? await lookUp(
          visiblePlan(model.root, true),
          doubtful.map(({ entity }) => entity),
          operation.route,
        )
      : [];
  const restored = new Set(doubtful.filter((_, index) => isLive(rows[index])));
  return items.filter((item) => isLive(item.snapshot) || restored.has(item));
}

/** Writes only the mark and what goes with any update, so the entity's other edits stay pending. */
function mark(
  operation: WriteOperation,
  model: Model,
  items: readonly PendingRow[],
  trashed: boolean,
): Promise<number> {
  const column = model.deletedAt as Column;
  const stampsOf = lazyStamps('onUpdate');
  const raw = trashed ? column.encodeStamp(model.mapper.currentTime()) : null;
  const changes = items.map((item) => {
    const change = changeOf(item);
    putChosen(operation, item, column, raw);
    for (const [stamped, value] of stampsOf(item.model)) putChosen(operation, item, stamped, value);
    raiseVersion(operation, change);
    return change;
  });
  return updateItems(operation, model.root, changes, trashed && !model.version);
}

/** A row that is already gone is what was asked for, unless a version was to be checked. */
async function deleteRows(operation: WriteOperation, model: Model, items: PendingRow[]): Promise<number> {
  if (items.length === 0) return 0;
  let affected = 0;
  for (const layer of childrenFirst(model, items))
    affected += await writeRows(operation, model.root, [], layer.map(changeOf));
  if (affected < items.length && model.version) throw stale(model);
  for (const item of items) operation.retrack(item.model, item.entity, undefined);
  return affected;
}
