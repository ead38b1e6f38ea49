import type { TableName } from '../../../adapter/dialects/dialect';
import { groupBy } from '../../../support/objects';
import { ofKind, type Operation, type TableSettings } from '../../model/operation';
import { type Snapshot, type Table, type TableColumn, tableKey } from '../../model/table';

export interface PlannedColumn {
  readonly column: TableColumn;
  readonly charset: string;
  /** Absent where it is the server's default for the character set. */
  readonly collation: string | undefined;
  /** Its whole table changes its encoding. */
  readonly converted: boolean;
}

export type PlannedColumns = (table: TableName, name: string) => PlannedColumn | undefined;

/** Looks up columns as they will be once the operations have run. */
export function plannedColumns(snapshot: Snapshot, operations: readonly Operation[]): PlannedColumns {
  const byTable = groupBy(operations, ({ table }) => tableKey(table));
  const existing = new Map(snapshot.tables.map((table) => [tableKey(table), table]));
  return (table, name) =>
    plannedColumn(existing.get(tableKey(table)), byTable.get(tableKey(table)) ?? [], name);
}

function plannedColumn(
  existing: Table | undefined,
  own: readonly Operation[],
  name: string,
): PlannedColumn | undefined {
  const home = ofKind(own, 'createTable')[0]?.table ?? existing;
  const column = [
    ...ofKind(own, 'alterColumn', 'renameColumn').map(({ to }) => to),
    ...ofKind(own, 'addColumn').map((added) => added.column),
    ...(home?.columns ?? []),
  ].find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (!home || !column) return undefined;
  const conversion = ofKind(own, 'alterTable').find(({ to }) => to.charset ?? to.collation)?.to;
  const encoding: TableSettings = conversion ?? (column.collation ? { collation: column.collation } : home);
  const collation = encoding.collation?.toLowerCase();
  const charset = collation?.split('_')[0] ?? encoding.charset?.toLowerCase() ?? 'utf8mb4';
  return { column, charset, collation, converted: conversion !== undefined };
}
