import { quote } from '../../support/messages';
import { changesType, fillsNulls, type Operation, type Step } from '../model/operation';
import { columnsOf, type TableColumn, tableLabel } from '../model/table';
import type { SchemaChange } from '../types';

export function toChange(connection: string, { operation, sql }: Step): SchemaChange {
  const { kind, table } = operation;
  const column =
    'column' in operation
      ? operation.column
      : kind === 'alterColumn' || kind === 'renameColumn'
        ? operation.to
        : undefined;
  return {
    kind,
    connection,
    ...(table.schema !== undefined && { schema: table.schema }),
    table: table.name,
    ...(column && { column: column.name }),
    description: describe(operation).replace(/\s*[\r\n\u2028\u2029]\s*/g, ' '),
    destructive: operation.destructive === true,
    sql,
  };
}

function describe(operation: Operation): string {
  const table = tableLabel(operation.table);
  const list = (names: readonly string[]): string => `(${names.join(', ')})`;
  const verb = operation.kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  switch (operation.kind) {
    case 'createSchema':
      return `${verb} ${operation.table.schema}`;
    case 'createTable':
    case 'rebuildTable':
    case 'seedSequence':
      return `${verb} ${table}`;
    case 'alterTable':
      return `change the ${Object.keys(operation.to).join(' and ')} of ${table}`;
    case 'renameTable':
      return `${verb} ${table} to ${operation.newName}`;
    case 'addColumn':
    case 'dropColumn':
      return `${verb} ${table}.${operation.column.name}${operation.replaced ? ', to generate it anew' : ''}`;
    case 'addCheck':
    case 'dropCheck':
      return `${verb} ${operation.check.name} on ${table}`;
    case 'createEnum':
      return `${verb} ${tableLabel(operation.type)}`;
    case 'alterEnum':
      return `${verb} ${tableLabel(operation.after)}: ${valueChanges(operation.before.values, operation.after.values)}`;
    case 'clearValues':
      return `${verb} of ${table}.${operation.column.name} that its enum does not have, such as ${quote(operation.example)}`;
    case 'renameColumn':
      return `${verb} ${table}.${operation.from.name} to ${operation.to.name}`;
    case 'alterColumn':
      return `${verb} ${table}.${operation.to.name}: ${differences(operation.from, operation.to).join(', ')}`;
    case 'addPrimaryKey':
    case 'dropPrimaryKey':
      return `${verb} ${table} ${list(operation.table.primaryKey)}`;
    case 'createIndex':
    case 'dropIndex':
      return `${verb} ${operation.index.name} on ${table} ${list(columnsOf(operation.index))}`;
    case 'addForeignKey':
    case 'dropForeignKey':
      return `${verb} ${table} ${list(operation.key.columns)} to ${tableLabel(operation.key.target)}`;
  }
}

function valueChanges(before: readonly string[], after: readonly string[]): string {
  return [
    ...after.filter((value) => !before.includes(value)).map((value) => `add ${quote(value)}`),
    ...before.filter((value) => !after.includes(value)).map((value) => `remove ${quote(value)}`),
  ].join(', ');
}

function differences(from: TableColumn, to: TableColumn): string[] {
  return [
    changesType(from, to) &&
      (from.type === to.type ? `new limits on ${to.type}` : `${from.type} to ${to.type}`),
    from.nullable !== to.nullable && (to.nullable ? 'nullable' : 'not null'),
    fillsNulls(from, to) && 'NULLs become the default',
    from.default !== to.default && (to.default === undefined ? 'no default' : `default ${to.default}`),
    from.autoIncrement !== to.autoIncrement && (to.autoIncrement ? 'auto-increment' : 'no auto-increment'),
    from.collation !== to.collation && `collation ${to.collation}`,
    from.computed !== undefined && !to.computed && 'no longer generated',
    from.comment !== to.comment && 'comment',
  ].filter((part) => part !== false);
}
