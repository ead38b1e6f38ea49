import type { Row } from '../../adapter/session';
import { CommitUnknownError, InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { rowStatement } from '../../sql/entity-sql';
import { memoize } from '../../support/memoize';
import { messageOf } from '../../support/messages';
import { replaceableKeyOf } from '../rows/generated-keys';
import { insertRows } from '../rows/insert-rows';
import { readBack, reselectedColumnsOf } from '../rows/read-back';
import { insertUnlessDuplicate } from '../rows/skip-duplicates';
import type { WriteOperation } from '../write-operation';
import type { PendingRow } from './pending-row';
import { assignSequenceKeys } from './prepare-insert';

/** One statement serves all the classes of a table; each leaves the others' columns null. */
export function clearForeignColumns({ model, raws }: PendingRow): void {
  for (const { index, field } of model.root.selectable) {
    if (field.generatedAs === undefined && !model.columns.some((column) => column.index === index))
      raws[index] = null;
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

/** The tables without RETURNING whose rows are known to keep the keys that the ORM makes. */
const keepKeys = new WeakSet<Model>();

/** Inserts prepared items, and gives each entity its key, its defaults and its snapshot. Given `skipped`, duplicates go there. */
export async function insertItems(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
  skipped?: Set<Row>,
): Promise<void> {
  claim(root, items);
  try {
    if (root.definition.sequence) await assignSequenceKeys(operation, items);
    if (root.discriminator) items.forEach(clearForeignColumns);
    // A row whose key a trigger has replaced could be neither found nor deleted, so the first insert is a trial.
    const trial =
      root.connection.dialect.writes.generatedKeys && !keepKeys.has(root) ? replaceableKeyOf(root) : [];
    const reselected = reselectedColumnsOf(root);
    if (trial.length + reselected.length === 0)
      return await insertAndReadBack(operation, root, items, trial, skipped);
    await operation.atomically((own) =>
      insertAndReadBack(own, root, items, [...trial, ...reselected], skipped),
    );
    if (items.length > (skipped?.size ?? 0)) keepKeys.add(root);
  } finally {
    release(root, items);
  }
}

async function insertAndReadBack(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
  checked: readonly Column[],
  skipped: Set<Row> | undefined,
): Promise<void> {
  const rows = items.map(({ raws }) => raws);
  const unread = await (skipped
    ? insertUnlessDuplicate(operation, root, rows, skipped)
    : insertRows(operation, root, rows));
  const inserted = skipped ? items.filter(({ raws }) => !skipped.has(raws)) : items;
  try {
    await readBack(operation, root, 'insert', inserted, [...unread, ...checked]);
  } catch (error) {
    if (!operation.route.transaction) await deleteAgain(operation, root, items[0], error);
    throw error;
  }
}

/** A lone insert runs without a transaction, which would triple its round trips, so its row is deleted if it cannot be read. */
async function deleteAgain(
  operation: WriteOperation,
  root: Model,
  { raws }: PendingRow,
  cause: unknown,
): Promise<void> {
  try {
    const key = root.primaryKey.map((column) => column.rebind(raws[column.index]));
    await operation.execute(root, rowStatement(root, root.primaryKey, [], key));
  } catch (error) {
    throw new CommitUnknownError(
      `This ${root.name} was inserted, but could be neither read back (${messageOf(cause)}) nor deleted again (${messageOf(error)}). Check for its row before you repeat the write.`,
      { cause },
    );
  }
}
