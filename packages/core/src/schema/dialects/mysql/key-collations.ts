import type { TableName } from '../../../adapter/dialects/dialect';
import { SchemaError } from '../../../errors';
import { ofKind, type Operation } from '../../model/operation';
import { type Snapshot, type Table, type TableColumn, tableKey, tableLabel } from '../../model/table';
import type { SchemaSession } from '../../session';
import { type PlannedColumn, plannedColumns } from './planned-column';
import { COLLATED } from './statements';
import { syntax } from './syntax';

/** One text column of a foreign key that is about to be added. */
interface Pointer {
  readonly table: Table;
  readonly own: PlannedColumn;
  readonly targetTable: TableName;
  readonly target: PlannedColumn;
}

const placeOf = (table: TableName, { name }: TableColumn): string => tableKey(table) + name;

/**
 * A foreign key needs one collation on both sides, so a pointing column takes its target's. A new column is made
 * with it, and `conversions` changes the others.
 */
export async function matchKeyCollations(
  session: SchemaSession,
  snapshot: Snapshot,
  operations: readonly Operation[],
): Promise<{ operations: Operation[]; conversions: Operation[] }> {
  const pointers = textPointers(snapshot, operations);
  const collationOf = collationReader(session);
  const created = new Set(operations.flatMap((operation) => newColumnsOf(operation)));
  const collations = new Map<TableColumn, string>();
  const conversions: Operation[] = [];

  for (const pointer of pointers.values()) {
    const { table, own } = pointer;
    const origin = originOf(pointer, pointers);
    if (own.charset === origin.charset && own.collation === origin.collation) continue;
    const [from, to] = [await collationOf(own), await collationOf(origin)];
    if (from === to) continue;
    if (table.columns.some(({ name, collation }) => name === own.column.name && collation !== undefined)) {
      throw new SchemaError(
        `${tableLabel(table)}.${own.column.name} has the collation ${from}, but points at a column that has ${to}. A foreign key on MySQL needs both to have the same.`,
      );
    }
    const withCollation = (collation: string): TableColumn => ({ ...own.column, collation });
    if (created.has(own.column) && !own.converted) collations.set(own.column, to);
    else conversions.push({ kind: 'alterColumn', table, from: withCollation(from), to: withCollation(to) });
  }

  const matched = (column: TableColumn): TableColumn =>
    collations.has(column) ? { ...column, collation: collations.get(column) } : column;
  return {
    conversions,
    operations: operations.map((operation) => {
      const { kind, table } = operation;
      if (kind === 'addColumn') return { ...operation, column: matched(operation.column) };
      return kind === 'createTable'
        ? { ...operation, table: { ...table, columns: table.columns.map(matched) } }
        : operation;
    }),
  };
}

function newColumnsOf(operation: Operation): readonly TableColumn[] {
  if (operation.kind === 'addColumn') return [operation.column];
  return operation.kind === 'createTable' ? operation.table.columns : [];
}

function textPointers(snapshot: Snapshot, operations: readonly Operation[]): Map<string, Pointer> {
  const pointers = new Map<string, Pointer>();
  const planned = plannedColumns(snapshot, operations);
  for (const { table, key } of ofKind(operations, 'addForeignKey')) {
    for (const [position, name] of key.columns.entries()) {
      const [own, target] = [planned(table, name), planned(key.target, key.targetColumns[position])];
      if (own && target && [own, target].every(({ column }) => COLLATED.test(column.type)))
        pointers.set(placeOf(table, own.column), { table, own, targetTable: key.target, target });
    }
  }
  return pointers;
}

/** The target may itself point at another column, and so take that one's collation. */
function originOf(first: Pointer, pointers: ReadonlyMap<string, Pointer>): PlannedColumn {
  const seen = new Set<Pointer>();
  let last = first;
  for (let next: Pointer | undefined = first; next && !seen.has(next);) {
    seen.add((last = next));
    next = pointers.get(placeOf(last.targetTable, last.target.column));
  }
  return last.target;
}

function collationReader(session: SchemaSession): (column: PlannedColumn) => Promise<string> {
  const defaults = new Map<string, string>();
  return async ({ charset, collation }) => {
    if (collation !== undefined) return collation;
    if (!defaults.has(charset)) {
      const [{ name }] = await session.run<{ name: string }>(
        `select collation(convert('' using ${syntax.id(charset)})) as name`,
      );
      defaults.set(charset, name);
    }
    return defaults.get(charset) as string;
  };
}
