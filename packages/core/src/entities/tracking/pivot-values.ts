import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isPlainObject, type Properties } from '../../support/objects';
import type { Journal } from './journal';

/** The snapshot of an entity's `pivot`: what its link's row held, by field. */
const snapshots = new WeakMap<object, ReadonlyMap<string, Raw> | undefined>();

/** The columns that a `pivot` was loaded with. */
const loadedColumns = new WeakMap<object, readonly Column[] | undefined>();

/** A hidden field is only loaded when `withPivot` names it, and only then is it serialised. */
export function wasLoadedByName(pivot: object, name: string): boolean {
  return loadedColumns.get(pivot)?.some((column) => column.name === name) === true;
}

/** The `pivot` of an entity that is being loaded. Its columns lie in the row from `start` on. */
export function loadPivot(columns: readonly Column[], row: readonly Raw[], start: number): Properties {
  const pivot = Object.fromEntries(
    columns.map((column, index) => [column.name, column.decode(row[start + index])]),
  );
  snapshots.set(pivot, new Map(columns.map(({ name }, index) => [name, row[start + index]])));
  loadedColumns.set(pivot, columns);
  return pivot;
}

/** The values that differ from what was loaded, or `undefined` if none does. All of a `pivot` that the caller made. */
export function pivotEdits(model: Model, pivot: unknown): unknown {
  const stored = isPlainObject(pivot) ? snapshots.get(pivot) : undefined;
  if (!stored) return pivot;
  const edits = Object.entries(pivot as Properties).filter(
    ([name, value]) => value !== undefined && !model.column(name).holds(stored.get(name), value),
  );
  return edits.length > 0 ? Object.fromEntries(edits) : undefined;
}

/** Records that `written` is now in the link's row. `origin` is the `pivot` that this one was copied from. */
export function settlePivot(
  journal: Journal,
  model: Model,
  pivot: object,
  written: Properties,
  origin = pivot,
): void {
  const previous = snapshots.get(pivot);
  const stored = new Map(snapshots.get(origin));
  for (const [name, value] of Object.entries(written))
    if (value !== undefined) stored.set(name, model.column(name).encode(value));
  snapshots.set(pivot, stored);
  loadedColumns.set(pivot, loadedColumns.get(origin));
  journal.onRollback(() => snapshots.set(pivot, previous));
}
