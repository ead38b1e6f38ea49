import type { Row } from '../../adapter/session';
import { readField } from '../../entities/access/read-entity';
import { identityOf, rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { StaleEntityError } from '../../errors';
import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { revise, rowOperand } from '../../query/plan/plan';
import { wholeTable } from '../../query/scopes/resolve-plan';
import { fetchByKeys } from '../../relations/fetch-rows';
import { KeySet } from '../../relations/key-set';
import { rowsStatement, rowStatement } from '../../sql/entity-sql';
import { batchRanges, bytesIn } from '../../support/batches';
import { groupBy } from '../../support/objects';
import { type PendingRow, putChosen } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';
import { followKey, isPointedAt } from './follow-key';
import { readBack, volatileColumnsOf } from './read-back';
import { uniqueKeysOf } from './unique-keys';

/** An item with the values that pick its row: the key as it was loaded, and then the version if there is one. */
export interface Change {
  readonly item: PendingRow;
  readonly match: Row;
}

/** The entity's own version is the one checked, so a version that came back from a form is honoured. */
export function changeOf(item: PendingRow): Change {
  const { model, entity } = item;
  const snapshot = item.snapshot as Snapshot;
  const { primaryKey, version } = model;
  const match: Row = new Array<unknown>(primaryKey.length);
  for (let at = 0; at < primaryKey.length; at++)
    match[at] = primaryKey[at].rebind(rawOf(snapshot, primaryKey[at]));
  if (version) {
    const own = readField(model, entity, version.name);
    match.push(own === undefined ? version.rebind(rawOf(snapshot, version)) : version.encode(own));
  }
  return { item, match };
}

export function raiseVersion(operation: WriteOperation, { item, match }: Change): void {
  const { version } = item.model;
  if (version)
    putChosen(
      operation,
      item,
      version,
      version.encode(BigInt(match[match.length - 1] as Exclude<Scalar, Buffer>) + 1n),
    );
}

export function stale(model: Model): StaleEntityError {
  const cause = model.version ? 'was changed or deleted' : 'was deleted';
  return new StaleEntityError(
    `The row of this ${model.name} ${cause} since it was loaded, so nothing was written. Load it again and repeat the change.`,
  );
}

/**
 * Updates each item's `columns`; rows with the same columns share a statement.
 * Resolves to the number of rows that matched, which is all of them unless `mayBeGone`.
 */
export async function updateItems(
  operation: WriteOperation,
  root: Model,
  changes: readonly Change[],
  mayBeGone = false,
): Promise<number> {
  let total = 0;
  const unread = volatileColumnsOf(root);
  for (const group of sameColumns(changes)) {
    const { columns } = group[0].item;
    const write = async (own: WriteOperation, some: readonly Change[]): Promise<void> => {
      const affected = await writeRows(own, root, columns, some);
      if (affected < some.length && !mayBeGone) throw stale(some[0].item.model);
      total += affected;
      await readBack(
        own,
        root,
        'update',
        some.map(({ item }) => item),
        unread,
        { mayBeGone },
      );
    };
    if (!isPointedAt(root, columns)) {
      // The row stays locked until it is read back, so the values are those of this write.
      await (unread.length > 0 ? operation.atomically((own) => write(own, group)) : write(operation, group));
    } else {
      // One row at a time, as the next may take the key that this one gives up.
      await operation.atomically(async (own) => {
        for (const change of group) {
          await write(own, [change]);
          await followKey(own, change.item);
        }
      });
    }
  }
  return total;
}

function sameColumns(changes: readonly Change[]): Iterable<readonly Change[]> {
  const first = changes[0]?.item.columns;
  const uniform = changes.every(
    ({ item: { columns } }) =>
      columns.length === first.length && columns.every((column, place) => column === first[place]),
  );
  if (first && uniform) return [changes];
  return groupBy(changes, ({ item }) => item.columns.map(({ id }) => id).join()).values();
}

/** Without `assigned` it deletes. Resolves to the number of rows that matched. */
export async function writeRows(
  operation: WriteOperation,
  root: Model,
  assigned: readonly Column[],
  changes: readonly Change[],
): Promise<number> {
  const { writes, statementBytes } = root.connection.dialect;
  const matched = root.version ? [...root.primaryKey, root.version] : root.primaryKey;
  const rows = changes.map(({ item, match }) => {
    const row: Row = new Array<unknown>(assigned.length + match.length);
    let place = 0;
    for (const { index } of assigned) row[place++] = item.raws[index];
    for (const value of match) row[place++] = value;
    return row;
  });
  const together =
    rows.length > 1 &&
    writes.bulkUpdate.supports(assigned, matched, rows) &&
    areIndependent(root, assigned, changes);
  let affected = 0;
  if (together) {
    const bytesAt = (index: number): number => bytesIn(rows[index]);
    const most =
      assigned.length > 0 ? Math.max(1, Math.floor(writes.bulkUpdate.mostValues / rows[0].length)) : Infinity;
    for (const [start, end] of batchRanges(rows.length, most, statementBytes, bytesAt)) {
      affected += (
        await operation.execute(root, rowsStatement(root, matched, assigned, rows.slice(start, end)))
      ).affected;
    }
    return affected;
  }
  const { statement } = rowStatement(root, matched, assigned, rows[0]);
  for (const parameters of rows) {
    const result = operation.execute(root, { statement, parameters });
    affected += (result instanceof Promise ? await result : result).affected;
  }
  return affected;
}

/** One statement takes its rows in any order, so it cannot move keys, change one row twice, or hand a unique value on. */
function areIndependent(root: Model, assigned: readonly Column[], changes: readonly Change[]): boolean {
  if (assigned.some(({ field }) => field.primary)) return false;
  if (!areDistinctRows(root, changes)) return false;
  return !uniqueKeysOf(root).some(
    ({ columns }) =>
      columns.some(({ index }) => assigned.some((column) => column.index === index)) &&
      handsOn(columns, changes),
  );
}

function areDistinctRows(root: Model, changes: readonly Change[]): boolean {
  const keys = changes.map(({ item }) => identityOf(root, item.snapshot as Snapshot));
  // Rows tend to come in the order of their keys, which shows the same without a set.
  const rises = keys.every(
    (key, at) => typeof key === 'number' && (at === 0 || key > (keys[at - 1] as number)),
  );
  return rises || new Set(keys).size === keys.length;
}

/** Whether a row takes a value of the key that another of the rows gives up. */
function handsOn(key: readonly Column[], changes: readonly Change[]): boolean {
  const valueOf = ({ snapshot }: PendingRow, raws: Row): string =>
    JSON.stringify(
      key.map((column) => {
        const raw =
          raws[column.index] === undefined ? rawOf(snapshot as Snapshot, column) : raws[column.index];
        return raw === null || raw === undefined ? null : column.key(raw);
      }),
    );
  const before = new Set(changes.map(({ item }) => valueOf(item, [])));
  return changes.some(({ item }) => before.has(valueOf(item, item.raws)));
}

/** Throws unless each row has the version that its entity holds. `lock` keeps it so until the transaction ends. */
export async function checkVersions(
  operation: WriteOperation,
  root: Model,
  items: readonly PendingRow[],
  lock: boolean,
): Promise<void> {
  const matched = [...root.primaryKey, root.version as Column];
  const keySet = new KeySet(matched);
  for (const item of items) keySet.add(changeOf(item).match as Scalar[]);
  const plan = revise(wholeTable(root), { lock: lock ? { shared: true, wait: 'wait' } : undefined });
  const { keys } = await fetchByKeys({ plan }, matched.map(rowOperand), keySet, operation.route);
  if (new Set(keys).size < keySet.size) throw stale(items[0].model);
}
