import type { WantedForeignKey, WantedTable } from '../mapping/wanted';
import { FOREIGN_KEY_SUFFIX } from '../model/names';
import type { Operation } from '../model/operation';
import {
  columnsOf,
  findTable,
  type ForeignKey,
  isPlainIndex,
  sameSet,
  startsWith,
  type Table,
  tableKey,
} from '../model/table';
import type { DiffContext } from './context';
import type { ColumnDiff } from './diff-columns';
import type { IndexDiff } from './diff-indexes';

/** A managed table with all that changes in it, foreign keys aside. */
export interface TableDiff {
  readonly table: WantedTable;
  readonly existing?: Table;
  readonly columns?: ColumnDiff;
  readonly indexes: IndexDiff;
  /** Its text columns all change their encoding or order. */
  readonly converted?: boolean;
}

const KEY_EVENTS = ['onDelete', 'onUpdate'] as const;

type Diffs = ReadonlyMap<string, TableDiff>;

export function diffForeignKeys(context: DiffContext, diff: TableDiff, diffs: Diffs): Operation[] {
  const { table, existing } = diff;
  const missing = new Set(table.foreignKeys);
  const operations: Operation[] = [];

  for (const key of existing?.foreignKeys ?? []) {
    const targetDiff = diffs.get(tableKey(key.target));
    const moved: ForeignKey = {
      ...key,
      columns: newNames(diff, key.columns),
      targetColumns: newNames(targetDiff, key.targetColumns),
    };
    const wanted = table.foreignKeys.find((candidate) => sameLink(candidate, moved));
    const owned = key.name.endsWith(FOREIGN_KEY_SUFFIX);
    const stays = wanted
      ? KEY_EVENTS.every((event) => wanted[event] === key[event] || !(wanted.stated[event] ?? owned)) &&
        (!owned || isPossible(context, diff, wanted, diffs))
      : !owned && !moved.columns.includes('');
    if (stays && wanted) missing.delete(wanted);
    const inTheWay =
      context.dialect.foreignKeysBlockChanges &&
      (disturbs(diff, key.columns) || disturbs(targetDiff, key.targetColumns));
    if (stays && !inTheWay) continue;

    operations.push({ kind: 'dropForeignKey', table: existing as Table, key });
    if (stays) {
      operations.push({ kind: 'addForeignKey', table, key: moved });
    } else if (wanted && !owned) {
      // A key that was made by hand keeps all but the actions that the mapper sets.
      missing.delete(wanted);
      operations.push({ kind: 'addForeignKey', table, key: withStatedActions(moved, wanted) });
    } else {
      context.names.release(key.name);
    }
  }

  for (const key of missing) {
    if (!isPossible(context, diff, key, diffs)) continue;
    const name = context.names.take([table.newName ?? table.name, ...key.columns], FOREIGN_KEY_SUFFIX);
    operations.push({ kind: 'addForeignKey', table, key: { ...inTargetOrder(context, key, diffs), name } });
  }
  return operations;
}

function withStatedActions(key: ForeignKey, wanted: WantedForeignKey): ForeignKey {
  const [onDelete, onUpdate] = KEY_EVENTS.map((event) => (wanted.stated[event] ? wanted : key)[event]);
  return { ...key, onDelete, onUpdate };
}

/** A dropped column's new name is empty. */
function newNames(diff: TableDiff | undefined, names: readonly string[]): readonly string[] {
  return names.map((name) => (diff?.columns ? (diff.columns.newName(name) ?? '') : name));
}

function sameLink(a: ForeignKey, b: ForeignKey): boolean {
  const pairs = ({ columns, targetColumns }: ForeignKey): string[] =>
    columns.map((column, position) => JSON.stringify([column, targetColumns[position]]));
  return tableKey(a.target) === tableKey(b.target) && sameSet(pairs(a), pairs(b));
}

/** Whether the columns, or an index that a foreign key may rest on, are about to change. */
function disturbs(diff: TableDiff | undefined, names: readonly string[]): boolean {
  if (!diff?.columns || !diff.existing) return false;
  const { columns, indexes, existing, converted } = diff;
  return (
    converted === true ||
    newNames(diff, names).some((name) => columns.reshaped.includes(name)) ||
    indexes.dropped.some((index) => startsWith(columnsOf(index), names)) ||
    (columns.changesKey && startsWith(existing.primaryKey, names))
  );
}

/** A foreign key needs a real table, and a unique key in it. */
function isPossible(context: DiffContext, diff: TableDiff, key: WantedForeignKey, diffs: Diffs): boolean {
  const target = targetOf(context, key, diffs);
  if (!target || target.view || !referencedKey(target, key)) return false;
  return context.dialect.canReference?.(outcomeOf(diff), key.columns, target, key.targetColumns) ?? true;
}

/** Some databases find the target's key only if its columns are named in its own order. */
function inTargetOrder(context: DiffContext, key: ForeignKey, diffs: Diffs): ForeignKey {
  const targetColumns = referencedKey(targetOf(context, key, diffs) as Table, key) as readonly string[];
  const columns = targetColumns.map((name) => key.columns[key.targetColumns.indexOf(name)]);
  return { ...key, columns, targetColumns };
}

function targetOf({ snapshot }: DiffContext, { target }: ForeignKey, diffs: Diffs): Table | undefined {
  const managed = diffs.get(tableKey(target));
  return managed ? outcomeOf(managed) : findTable(snapshot.tables, target);
}

function referencedKey(target: Table, { targetColumns }: ForeignKey): readonly string[] | undefined {
  const unique = target.indexes.filter(
    (index) =>
      index.unique &&
      index.declarable &&
      isPlainIndex(index) &&
      !index.where &&
      index.columns.every(({ length }) => !length),
  );
  const keys = [target.primaryKey, ...unique.map(columnsOf)].filter((names) => sameSet(names, targetColumns));
  return keys.find((names) => startsWith(names, targetColumns)) ?? keys[0];
}

function outcomeOf(diff: TableDiff): Table {
  const { table, existing, columns, indexes } = diff;
  const keepsKey = existing && !columns?.changesKey && table.primaryKey.length > 0;
  return {
    ...table,
    primaryKey: keepsKey ? newNames(diff, existing.primaryKey) : table.primaryKey,
    engine: table.engine ?? existing?.engine,
    indexes: [...indexes.kept, ...indexes.created],
  };
}
