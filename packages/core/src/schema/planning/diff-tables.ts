import type { WantedTable } from '../mapping/wanted';
import type { Operation } from '../model/operation';
import { findTable, tableKey } from '../model/table';
import type { DiffContext } from './context';
import { diffChecks } from './diff-checks';
import { diffColumns } from './diff-columns';
import { diffForeignKeys, type TableDiff } from './diff-foreign-keys';
import { diffIndexes } from './diff-indexes';
import { diffSettings } from './diff-settings';
import { checkNewDefault } from './settle-column';

export interface TablesDiff {
  readonly operations: readonly Operation[];
  readonly diffs: readonly TableDiff[];
}

/** The operations that turn the snapshot into the wanted tables, in no particular order. */
export async function diffTables(context: DiffContext, tables: readonly WantedTable[]): Promise<TablesDiff> {
  const operations: Operation[] = [];
  const diffs = new Map<string, TableDiff>();

  for (const table of tables) {
    const existing = findTable(context.snapshot.tables, table);
    if (existing?.view) continue;
    if (!existing) {
      for (const column of table.columns) checkNewDefault(table, column);
      const indexes = await diffIndexes(context, table);
      operations.push({
        kind: 'createTable',
        table: { ...table, indexes: indexes.created, foreignKeys: [] },
      });
      diffs.set(tableKey(table), { table, indexes });
      continue;
    }
    const settings = diffSettings(existing, table);
    const converted = (settings?.to.charset ?? settings?.to.collation) !== undefined;
    const columns = await diffColumns(context, existing, table, converted);
    const indexes = await diffIndexes(context, table, existing, columns);
    operations.push(
      ...columns.operations,
      ...(settings ? [settings] : []),
      ...indexes.dropped.map((index): Operation => ({ kind: 'dropIndex', table: existing, index })),
      ...indexes.created.map((index): Operation => ({ kind: 'createIndex', table, index })),
      ...(await diffChecks(context, existing, table)),
    );
    diffs.set(tableKey(table), { table, existing, columns, indexes, converted });
  }
  const keys = [...diffs.values()].flatMap((diff) => diffForeignKeys(context, diff, diffs));
  return { operations: [...operations, ...keys], diffs: [...diffs.values()] };
}
