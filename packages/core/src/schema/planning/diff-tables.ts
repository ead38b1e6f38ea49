import type { WantedTable } from '../mapping/wanted';
import type { Operation, OperationOf, TableSettings } from '../model/operation';
import { findTable, type Table, tableKey } from '../model/table';
import type { DiffContext } from './context';
import { diffColumns } from './diff-columns';
import { diffForeignKeys, type TableDiff } from './diff-foreign-keys';
import { diffIndexes } from './diff-indexes';

/** The operations that turn the snapshot into the wanted tables, in no particular order. */
export async function diffTables(context: DiffContext, tables: readonly WantedTable[]): Promise<Operation[]> {
  const { snapshot } = context;
  const schemas = new Set(snapshot.schemas);
  const operations: Operation[] = [];
  const diffs = new Map<string, TableDiff>();

  for (const table of tables) {
    const existing = findTable(snapshot.tables, table);
    if (existing?.view) continue;
    if (!existing) {
      if (table.schema !== undefined && !schemas.has(table.schema)) {
        schemas.add(table.schema);
        operations.push({ kind: 'createSchema', table });
      }
      const indexes = await diffIndexes(context, table);
      operations.push({
        kind: 'createTable',
        table: { ...table, indexes: indexes.created, foreignKeys: [] },
      });
      diffs.set(tableKey(table), { table, indexes });
      continue;
    }
    const columns = await diffColumns(context, existing, table);
    const indexes = await diffIndexes(context, table, existing, columns);
    const settings = diffSettings(existing, table);
    operations.push(
      ...columns.operations,
      ...(settings ? [settings] : []),
      ...indexes.dropped.map((index): Operation => ({ kind: 'dropIndex', table: existing, index })),
      ...indexes.created.map((index): Operation => ({ kind: 'createIndex', table, index })),
    );
    const converted = (settings?.to.charset ?? settings?.to.collation) !== undefined;
    diffs.set(tableKey(table), { table, existing, columns, indexes, converted });
  }
  return [...operations, ...[...diffs.values()].flatMap((diff) => diffForeignKeys(context, diff, diffs))];
}

/** A setting that the mapper leaves out stays as it is. */
function diffSettings(existing: Table, table: Table): OperationOf<'alterTable'> | undefined {
  const from: Record<string, string> = {};
  const to: Record<string, string> = {};
  for (const setting of ['comment', 'engine', 'charset', 'collation'] as const) {
    const [before = '', after] = [existing[setting], table[setting]];
    if (after === undefined || after === before) continue;
    if (setting !== 'comment' && after.toLowerCase() === before.toLowerCase()) continue;
    from[setting] = before;
    to[setting] = after;
  }
  if (Object.keys(to).length === 0) return undefined;
  if (to.charset && existing.collation) from.collation = existing.collation;
  return { kind: 'alterTable', table, from, to, destructive: losesRowsOrText(existing, to) };
}

function losesRowsOrText(existing: Table, { engine, charset, collation }: TableSettings): boolean {
  const encoding = (charset ?? collation)?.toLowerCase().split('_')[0];
  const narrowsText = encoding !== undefined && encoding !== 'utf8mb4' && encoding !== existing.charset;
  return narrowsText || (engine !== undefined && !/^(?:innodb|myisam|aria)$/i.test(engine));
}
