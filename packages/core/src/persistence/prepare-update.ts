import { changedColumns } from '../entities/changes';
import { readValues } from '../entities/read-entity';
import { defaultsOfNewParts } from '../entities/required-parts';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { type Change, changeOf, raiseVersion } from './change-rows';
import { isUnset, type Item, putChosen, putOwn } from './item';
import { lazyStamps, type Stamped } from './stamps';
import type { Unit } from './unit';

/** Encodes what has changed in the tracked items, so that a value which does not fit is refused before anything is written. */
export function prepareUpdates(unit: Unit, items: readonly Item[]): Change[] {
  const stampsOf = lazyStamps('onUpdate');
  return items.map((item) => prepareUpdate(unit, item, stampsOf)).filter((change) => change !== undefined);
}

function prepareUpdate(unit: Unit, item: Item, stampsOf: (model: Model) => Stamped): Change | undefined {
  const { model, entity, snapshot } = item;
  if (!snapshot) return undefined;
  const values = readValues(model, entity);
  const changed = changedColumns(model, values, snapshot);
  if (changed.length === 0) return undefined;
  const change = changeOf(item);
  for (const column of changed) {
    checkChangeable(model, column, values[column.index]);
    putOwn(unit, item, column, values[column.index]);
  }
  if (model.embeds) {
    for (const [column, raw] of defaultsOfNewParts(model, entity, values, snapshot))
      putChosen(unit, item, column, raw);
  }
  for (const [column, raw] of stampsOf(model))
    if (!changed.includes(column)) putChosen(unit, item, column, raw);
  raiseVersion(unit, change);
  return change;
}

function checkChangeable(model: Model, column: Column, value: unknown): void {
  if (column === model.discriminator)
    throw column.invalid('it follows the class, and cannot be changed on an entity; use an update by query');
  if (column.field.primary && isUnset(column, value))
    throw column.invalid('a stored entity cannot go without its key; to copy the row, store a new instance');
}
