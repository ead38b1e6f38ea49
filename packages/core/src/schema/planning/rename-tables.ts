import type { TableName } from '../../adapter/dialects/dialect';
import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import { groupBy } from '../../support/objects';
import type { FormerName } from '../mapping/former-names';
import type { WantedTable } from '../mapping/wanted';
import { isMigrationTable } from '../model/names';
import { ofKind, type Operation } from '../model/operation';
import { findTable, type Snapshot, type Table, tableKey, tableLabel } from '../model/table';
import type { DiffContext } from './context';

export interface TableRenames {
  /** It resolves a new name to the table's former one, by which all the other changes know it. */
  readonly snapshot: Snapshot;
  /** By the key of the former name. */
  readonly newNames: ReadonlyMap<string, string>;
}

/** A hint applies while the old table is there and the new one is not, so it can stay in the mapper. */
export function pendingRenames(
  hints: readonly FormerName[],
  mapped: readonly TableName[],
  snapshot: Snapshot,
): TableRenames {
  const formerNames = new Map<string, TableName>();
  const newNames = new Map<string, string>();
  const inUse = new Set(hints.length > 0 ? mapped.map((table) => tableKey(snapshot.resolve(table))) : []);
  for (const hint of hints) {
    const table = snapshot.resolve(hint.table);
    const former = snapshot.resolve({ schema: hint.table.schema, name: hint.former });
    const isPending =
      findTable(snapshot.tables, former)?.view === false && !findTable(snapshot.tables, table);
    if (!isPending || formerNames.has(tableKey(table))) continue;
    if (inUse.has(tableKey(former)) || newNames.has(tableKey(former))) {
      throw new SchemaError(
        `Nothing was changed: \`renamedFrom\` would rename ${tableLabel(former)} to ${table.name}, but another mapper uses that table too. Rename it first, with a sync or a migration of its own, or remove \`renamedFrom\`.`,
      );
    }
    formerNames.set(tableKey(table), former);
    newNames.set(tableKey(former), table.name);
  }
  const resolve = (name: TableName): TableName => {
    const resolved = snapshot.resolve(name);
    return formerNames.get(tableKey(resolved)) ?? resolved;
  };
  return { snapshot: newNames.size > 0 ? { ...snapshot, resolve } : snapshot, newNames };
}

export function renameOperations(tables: readonly WantedTable[]): Operation[] {
  return tables.flatMap((table): Operation[] =>
    table.newName === undefined ? [] : [{ kind: 'renameTable', table, newName: table.newName }],
  );
}

/** A renamed class gets a new, empty table, while its rows stay in one that has much the same columns. */
export function warnOfLikelyRenames(
  { snapshot, warnings }: DiffContext,
  mapped: readonly TableName[],
  operations: readonly Operation[],
): void {
  const created = ofKind(operations, 'createTable').map(({ table }) => table as WantedTable);
  if (created.length === 0) return;
  const inUse = new Set(mapped.map((table) => tableKey(snapshot.resolve(table))));
  const unmapped = snapshot.tables.filter(
    (table) => !table.view && !inUse.has(tableKey(table)) && !isMigrationTable(table.name),
  );
  const byColumn = groupBy(
    unmapped.flatMap((table) => table.columns.map(({ name }) => ({ table, name: name.toLowerCase() }))),
    ({ name }) => name,
  );
  for (const table of created.filter(({ counters }) => !counters)) {
    const sharing = table.columns.flatMap(({ name, renamedFrom }) => {
      return byColumn.get(name.toLowerCase()) ?? byColumn.get(renamedFrom?.toLowerCase() ?? '') ?? [];
    });
    const [likeliest] = [...groupBy(sharing, (column) => column.table)]
      .map(([other, shared]) => ({ other, likeness: likeness(table, other, shared.length) }))
      .filter(({ other, likeness }) => other.schema === table.schema && likeness >= 0.6)
      .sort((a, b) => b.likeness - a.likeness);
    if (!likeliest) continue;
    warnings.push([
      'HOLLOWAY_POSSIBLE_RENAME',
      `The table ${tableLabel(table)} will be created empty, while ${tableLabel(likeliest.other)} has much the same columns and no mapper. If it was renamed, keep its rows with the mapper option renamedFrom: ${quote(likeliest.other.name)}.`,
    ]);
  }
}

/** The share of the two tables' columns that both have. */
function likeness(a: Table, b: Table, shared: number): number {
  return (2 * shared) / (a.columns.length + b.columns.length);
}
