import { markOf } from '../../model/marks';
import { LIMIT_SUFFIX } from '../../model/names';
import { words } from '../../ddl/syntax';
import {
  type Computation,
  type ForeignKey,
  type Table,
  type TableCheck,
  type TableColumn,
  type TableIndex,
} from '../../model/table';
import { syntax } from './syntax';

/** Without AUTOINCREMENT the key of a deleted last row is used again. */
export const COUNTING_KEY = 'primary key autoincrement';

/** SQLite's types hold anything, so a check does what the type does elsewhere. */
export function limitOf({ name, type, limit = {} }: TableColumn): string | false {
  const { min, max, length } = limit;
  const column = syntax.id(name);
  const check = (condition: string): string =>
    `constraint ${syntax.id(name + LIMIT_SUFFIX)} check (${condition})`;
  if (length !== undefined) return check(`length(${column}) <= ${length}`);
  if (max !== undefined) return check(`${column} between ${min} and ${max}`);
  return (
    min !== undefined && check(`${type.includes('text') ? `cast(${column} as real)` : column} >= ${min}`)
  );
}

export function valueRulesOf(column: TableColumn): string {
  return words(!column.nullable && 'not null', column.default !== undefined && `default ${column.default}`);
}

export function define(column: TableColumn): string {
  return words(
    syntax.id(column.name),
    column.type,
    column.autoIncrement && COUNTING_KEY,
    valueRulesOf(column),
    collationOf(column),
    computationOf(column),
    limitOf(column),
  );
}

export function collationOf({ collation }: TableColumn): string | false {
  return collation !== undefined && `collate ${syntax.id(collation)}`;
}

export function computationOf({ computed }: TableColumn): string | false {
  return computed !== undefined && syntax.generatedAs({ ...computed, expression: marked(computed) });
}

export function defineCheck(check: TableCheck): string {
  return `constraint ${syntax.id(check.name)} check (${marked(check)})`;
}

function marked(declared: Computation | TableCheck): string {
  return `/* ${markOf(declared)} */ ${declared.expression}`;
}

export function createTable(table: Table, foreignKeys: readonly ForeignKey[]): string[] {
  const listsKey = table.primaryKey.length > 0 && !table.columns.some(({ autoIncrement }) => autoIncrement);
  return [
    syntax.createTable(table, [
      ...table.columns.map(define),
      listsKey && `primary key ${syntax.ids(table.primaryKey)}`,
      ...(table.checks ?? []).map(defineCheck),
      ...foreignKeys.map((key) => syntax.foreignKey(key)),
    ]),
    ...table.indexes.map((index) => createIndex(table, index)),
  ];
}

export function createIndex(table: Table, index: TableIndex): string {
  return (
    index.source ??
    words(
      index.unique ? 'create unique index' : 'create index',
      `${syntax.id(index.name)} /* ${markOf(index)} */ on ${syntax.table(table)}`,
      `(${index.columns.map((part) => syntax.indexPart(part)).join(', ')})`,
      index.where !== undefined && `where ${index.where}`,
    )
  );
}
