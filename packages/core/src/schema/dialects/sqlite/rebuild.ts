import type { TableName } from '../../../adapter/dialects/dialect';
import { LIMIT_SUFFIX } from '../../model/names';
import { changesType, type Operation, ofKind } from '../../model/operation';
import { words } from '../../ddl/syntax';
import { columnsOf, type Table, type TableColumn } from '../../model/table';
import { convertedValue } from './conversion';
import { collationOf, computationOf, COUNTING_KEY, defineCheck, limitOf, valueRulesOf } from './statements';
import { syntax } from './syntax';
import {
  type Clause,
  clausesOf,
  type ColumnSource,
  declaresKey,
  parseTable,
  type TableSource,
} from './table-source';
import { alike, withColumnNames } from './tokens';

const SCRATCH = 'holloway_rebuild';
const VALUE_RULES = ['not', 'null', 'default'];

/** What a wanted column is called until the renames, which come after every rebuild. */
export type StoredName = (table: TableName, column: string) => string;

export interface Rebuild {
  readonly sql: string[];
  readonly undo: string[];
  readonly source: TableSource;
}

const clauseOf = (kind: string, text: string | false): Clause[] =>
  text ? [{ kind, text, name: '', columns: [] }] : [];

export function defineSource({ name, type, clauses }: ColumnSource): string {
  return words(syntax.id(name), type, ...clauses.map(({ text }) => text));
}

/** Columns that are dropped lose only their keys here: DROP COLUMN then refuses if a trigger or a view needs them. */
export function rebuild(existing: Table, operations: readonly Operation[], storedName: StoredName): Rebuild {
  const before = parseTable(existing.source as string);
  const newNames = [
    ...ofKind(operations, 'renameColumn').map(({ to }) => to),
    ...ofKind(operations, 'addColumn').map(({ column }) => column),
  ];
  const inStoredNames = <Declared extends { expression: string }>(declared: Declared): Declared => ({
    ...declared,
    expression: withColumnNames(declared.expression, (word) => {
      const name = newNames.find((column) => alike(column.name, word))?.name;
      return name === undefined || storedName(existing, name) === name
        ? undefined
        : storedName(existing, name);
    }),
  });
  const stored = (column: TableColumn): TableColumn => ({
    ...column,
    name: storedName(existing, column.name),
    computed: column.computed && inStoredNames(column.computed),
  });
  const altered = ofKind(operations, 'alterColumn').map(({ from, to }) => ({ from, to: stored(to) }));
  const added = ofKind(operations, 'addColumn').map(({ column }) => stored(column));
  const ungenerated = ofKind(operations, 'dropColumn').filter(
    ({ column, replaced }) => column.computed && !replaced,
  );
  const isStored = ({ name }: TableColumn): boolean =>
    before.columns.some((column) => alike(column.name, name));
  const dropped = ofKind(operations, 'dropIndex').map(({ index }) => index);
  const rekeyed = ofKind(operations, 'addPrimaryKey', 'alterColumn').find(
    (operation) =>
      operation.kind === 'addPrimaryKey' || operation.table.primaryKey.includes(operation.to.name),
  )?.table;

  const stays = (clause: Clause): boolean => {
    if (clause.kind === 'primary') return !rekeyed;
    if (clause.kind === 'check')
      return !ofKind(operations, 'dropCheck').some(({ check }) => check.source === clause.text);
    if (clause.kind === 'unique') {
      return !dropped.some(
        (index) => index.constraint && alike(columnsOf(index).join(), clause.columns.join()),
      );
    }
    return !ofKind(operations, 'dropForeignKey').some(({ key }) =>
      declaresKey(clause, key.columns, key.target.name),
    );
  };
  const counting = rekeyed?.columns.find(({ autoIncrement }) => autoIncrement);
  const columns = [
    ...before.columns.map((column) => {
      const change = altered.find(({ to }) => alike(to.name, column.name));
      const kept = { ...column, clauses: column.clauses.filter(stays) };
      const replacement = added.find(({ name }) => alike(name, column.name));
      if (replacement) return alterSource(kept, undefined, replacement);
      // DROP COLUMN can then be undone, as ADD COLUMN cannot add a stored one.
      if (ungenerated.some((drop) => drop.column.name === column.name)) return { ...kept, clauses: [] };
      return change ? alterSource(kept, change.from, change.to) : kept;
    }),
    ...added
      .filter((column) => !isStored(column))
      .map((column) => alterSource({ name: column.name, type: '', clauses: [] }, undefined, column)),
  ].map((column) =>
    counting && alike(column.name, stored(counting).name)
      ? { ...column, clauses: [...clauseOf('primary', COUNTING_KEY), ...column.clauses] }
      : column,
  );
  const storedNames = (table: TableName, names: readonly string[]): string[] =>
    names.map((name) => storedName(table, name));
  const constraints = [
    ...before.constraints.filter(stays),
    ...clauseOf(
      'primary',
      rekeyed !== undefined &&
        !counting &&
        `primary key ${syntax.ids(storedNames(existing, rekeyed.primaryKey))}`,
    ),
    ...ofKind(operations, 'addCheck').flatMap(({ check }) =>
      clauseOf('check', defineCheck(inStoredNames(check))),
    ),
    ...ofKind(operations, 'addForeignKey').flatMap(({ key }) =>
      clauseOf(
        'foreign',
        syntax.foreignKey({
          ...key,
          columns: storedNames(existing, key.columns),
          targetColumns: storedNames(key.target, key.targetColumns),
        }),
      ),
    ),
  ];

  const after = { columns, constraints, options: before.options };
  const filled = (name: string): string => {
    const change = altered.find(({ to }) => alike(to.name, name));
    return change ? convertedValue(change.from, change.to) : syntax.id(name);
  };
  const restored = (name: string): string => {
    const change = altered.find(({ to }) => alike(to.name, name));
    return change ? convertedValue(change.to, { ...change.from, name }) : syntax.id(name);
  };
  // A full-text table or a program may hold on to the rowids of a table that has another key.
  const hasRowidKey = counting !== undefined || existing.columns.some(({ autoIncrement }) => autoIncrement);
  const movesRowid =
    !hasRowidKey &&
    !rekeyed &&
    !/without/i.test(before.options) &&
    !columns.some(({ name }) => alike(name, '_rowid_'));
  const copiedInto = (target: TableSource): string[] => [
    ...(movesRowid ? ['_rowid_'] : []),
    ...target.columns
      .slice(0, before.columns.length)
      .filter(({ clauses }) => clauses.every(({ kind }) => kind !== 'generated'))
      .map(({ name }) => name),
  ];
  const [forwards, backwards] = [copiedInto(after), copiedInto(before)];
  const attached = [
    ...existing.indexes.filter((index) => !dropped.includes(index)).flatMap(({ source }) => source ?? []),
    ...(existing.triggers ?? []),
  ];
  return {
    source: after,
    sql: [...replaceTable(existing, after, forwards, forwards.map(filled)), ...attached],
    undo: [...replaceTable(existing, before, backwards, backwards.map(restored)), ...attached],
  };
}

/** Keeps the clauses that do not change, and those that a mapper knows nothing of, such as hand-written checks. */
function alterSource(source: ColumnSource, from: TableColumn | undefined, to: TableColumn): ColumnSource {
  const retyped = !from || changesType(from, to);
  const recollated = !from || from.collation !== to.collation;
  const regenerated = !from || !to.computed;
  const isOutdated = ({ kind, name }: Clause): boolean =>
    VALUE_RULES.includes(kind) ||
    (retyped && name.endsWith(LIMIT_SUFFIX)) ||
    (recollated && kind === 'collate') ||
    (regenerated && kind === 'generated');
  return {
    name: source.name,
    type: retyped ? to.type : source.type,
    clauses: [
      ...clauseOf('not', valueRulesOf(to)),
      ...source.clauses.filter((clause) => !isOutdated(clause)),
      ...clauseOf('collate', recollated && collationOf(to)),
      ...clauseOf('generated', regenerated && computationOf(to)),
      ...clauseOf('check', retyped && limitOf(to)),
    ],
  };
}

function replaceTable(
  table: Table,
  source: TableSource,
  columns: readonly string[],
  values: readonly string[],
): string[] {
  const items = [...source.columns.map(defineSource), ...source.constraints.map(({ text }) => text)];
  const counts = clausesOf(source).some(
    ({ kind, text }) => kind === 'primary' && /\bautoincrement\b/i.test(text),
  );
  const keepCount = `insert into sqlite_sequence (name, seq) select '${SCRATCH}', seq from sqlite_sequence where name = ${syntax.text(table.name)}`;
  return [
    syntax.createTable({ name: SCRATCH }, items, source.options),
    ...(counts ? [keepCount] : []),
    // OR ABORT overrides an ON CONFLICT clause of the table's, which could skip or replace rows.
    `insert or abort into "${SCRATCH}" ${syntax.ids(columns)} select ${values.join(', ')} from ${syntax.table(table)}`,
    `drop table ${syntax.table(table)}`,
    // Otherwise the rename fails on each view or trigger that names the table, which is missing for now.
    'pragma legacy_alter_table = on',
    `alter table "${SCRATCH}" rename to ${syntax.id(table.name)}`,
    'pragma legacy_alter_table = off',
  ];
}
