import type { Row } from '../../adapter/session';
import { present, readValues } from '../../entities/access/read-entity';
import { noteUpdate } from '../../entities/tracking/identity-map';
import { type Keep, refreshFields } from '../../entities/tracking/refresh-entity';
import { indexedShape, rawOf, type Snapshot, withRaws } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import { UnreadableValueError } from '../../errors';
import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { rowOperand } from '../../query/plan/plan';
import { wholeTable } from '../../query/scopes/resolve-plan';
import { fetchByKeys } from '../../relations/fetch-rows';
import { KeySet } from '../../relations/key-set';
import { memoize } from '../../support/memoize';
import { warn } from '../../support/warn';
import { isUnset, type PendingRow } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';
import { replaceableKeyOf } from './generated-keys';

export type Written = 'insert' | 'update' | 'upsert';

/** How the rows that were written are found again. */
interface Finding {
  readonly key?: readonly Column[];
  readonly mayBeGone?: boolean;
}

/** The columns of a table whose values the database may change on any write. */
export const volatileColumnsOf = memoize(({ family }: Model): Column[] => [
  ...new Set(family.flatMap(({ columns }) => columns.filter(isVolatile))),
]);

/** Those that RETURNING cannot be trusted for: a trigger may run after it, and a generated column then follows. */
export const reselectedColumnsOf = memoize((root: Model): Column[] => {
  const columns = volatileColumnsOf(root);
  return columns.some(({ field }) => field.readBack) ? columns : [];
});

/** The columns that a new row may hold otherwise than they were written. */
const overruledColumnsOf = memoize((model: Model): Column[] => [
  ...replaceableKeyOf(model.root),
  ...volatileColumnsOf(model),
]);

function isVolatile({ field }: Column): boolean {
  return field.readBack === true || field.generatedAs !== undefined;
}

/**
 * The last step of every insert, update and upsert of entities: each entity and its snapshot come to say what the
 * row holds. `unread` are the columns that the statement did not report, which are selected by `key`.
 */
export async function readBack(
  operation: WriteOperation,
  root: Model,
  written: Written,
  items: readonly PendingRow[],
  unread: readonly Column[] = [],
  { key = root.primaryKey, mayBeGone = false }: Finding = {},
): Promise<void> {
  if (unread.length > 0) await selectUnread(operation, root, items, unread, { key, mayBeGone });
  const settle = SETTLE[written];
  for (const item of items) settle(operation, item, unread);
}

async function selectUnread(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
  unread: readonly Column[],
  { key, mayBeGone }: Required<Finding>,
): Promise<void> {
  const keySet = new KeySet(key);
  const positions = items.map(({ raws, snapshot }) =>
    keySet.add(key.map((column) => column.rebind(raws[column.index] ?? rawOf(snapshot as Snapshot, column)))),
  );
  const selection = { plan: wholeTable(root), outputs: unread.map(rowOperand) };
  const found = await fetchByKeys(selection, key.map(rowOperand), keySet, operation.route);
  const byPosition = new Map(found.keys.map((position, place) => [position, found.rows[place]]));
  items.forEach(({ raws }, place) => {
    const row = byPosition.get(positions[place]);
    if (!row) {
      if (mayBeGone) return;
      throw key[0].invalid(
        'the row that was written is not there under this key, and the database cannot say which it has; if a trigger replaces or drops it, remove the trigger or give each entity the key that it will get',
      );
    }
    unread.forEach(({ index }, at) => (raws[index] = row[at]));
  });
}

const SETTLE: Record<
  Written,
  (operation: WriteOperation, item: PendingRow, unread: readonly Column[]) => void
> = {
  insert(operation, { model, entity, columns, raws }) {
    const snapshot = snapshotOf(model, raws);
    const overruled = overruledColumnsOf(model);
    if (model.embeds) {
      refreshFields(operation, model, entity, snapshot, (column, value) =>
        staysAfterInsert(overruled, column, columns.includes(column), value),
      );
    } else if (columns.length < model.columns.length + overruled.length) {
      const values = readValues(model, entity);
      // The written columns are mostly in the model's own order, which spares a search for each.
      let next = 0;
      for (const column of model.columns) {
        const { index } = column;
        const inOrder = columns[next] === column;
        if (inOrder) next++;
        if (!staysAfterInsert(overruled, column, inOrder || columns.includes(column), values[index]))
          setFromRow(operation, model, entity, column, raws[index], values[index]);
      }
    }
    operation.retrack(model, entity, snapshot);
  },

  update(operation, { model, entity, columns, raws, snapshot: before }, unread) {
    const snapshot = withRaws(trackerOf(model).get(entity) ?? (before as Snapshot), raws);
    if (unread.length > 0) {
      // A soft delete writes only its mark, and leaves the other edits pending.
      const isPending: Keep = (column, value) =>
        value !== undefined &&
        column.field.generatedAs === undefined &&
        !columns.includes(column) &&
        !column.holds(rawOf(before as Snapshot, column), present(value));
      refreshFields(
        operation,
        model,
        entity,
        snapshot,
        (column, value) => !unread.includes(column) || isPending(column, value),
      );
    }
    if (operation.identityMap) noteUpdate(operation.identityMap, model, entity, snapshot);
    if (columns.some(({ field }) => field.primary)) operation.retrack(model, entity, snapshot);
    else operation.track(model, entity, snapshot);
  },

  upsert(operation, { model, entity, raws }) {
    const snapshot = snapshotOf(model, withoutUnreadable(model, raws));
    refreshFields(operation, model, entity, snapshot, () => false);
    operation.retrack(model, entity, snapshot);
  },
};

/** A value that the caller set while the statement ran is an edit, and stays. */
function staysAfterInsert(
  overruled: readonly Column[],
  column: Column,
  written: boolean,
  value: unknown,
): boolean {
  if (overruled.length > 0 && overruled.includes(column)) return false;
  return written || !isUnset(column, value);
}

function snapshotOf({ root }: Model, row: Row): Snapshot {
  return { row, shape: indexedShape(root), related: undefined };
}

function setFromRow(
  operation: WriteOperation,
  model: Model,
  entity: object,
  column: Column,
  raw: Raw,
  value: unknown,
): void {
  if (isUnset(column, value) || !column.holds(raw, value))
    operation.set(model, entity, column.name, column.decode(raw));
}

/** An upsert cannot be taken back once its one statement has run, so an old value that does not fit its field is left unloaded. */
function withoutUnreadable({ columns }: Model, raws: Row): Row {
  let row = raws;
  for (const column of columns) {
    try {
      column.decode(raws[column.index]);
    } catch (error) {
      if (!(error instanceof UnreadableValueError) || column.field.primary) throw error;
      warn(
        'HOLLOWAY_UNREADABLE_AFTER_UPSERT',
        `${error.message} The upsert was written, and left this field unset.`,
      );
      row = row.with(column.index, undefined);
    }
  }
  return row;
}
