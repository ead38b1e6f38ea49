import { changedColumns } from '../../entities/tracking/changes';
import { readValues } from '../../entities/access/read-entity';
import { defaultsOfNewParts } from '../../entities/access/required-parts';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { type Change, changeOf, raiseVersion } from '../rows/change-rows';
import { isUnset, type PendingRow, putChosen, putOwn } from './pending-row';
import { lazyStamps, type Stamped } from './stamps';
import type { WriteOperation } from '../write-operation';

/** Encodes what has changed in the tracked items, so that a value which does not fit is refused before anything is written. */
export function prepareUpdates(operation: WriteOperation, items: readonly PendingRow[]): Change[] {
  const stampsOf = lazyStamps('onUpdate');
  return items
    .map((item) => prepareUpdate(operation, item, stampsOf))
    .filter((change) => change !== undefined);
}

function prepareUpdate(
  operation: WriteOperation,
  item: PendingRow,
  stampsOf: (model: Model) => Stamped,
): Change | undefined {
  const { model, entity, snapshot } = item;
  if (!snapshot) return undefined;
  const values = readValues(model, entity);
  const changed = changedColumns(model, values, snapshot);
  if (changed.length === 0) return undefined;
  const change = changeOf(item);
  for (const column of changed) {
    checkChangeable(model, column, values[column.index]);
    putOwn(operation, item, column, values[column.index]);
  }
  if (model.embeds) {
    for (const [column, raw] of defaultsOfNewParts(model, entity, values, snapshot))
      putChosen(operation, item, column, raw);
  }
  for (const [column, raw] of stampsOf(model))
    if (!changed.includes(column)) putChosen(operation, item, column, raw);
  raiseVersion(operation, change);
  return change;
}

function checkChangeable(model: Model, column: Column, value: unknown): void {
  if (column === model.discriminator)
    throw column.invalid('it follows the class, and cannot be changed on an entity; use an update by query');
  if (column.field.primary && isUnset(column, value))
    throw column.invalid('a stored entity cannot go without its key; to copy the row, store a new instance');
}
