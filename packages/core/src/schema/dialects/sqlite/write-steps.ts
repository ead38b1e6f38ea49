import { groupBy } from '../../../support/objects';
import { fitName } from '../../model/names';
import { byTable, type Operation, ofKind, type Step } from '../../model/operation';
import { seedStatements } from '../../ddl/seed-statements';
import { findTable, type Snapshot } from '../../model/table';
import { defineSource, rebuild, type StoredName } from './rebuild';
import { createIndex, createTable, define } from './statements';
import { syntax } from './syntax';
import { type ColumnSource, parseTable, type TableSource } from './table-source';
import { alike } from './tokens';
import { types } from './types';

/** ALTER TABLE can only rename, drop, and add a column with a constant default. */
function needsRebuild(operation: Operation): boolean {
  if (operation.kind === 'dropIndex') return operation.index.constraint === true;
  if (operation.kind === 'dropColumn') return operation.replaced ?? operation.column.computed !== undefined;
  if (operation.kind === 'addColumn') {
    const { default: value, autoIncrement, computed } = operation.column;
    return (
      autoIncrement ||
      computed !== undefined ||
      (value !== undefined && (value.startsWith('(') || types.readLiteral(value) === undefined))
    );
  }
  return [
    'alterColumn',
    'addPrimaryKey',
    'dropPrimaryKey',
    'addForeignKey',
    'dropForeignKey',
    'addCheck',
    'dropCheck',
  ].includes(operation.kind);
}

/** Whether a rebuild of its table does all that the operation asks. */
function isCarriedOut(operation: Operation): boolean {
  if (operation.kind === 'dropColumn') return operation.replaced === true;
  return operation.kind === 'addColumn' || needsRebuild(operation);
}

/** Rebuilds come before renames, so that SQLite itself carries a new name into triggers, views and children. */
export function writeSteps(operations: readonly Operation[], snapshot: Snapshot): Step[] {
  const steps: Step[] = [];
  const add = (operation: Operation, sql: string[], undo: string[]): void =>
    void steps.push({ operation, sql, undo });
  const operationsOf = byTable(operations);
  const renames = ofKind(operations, 'renameColumn');
  const storedName: StoredName = (table, column) => {
    const own = ofKind(operationsOf(table), 'renameColumn');
    const isTaken = own.some(({ from }) => alike(from.name, column));
    return (
      own.find(({ to }) => to.name === column)?.from.name ??
      (isTaken ? fitName(column, '_holloway_new') : column)
    );
  };

  for (const operation of ofKind(operations, 'dropIndex').filter(({ index }) => !index.constraint)) {
    add(
      operation,
      [`drop index ${syntax.id(operation.index.name)}`],
      [createIndex(operation.table, operation.index)],
    );
  }
  for (const operation of ofKind(operations, 'clearValues'))
    add(operation, [syntax.clearValues(operation.table, operation.column.name, operation.kept)], []);
  const rebuilt = new Map<string, TableSource>();
  for (const [name, own] of groupBy(operations, ({ table }) => table.name)) {
    const existing = findTable(snapshot.tables, { name });
    if (!existing || !own.some(needsRebuild)) continue;
    for (const operation of own) if (isCarriedOut(operation)) add(operation, [], []);
    const { sql, undo, source } = rebuild(existing, own, storedName);
    add({ kind: 'rebuildTable', table: existing }, sql, undo);
    rebuilt.set(name, source);
  }

  for (const operation of renames) {
    const { table, from, to } = operation;
    const names = [[from.name, to.name]];
    const heir = ofKind(operationsOf(table), 'addColumn').find((added) =>
      alike(added.column.name, from.name),
    )?.column;
    if (heir && rebuilt.has(table.name)) names.push([storedName(table, heir.name), heir.name]);
    add(
      operation,
      names.map(([old, name]) => syntax.renameColumn(table, old, name)),
      names.reverse().map(([old, name]) => syntax.renameColumn(table, name, old)),
    );
  }
  for (const operation of ofKind(operations, 'addColumn').filter(({ table }) => !rebuilt.has(table.name))) {
    const { table, column } = operation;
    add(
      operation,
      [`${syntax.alter(table)} add column ${define(column)}`],
      [syntax.dropColumn(table, column.name)],
    );
  }
  for (const operation of ofKind(operations, 'dropColumn').filter(({ replaced }) => !replaced)) {
    const { table, column } = operation;
    const { columns } = rebuilt.get(table.name) ?? parseTable(table.source as string);
    const source = columns.find(({ name }) => name === column.name) as ColumnSource;
    add(
      operation,
      [syntax.dropColumn(table, column.name)],
      [`${syntax.alter(table)} add column ${defineSource(source)}`],
    );
  }
  for (const operation of ofKind(operations, 'createTable')) {
    const { table } = operation;
    const keys = ofKind(operationsOf(table), 'addForeignKey');
    add(
      operation,
      createTable(
        table,
        keys.map(({ key }) => key),
      ),
      [`drop table ${syntax.table(table)}`],
    );
  }
  for (const operation of ofKind(operations, 'createIndex')) {
    add(
      operation,
      [createIndex(operation.table, operation.index)],
      [`drop index ${syntax.id(operation.index.name)}`],
    );
  }
  for (const operation of ofKind(operations, 'seedSequence'))
    add(operation, seedStatements(syntax, operation), []);
  for (const operation of ofKind(operations, 'renameTable')) {
    const rename = (from: string, to: string): string[] => [
      `${syntax.alter({ name: from })} rename to ${syntax.id(to)}`,
    ];
    const { table, newName } = operation;
    add(operation, rename(table.name, newName), rename(newName, table.name));
  }
  return steps;
}
