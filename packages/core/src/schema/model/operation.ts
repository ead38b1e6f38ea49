import type { TableName } from '../../adapter/dialects/dialect';
import { groupBy } from '../../support/objects';
import {
  type EnumType,
  type ForeignKey,
  type Table,
  type TableCheck,
  type TableColumn,
  type TableIndex,
  tableKey,
} from './table';

export type TableSettings = Pick<Table, 'comment' | 'engine' | 'charset' | 'collation'>;

/** Where a sequence's floor comes from: a column here, or a number read from another connection. */
export type SeedSource =
  { readonly table: TableName; readonly column: string } | { readonly highest: bigint };

export interface EnumChange {
  readonly before: EnumType;
  readonly after: EnumType;
  /** Adding values is enough: none goes, and no other change needs a new one before it is committed. */
  readonly onlyAdds: boolean;
  /** The tables that have the type, without the indexes and checks that are dropped. */
  readonly users: readonly Table[];
}

/** A change in terms of the table model. `table` is the wanted table, or the existing one for what is dropped. */
export type Operation = { readonly table: Table; readonly destructive?: boolean } & (
  | { readonly kind: 'createSchema' | 'createTable' | 'rebuildTable' }
  | { readonly kind: 'alterTable'; readonly from: TableSettings; readonly to: TableSettings }
  | { readonly kind: 'renameTable'; readonly newName: string }
  // A generated column changes by being dropped and added again, and `replaced` marks the drop.
  | { readonly kind: 'addColumn' | 'dropColumn'; readonly column: TableColumn; readonly replaced?: boolean }
  | { readonly kind: 'addCheck' | 'dropCheck'; readonly check: TableCheck }
  | { readonly kind: 'createEnum'; readonly type: EnumType }
  | ({ readonly kind: 'alterEnum' } & EnumChange)
  // Rows that hold anything but the `kept` values, such as `example`, get NULL.
  | {
      readonly kind: 'clearValues';
      readonly column: TableColumn;
      readonly kept: readonly string[];
      readonly example: string;
    }
  | { readonly kind: 'alterColumn' | 'renameColumn'; readonly from: TableColumn; readonly to: TableColumn }
  | { readonly kind: 'addPrimaryKey' | 'dropPrimaryKey' }
  | { readonly kind: 'createIndex' | 'dropIndex'; readonly index: TableIndex }
  | { readonly kind: 'addForeignKey' | 'dropForeignKey'; readonly key: ForeignKey }
  | { readonly kind: 'seedSequence'; readonly column: TableColumn; readonly sources: readonly SeedSource[] }
);

export type OperationOf<Kind extends Operation['kind']> = Operation & { readonly kind: Kind };

/** An operation as SQL, with the SQL that takes it back. */
export interface Step {
  readonly operation: Operation;
  readonly sql: readonly string[];
  readonly undo: readonly string[];
}

export function ofKind<Kind extends Operation['kind']>(
  operations: readonly Operation[],
  ...kinds: Kind[]
): OperationOf<Kind>[] {
  return kinds.flatMap((kind) =>
    operations.filter((operation): operation is OperationOf<Kind> => operation.kind === kind),
  );
}

/** Looks up the operations on a table, so that work on each table need not go through them all. */
export function byTable<Found extends Operation>(
  operations: readonly Found[],
): (table: TableName) => Found[] {
  const groups = groupBy(operations, ({ table }) => tableKey(table));
  return (table) => groups.get(tableKey(table)) ?? [];
}

export function changesType(from: TableColumn, to: TableColumn): boolean {
  return from.type !== to.type || from.limit !== to.limit;
}

/** The rows that hold NULL get the default. */
export function fillsNulls(from: TableColumn, to: TableColumn): boolean {
  return from.nullable && !to.nullable && to.default !== undefined;
}

/** Only an empty table has a value for it in every row. */
export function needsValue(column: TableColumn): boolean {
  return !column.nullable && column.default === undefined && !column.autoIncrement && !column.computed;
}

/** It fails if an existing row has no value for its column. */
export function lacksValues(operation: Operation): boolean {
  if (operation.kind === 'addColumn') return needsValue(operation.column);
  return operation.kind === 'alterColumn' && operation.from.nullable && needsValue(operation.to);
}
