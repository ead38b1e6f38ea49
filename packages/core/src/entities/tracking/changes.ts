import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { ABSENT } from '../access/embedded';
import { present, type Values } from '../access/read-entity';
import { rawOf, type Snapshot } from './snapshot';

/** The columns that a store would write. The version is the lock's business, and a generated column the database's. */
export function changedColumns(model: Model, values: Values, snapshot: Snapshot | undefined): Column[] {
  let changed: Column[] | undefined;
  for (const column of model.columns) {
    const value = values[column.index];
    if (value === undefined || column.field.generatedAs !== undefined) continue;
    if (snapshot && (column === model.version || column.holds(rawOf(snapshot, column), present(value))))
      continue;
    // An empty array makes room for 17 at its first push, and most updates change one column.
    if (changed) changed.push(column);
    else changed = [column];
  }
  return changed ?? [];
}

/** Whether the entity holds another version than it was loaded with, such as one that came back from a form. */
export function hasOtherVersion({ version }: Model, values: Values, snapshot: Snapshot): boolean {
  return (
    version !== undefined &&
    values[version.index] !== undefined &&
    !version.holds(rawOf(snapshot, version), values[version.index])
  );
}

/** What the caller has set: the changed columns, and the version if that is another. */
export function editedColumns(model: Model, values: Values, snapshot: Snapshot | undefined): Column[] {
  const changed = changedColumns(model, values, snapshot);
  return snapshot && hasOtherVersion(model, values, snapshot)
    ? [...changed, model.version as Column]
    : changed;
}

export function encodeValue(column: Column, value: unknown): Scalar | null {
  return value === ABSENT ? null : column.encode(value);
}

export function valuesByName(columns: readonly Column[], values: Values): Properties {
  return Object.fromEntries(columns.map((column) => [column.name, present(values[column.index])]));
}

export function storedByName(columns: readonly Column[], snapshot: Snapshot | undefined): Properties {
  const known = snapshot ? columns.filter((column) => rawOf(snapshot, column) !== undefined) : [];
  return Object.fromEntries(
    known.map((column) => [column.name, column.decode(rawOf(snapshot as Snapshot, column))]),
  );
}
