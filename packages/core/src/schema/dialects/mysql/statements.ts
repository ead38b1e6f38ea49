import { markedComment, markOf } from '../../model/marks';
import { fillsNulls, needsValue, type TableSettings } from '../../model/operation';
import { words } from '../../ddl/syntax';
import type { ForeignKey, Table, TableColumn, TableIndex } from '../../model/table';
import type { InPlaceStatements } from '../../ddl/write-in-place';
import { defineCheck } from './checks';
import { refuseMisfits } from './conversion';
import { syntax } from './syntax';

export const COLLATED = /^(?:(?:var)?char|\w*text|enum|set)\b(?!.*\b(?:collate|character set|charset)\b)/i;

const modify = (table: Table, column: TableColumn): string =>
  `${syntax.alter(table)} modify column ${define(column)}`;

function define(column: TableColumn): string {
  const comment = markedComment(column.comment, column.computed);
  return words(
    syntax.id(column.name),
    column.type,
    column.collation !== undefined && COLLATED.test(column.type) && `collate ${syntax.id(column.collation)}`,
    column.computed && syntax.generatedAs(column.computed),
    // MariaDB takes neither word on a generated column.
    column.nullable ? !column.computed && 'null' : 'not null',
    column.default !== undefined && `default ${column.default}`,
    column.autoIncrement && 'auto_increment',
    comment && `comment ${syntax.text(comment)}`,
    column.clauses,
  );
}

function defineIndex(index: TableIndex): string {
  return words(
    index.unique && 'unique',
    index.fullText && 'fulltext',
    index.using,
    `index ${syntax.id(index.name)} (${index.columns.map((part) => syntax.indexPart(part)).join(', ')})`,
    index.owned && `comment '${markOf(index)}'`,
  );
}

function encodingOf({ charset, collation }: TableSettings): string {
  const name = charset ?? collation?.split('_')[0] ?? 'utf8mb4';
  return words(
    `character set ${syntax.id(name)}`,
    collation !== undefined && `collate ${syntax.id(collation)}`,
  );
}

function settingsOf({ engine, comment }: TableSettings): string {
  return words(
    engine !== undefined && `engine = ${syntax.id(engine)}`,
    comment !== undefined && `comment = ${syntax.text(comment)}`,
  );
}

/**
 * A bare target would be looked for in the table's own database. The connection's is named only when the statement
 * runs, so that a generated migration works whatever that database is called.
 */
function addForeignKey(table: Table, key: ForeignKey): string[] {
  const statementFor = (schema: string | undefined): string =>
    `${syntax.alter(table)} add ${syntax.foreignKey({ ...key, target: { name: key.target.name, schema } })}`;
  if (table.schema === undefined || key.target.schema !== undefined) return [statementFor(key.target.schema)];
  // No name can hold a NUL.
  const [head, tail] = statementFor('\0').split('\0').map(syntax.text);
  return [
    `set @holloway_statement = concat(${head}, replace(database(), '\`', '\`\`'), ${tail})`,
    'prepare holloway_statement from @holloway_statement',
    'execute holloway_statement',
    'deallocate prepare holloway_statement',
  ];
}

export const statements: InPlaceStatements = {
  syntax,
  createTable: (table) => [
    syntax.createTable(
      table,
      [
        ...table.columns.map(define),
        table.primaryKey.length > 0 && `primary key ${syntax.ids(table.primaryKey)}`,
        ...table.indexes.map(defineIndex),
        ...(table.checks ?? []).map(defineCheck),
      ],
      words(`default ${encodingOf(table)}`, settingsOf(table)),
    ),
  ],
  alterTable: (table, settings) =>
    [(settings.charset ?? settings.collation) && `convert to ${encodingOf(settings)}`, settingsOf(settings)]
      .filter(Boolean)
      .map((change) => `${syntax.alter(table)} ${change}`),
  renameTable: (table, name) => [
    `rename table ${syntax.table(table)} to ${syntax.table({ schema: table.schema, name })}`,
  ],
  addColumn(table, column, key) {
    const add = `${syntax.alter(table)} add column`;
    // Added in one step, a required column would be filled with zeros and empty text without a word.
    if (needsValue(column)) return [`${add} ${define({ ...column, nullable: true })}`, modify(table, column)];
    if (!key) return [`${add} ${define(column)}`];
    const keyed =
      key.kind === 'createIndex' ? defineIndex(key.index) : `primary key ${syntax.ids(table.primaryKey)}`;
    return [`${add} ${define(column)}, add ${keyed}`];
  },
  dropCounter(table, column, key) {
    const keyed = key.kind === 'createIndex' ? `index ${syntax.id(key.index.name)}` : 'primary key';
    return [`${syntax.dropColumn(table, column.name)}, drop ${keyed}`];
  },
  alterColumn(table, from, to) {
    const refusal = refuseMisfits(table, from, to);
    if (!fillsNulls(from, to)) return [...refusal, modify(table, to)];
    const name = syntax.id(to.name);
    return [
      ...refusal,
      modify(table, { ...to, nullable: true }),
      `update ${syntax.table(table)} set ${name} = default where ${name} is null`,
      modify(table, to),
    ];
  },
  renameColumn: (table, from, to) => [syntax.renameColumn(table, from.name, to.name)],
  addPrimaryKey: (table) => [`${syntax.alter(table)} add primary key ${syntax.ids(table.primaryKey)}`],
  dropPrimaryKey: (table) => [`${syntax.alter(table)} drop primary key`],
  createIndex: (table, index) => [`${syntax.alter(table)} add ${defineIndex(index)}`],
  dropIndex: (table, { name }) => [`${syntax.alter(table)} drop index ${syntax.id(name)}`],
  addCheck: (table, check) => [`${syntax.alter(table)} add ${defineCheck(check)}`],
  addForeignKey,
  dropForeignKey: (table, name) => [`${syntax.alter(table)} drop foreign key ${syntax.id(name)}`],
};
