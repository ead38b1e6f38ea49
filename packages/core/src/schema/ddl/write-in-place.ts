import { type Operation, type OperationOf, ofKind, type Step, type TableSettings } from '../model/operation';
import { seedStatements } from './seed-statements';
import type { Syntax } from './syntax';
import { type Table, type TableColumn, type TableIndex, tableKey } from '../model/table';

/** The statements of a database that alters tables in place. A counting column is added with its primary key. */
export interface InPlaceStatements {
  readonly syntax: Syntax;
  createTable(table: Table): string[];
  alterTable(table: Table, settings: TableSettings): string[];
  addColumn(table: Table, column: TableColumn): string[];
  alterColumn(table: Table, from: TableColumn, to: TableColumn): string[];
  renameColumn(table: Table, from: TableColumn, to: TableColumn): string[];
  addPrimaryKey(table: Table): string[];
  dropPrimaryKey(table: Table): string[];
  createIndex(table: Table, index: TableIndex): string[];
  dropIndex(table: Table, index: TableIndex): string[];
  dropForeignKey(table: Table, name: string): string[];
}

export function writeInPlace(operations: readonly Operation[], statements: InPlaceStatements): Step[] {
  return inOrder(operations).map((operation) => {
    const [sql, undo] = write(operation, statements, operations);
    return { operation, sql, undo };
  });
}

/** What stands in the way goes first, and a column counts only while it is a key. */
function inOrder(operations: readonly Operation[]): Operation[] {
  const stopping: Operation[] = [];
  const altering: Operation[] = [];
  const starting: Operation[] = [];
  for (const operation of ofKind(operations, 'alterColumn')) {
    const { from, to } = operation;
    if (from.autoIncrement === to.autoIncrement) altering.push(operation);
    else if (to.autoIncrement) starting.push(operation);
    else if (!to.nullable) stopping.push(operation);
    else {
      const halfway = { ...from, autoIncrement: false };
      stopping.push({ ...operation, to: halfway, destructive: false });
      altering.push({ ...operation, from: { ...halfway, sequence: undefined } });
    }
  }
  const dropsCounter = (operation: OperationOf<'dropColumn'>): boolean => operation.column.autoIncrement;
  const dropped = ofKind(operations, 'dropColumn');
  for (const { table, column } of dropped.filter(dropsCounter)) {
    stopping.push({ kind: 'alterColumn', table, from: column, to: { ...column, autoIncrement: false } });
  }
  return [
    ...ofKind(operations, 'createSchema', 'dropForeignKey', 'dropIndex', 'renameColumn'),
    ...stopping,
    ...ofKind(operations, 'dropPrimaryKey', 'addColumn'),
    ...altering,
    ...ofKind(operations, 'addPrimaryKey'),
    ...starting,
    ...ofKind(operations, 'alterTable', 'createTable', 'createIndex', 'addForeignKey'),
    // Last, so that a failure on a database without transactional DDL has lost nothing.
    ...dropped.map((operation) => ({ ...operation, column: { ...operation.column, autoIncrement: false } })),
    ...ofKind(operations, 'seedSequence'),
  ];
}

function write(operation: Operation, statements: InPlaceStatements, all: readonly Operation[]): string[][] {
  const { syntax } = statements;
  const { table } = operation;
  const pair = (forwards: boolean, make: string[], remove: string[]): string[][] =>
    forwards ? [make, remove] : [remove, make];

  switch (operation.kind) {
    case 'createSchema':
      return [[`create schema if not exists ${syntax.id(table.schema as string)}`], []];
    case 'createTable':
    case 'rebuildTable':
      return [statements.createTable(table), [`drop table ${syntax.table(table)}`]];
    case 'alterTable':
      return [statements.alterTable(table, operation.to), statements.alterTable(table, operation.from)];
    case 'addColumn':
    case 'dropColumn':
      return pair(operation.kind === 'addColumn', statements.addColumn(table, operation.column), [
        syntax.dropColumn(table, operation.column.name),
      ]);
    case 'alterColumn':
    case 'renameColumn': {
      const { kind, from, to } = operation;
      return [statements[kind](table, from, to), statements[kind](table, to, from)];
    }
    case 'addPrimaryKey':
      if (ofKind(all, 'addColumn').some((added) => added.table === table && added.column.autoIncrement))
        return [[], []];
      return [statements.addPrimaryKey(table), statements.dropPrimaryKey(table)];
    case 'dropPrimaryKey': {
      const renames = ofKind(all, 'renameColumn').filter(
        (other) => tableKey(other.table) === tableKey(table),
      );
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
        [`${syntax.alter(table)} add ${syntax.foreignKey(key)}`],
        statements.dropForeignKey(table, key.name),
      );
    }
    case 'seedSequence':
      return [seedStatements(syntax, operation), []];
  }
}
