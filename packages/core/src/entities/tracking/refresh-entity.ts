import type { Row } from '../../adapter/session';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { ABSENT, buildValue, embeddedAt, propertiesOf } from '../access/embedded';
import { present, readValues } from '../access/read-entity';
import { editedColumns } from './changes';
import type { Journal } from './journal';
import { rawOf, type Snapshot, withRaws } from './snapshot';
import { trackerOf } from './tracker';

/** Which of the entity's own values stand against the row's. */
export type Keep = (column: Column, value: unknown) => boolean;

/** Brings an entity's fields in line with a fresh row, touching only those that differ. */
export function refreshFields(
  journal: Journal,
  model: Model,
  entity: object,
  fresh: Pick<Snapshot, 'row' | 'shape'>,
  keep: Keep,
): void {
  const values = readValues(model, entity);
  const outdated = (column: Column): boolean => {
    const raw = rawOf(fresh, column);
    const value = values[column.index];
    if (raw === undefined || keep(column, value)) return false;
    return value === undefined || !column.holds(raw, present(value));
  };
  const merged = (column: Column): unknown =>
    outdated(column) ? column.decode(rawOf(fresh, column)) : present(values[column.index]);

  for (const name of propertiesOf(model)) {
    const columns = model.columnsUnder(name);
    const stale = columns.filter(outdated);
    if (stale.length === 0) continue;
    // Setting part by part lets `writeField` fill an embedded object in place.
    // One that appears, vanishes or changes class is built anew.
    const inPlace =
      embeddedAt(model, name)?.discriminator === undefined &&
      columns.some((column) => values[column.index] !== undefined) &&
      stale.every(
        (column) =>
          values[column.index] !== ABSENT && merged(column) !== null && column.name.split('.').length === 2,
      );
    if (inPlace) for (const column of stale) journal.set(model, entity, column.name, merged(column));
    else journal.set(model, entity, name, buildValue(model, name, merged));
  }
}

/** For the identity map: untouched fields follow the row, and pending edits stay. */
export function mergeRow(
  journal: Journal,
  model: Model,
  entity: object,
  fresh: Pick<Snapshot, 'row' | 'shape'>,
): void {
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const edited = new Set(editedColumns(model, readValues(model, entity), snapshot));
  // The edits were made to the old version, so the lock must still catch a write that came in between.
  if (edited.size > 0 && model.version) edited.add(model.version);
  refreshFields(journal, model, entity, fresh, (column) => edited.has(column));
  journal.track(model, entity, withRaws(snapshot, indexedRow(model, fresh)));
}

export function indexedRow(model: Model, source: Pick<Snapshot, 'row' | 'shape'>): Row {
  return model.root.selectable.map((column) => rawOf(source, column));
}
