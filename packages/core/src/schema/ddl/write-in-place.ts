import {
  byTable,
  type EnumChange,
  type Operation,
  type OperationOf,
  ofKind,
  type Step,
  type TableSettings,
} from '../model/operation';
import {
  type EnumType,
  type ForeignKey,
  type Snapshot,
  type Table,
  type TableCheck,
  type TableColumn,
  type TableIndex,
  tableKey,
} from '../model/table';
import { inOrder, leads } from './in-place-order';
import { seedStatements } from './seed-statements';
import type { Syntax } from './syntax';

export type CounterKey = OperationOf<'addPrimaryKey' | 'createIndex'>;

/** The statements of a database that alters tables in place. */
export interface InPlaceStatements {
  readonly syntax: Syntax;
  createTable(table: Table): string[];
  alterTable(table: Table, settings: TableSettings): string[];
  renameTable(table: Table, newName: string): string[];
  /** A counting column is added together with the key or the index that it leads. */
  addColumn(table: Table, column: TableColumn, key?: CounterKey): string[];
  /** Takes that back, where dropping the column alone would leave the rest of its key. */
  dropCounter?(table: Table, column: TableColumn, key: CounterKey): string[];
  alterColumn(table: Table, from: TableColumn, to: TableColumn): string[];
  renameColumn(table: Table, from: TableColumn, to: TableColumn): string[];
  addPrimaryKey(table: Table): string[];
  dropPrimaryKey(table: Table): string[];
  createIndex(table: Table, index: TableIndex): string[];
  dropIndex(table: Table, index: TableIndex): string[];
  addForeignKey(table: Table, key: ForeignKey): string[];
  dropForeignKey(table: Table, name: string): string[];
  addCheck(table: Table, check: TableCheck): string[];
  /** Where enums are types with names. */
  readonly enums?: { create(type: EnumType): string[]; alter(change: EnumChange): string[] };
}

export function writeInPlace(
  operations: readonly Operation[],
  snapshot: Snapshot,
  statements: InPlaceStatements,
): Step[] {
  const operationsOf = byTable(operations);
  const enumChanges = ofKind(operations, 'alterEnum');
  return inOrder(operations, snapshot.tables).map((operation) => {
    const own = operationsOf(operation.table);
    const [sql, undo] = write(operation, statements, own);
    const undone = withoutRemovedDefault(operation, enumChanges, statements.syntax);
    return { operation, sql, undo: undone ? write(undone, statements, own)[1] : undo };
  });
}

/** A default that its enum loses can come back only with the enum, whose own undo comes later and sets it. */
function withoutRemovedDefault(
  operation: Operation,
  changes: readonly EnumChange[],
  syntax: Syntax,
): Operation | undefined {
  const isRemoved = ({ enumType, default: sql }: TableColumn): boolean =>
    changes.some(
      ({ before, after }) =>
        enumType !== undefined &&
        tableKey(enumType) === tableKey(before) &&
        before.values.some((value) => !after.values.includes(value) && sql?.startsWith(syntax.text(value))),
    );
  if (operation.kind === 'alterColumn' && isRemoved(operation.from)) {
    return { ...operation, from: { ...operation.from, default: undefined } };
  }
  if (operation.kind === 'dropColumn' && isRemoved(operation.column)) {
    return { ...operation, column: { ...operation.column, default: undefined } };
  }
  return undefined;
}

/** Among the operations on one table, that which makes the key of a counting column that is added. */
function keyOfNewCounter(operations: readonly Operation[]): CounterKey | undefined {
  const counter = ofKind(operations, 'addColumn').find(({ column }) => column.autoIncrement)?.column;
  if (!counter) return undefined;
  return ofKind(operations, 'addPrimaryKey', 'createIndex').find((operation) =>
    'index' in operation
      ? leads(counter.name, operation.index)
      : operation.table.primaryKey[0] === counter.name,
  );
}

function write(operation: Operation, statements: InPlaceStatements, own: readonly Operation[]): string[][] {
  const { syntax } = statements;
  const { table } = operation;
  const pair = (forwards: boolean, make: string[], remove: string[]): string[][] =>
    forwards ? [make, remove] : [remove, make];

  if (operation === keyOfNewCounter(own)) return [[], []];
  switch (operation.kind) {
    case 'createSchema':
      return [[`create schema if not exists ${syntax.id(table.schema as string)}`], []];
    case 'createTable':
    case 'rebuildTable':
      return [statements.createTable(table), [`drop table ${syntax.table(table)}`]];
    case 'alterTable':
      return [statements.alterTable(table, operation.to), statements.alterTable(table, operation.from)];
    case 'addColumn':
    case 'dropColumn': {
      const { kind, column } = operation;
      const key = column.autoIncrement ? keyOfNewCounter(own) : undefined;
      return pair(
        kind === 'addColumn',
        statements.addColumn(table, column, key),
        (key && statements.dropCounter?.(table, column, key)) ?? [syntax.dropColumn(table, column.name)],
      );
    }
    case 'alterColumn':
    case 'renameColumn': {
      const { kind, from, to } = operation;
      return [statements[kind](table, from, to), statements[kind](table, to, from)];
    }
    case 'addPrimaryKey':
      return [statements.addPrimaryKey(table), statements.dropPrimaryKey(table)];
    case 'dropPrimaryKey': {
      const renames = ofKind(own, 'renameColumn');
      const primaryKey = table.primaryKey.map(
        (name) => renames.find(({ from }) => from.name === name)?.to.name ?? name,
      );
      return [statements.dropPrimaryKey(table), statements.addPrimaryKey({ ...table, primaryKey })];
    }
    case 'createIndex':
    case 'dropIndex': {
      const { kind, index } = operation;
      return pair(
        kind === 'createIndex',
        statements.createIndex(table, index),
        statements.dropIndex(table, index),
      );
    }
    case 'addForeignKey':
    case 'dropForeignKey': {
      const { kind, key } = operation;
      return pair(
        kind === 'addForeignKey',
        statements.addForeignKey(table, key),
        statements.dropForeignKey(table, key.name),
      );
    }
    case 'addCheck':
    case 'dropCheck':
      return pair(operation.kind === 'addCheck', statements.addCheck(table, operation.check), [
        `${syntax.alter(table)} drop constraint ${syntax.id(operation.check.name)}`,
      ]);
    case 'renameTable': {
      const { newName } = operation;
      return [
        statements.renameTable(table, newName),
        statements.renameTable({ ...table, name: newName }, table.name),
      ];
    }
    case 'createEnum':
      return [statements.enums?.create(operation.type) ?? [], [`drop type ${syntax.table(operation.type)}`]];
    case 'alterEnum': {
      const undone = { ...operation, before: operation.after, after: operation.before, onlyAdds: false };
      return [operation, undone].map((change) => statements.enums?.alter(change) ?? []);
    }
    case 'clearValues':
      return [[syntax.clearValues(table, operation.column.name, operation.kept)], []];
    case 'seedSequence':
      return [seedStatements(syntax, operation), []];
  }
}
