import { refreshFields } from '../../entities/tracking/refresh-entity';
import { readValues } from '../../entities/access/read-entity';
import { indexedShape, type Snapshot } from '../../entities/tracking/snapshot';
import { InvalidValueError } from '../../errors';
import type { Model } from '../../model/model';
import { memoize } from '../../support/memoize';
import { insertRows } from '../rows/insert-rows';
import { isUnset, type PendingRow } from './pending-row';
import { assignSequenceKeys } from './prepare-insert';
import type { WriteOperation } from '../write-operation';

/** One statement serves all the classes of a table; each leaves the others' columns null. */
export function clearForeignColumns({ model, raws }: PendingRow): void {
  for (const { index } of model.root.selectable) {
    if (!model.columns.some((column) => column.index === index)) raws[index] = null;
  }
}

/** The entities of a table whose INSERT is under way. A lone batch stays a list, as a set costs more than it saves. */
const underWay = memoize((_root: Model) => ({
  lone: undefined as readonly PendingRow[] | undefined,
  others: new Set<object>(),
}));

/** Two calls that insert one entity at once would each get a generated key, and so make two rows of it. */
function claim(root: Model, items: readonly PendingRow[]): void {
  const state = underWay(root);
  if (!state.lone && state.others.size === 0) return void (state.lone = items);
  for (const { entity } of state.lone ?? []) state.others.add(entity);
  state.lone = undefined;
  if (items.some(({ entity }) => state.others.has(entity))) {
    throw new InvalidValueError(
      `This ${root.name} is being inserted by another call. Await that call first, or store all that share it as one list.`,
    );
  }
  for (const { entity } of items) state.others.add(entity);
}

function release(root: Model, items: readonly PendingRow[]): void {
  const state = underWay(root);
  if (state.lone === items) state.lone = undefined;
  else for (const { entity } of items) state.others.delete(entity);
}

/** Inserts prepared items, and gives each entity its key, its defaults and its snapshot. */
export async function insertItems(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
): Promise<void> {
  claim(root, items);
  try {
    if (root.definition.sequence) await assignSequenceKeys(operation, items);
    if (root.discriminator) items.forEach(clearForeignColumns);
    await insertRows(
      operation,
      root,
      items.map(({ raws }) => raws),
    );
  } finally {
    release(root, items);
  }

  const shape = indexedShape(root);
  for (const item of items) settleInsert(operation, item, { row: item.raws, shape, related: undefined });
}

function settleInsert(
  operation: WriteOperation,
  { model, entity, columns, raws }: PendingRow,
  snapshot: Snapshot,
): void {
  // A value that the caller set while the statement ran is an edit, and stays.
  if (model.embeds) {
    refreshFields(
      operation,
      model,
      entity,
      snapshot,
      (column, value) => columns.includes(column) || !isUnset(column, value),
    );
  } else if (columns.length < model.columns.length) {
    const values = readValues(model, entity);
    for (const column of model.columns) {
      if (!isUnset(column, values[column.index]) || columns.includes(column)) continue;
      operation.set(model, entity, column.name, column.decode(raws[column.index]));
    }
  }
  operation.retrack(model, entity, snapshot);
}
