import type { TableName } from '../../adapter/dialects/dialect';
import type { ForeignKey, Table, TableColumn, TableIndex } from './table';

export type TableSettings = Pick<Table, 'comment' | 'engine' | 'charset' | 'collation'>;

/** Where a sequence's floor comes from: a column here, or a number read from another connection. */
export type SeedSource =
  { readonly table: TableName; readonly column: string } | { readonly highest: bigint };

/** A change in terms of the table model. `table` is the wanted table, or the existing one for what is dropped. */
export type Operation = { readonly table: Table; readonly destructive?: boolean } & (
  | { readonly kind: 'createSchema' | 'createTable' | 'rebuildTable' }
  | { readonly kind: 'alterTable'; readonly from: TableSettings; readonly to: TableSettings }
  | { readonly kind: 'addColumn' | 'dropColumn'; readonly column: TableColumn }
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

export function changesType(from: TableColumn, to: TableColumn): boolean {
  return from.type !== to.type || from.limit !== to.limit;
}

/** The rows that hold NULL get the default. */
export function fillsNulls(from: TableColumn, to: TableColumn): boolean {
  return from.nullable && !to.nullable && to.default !== undefined;
}

/** Only an empty table has a value for it in every row. */
export function needsValue(column: TableColumn): boolean {
  return !column.nullable && column.default === undefined && !column.autoIncrement;
}

/** It fails if an existing row has no value for its column. */
export function lacksValues(operation: Operation): boolean {
  if (operation.kind === 'addColumn') return needsValue(operation.column);
  return operation.kind === 'alterColumn' && operation.from.nullable && needsValue(operation.to);
}
