import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import type { WantedIndex, WantedTable } from '../mapping/wanted';
import {
  columnsOf,
  type ForeignKey,
  sameSet,
  startsWith,
  type Table,
  type TableIndex,
  tableLabel,
} from '../model/table';
import type { DiffContext } from './context';
import type { ColumnDiff } from './diff-columns';

export interface IndexDiff {
  /** With the columns' new names. */
  readonly kept: readonly TableIndex[];
  readonly created: readonly TableIndex[];
  readonly dropped: readonly TableIndex[];
}

/** Indexes are matched by shape, so that an adopted database keeps its own names. */
export async function diffIndexes(
  context: DiffContext,
  table: WantedTable,
  existing?: Table,
  columns?: ColumnDiff,
): Promise<IndexDiff> {
  const survivors = new Map<TableIndex, TableIndex>();
  for (const index of existing?.indexes ?? []) {
    const parts = index.columns.map((part) => ({ ...part, column: columns?.newName(part.column) ?? '' }));
    if (parts.every(({ column }) => column !== '')) survivors.set(index, { ...index, columns: parts });
  }

  const claimed = new Set<TableIndex>();
  const created: WantedIndex[] = [];
  const declared = declaredIndexes(table);
  for (const wanted of declared) {
    const match = await findMatch(context, table, wanted, [...survivors.values()]);
    if (match) claimed.add(match);
    else created.push(wanted);
  }
  const isReplaced = ({ name }: TableIndex): boolean => created.some((wanted) => wanted.name === name);
  const kept = [...survivors.values()].filter(
    (index) => !isReplaced(index) && (claimed.has(index) || !index.owned),
  );

  const formerKey = existing?.primaryKey.map((name) => columns?.newName(name) ?? '') ?? [];
  const key = !columns || columns.changesKey ? table.primaryKey : formerKey;
  const implied = table.indexes
    .filter((index) => index.implied)
    .sort((a, b) => b.columns.length - a.columns.length);
  for (const wanted of implied) {
    const names = columnsOf(wanted);
    if (startsWith(key, names) || [...kept, ...created].some((index) => covers(index, names))) continue;
    const former = [...survivors.values()].filter((index) => covers(index, names));
    const same = former.find((index) => sameShape(index, wanted) && !isReplaced(index));
    const links = ({ columns: linked }: ForeignKey): boolean =>
      sameSet(
        linked.map((name) => columns?.newName(name) ?? name),
        names,
      );
    const getsForeignKey = table.foreignKeys.some(links) && !existing?.foreignKeys.some(links);
    const isNew = !columns || getsForeignKey || names.some((name) => columns.added.includes(name));
    if (same) kept.push(same);
    else if (isNew || former.length > 0 || startsWith(formerKey, names)) created.push(wanted);
  }

  const dropped = (existing?.indexes ?? []).filter(
    (index) => !kept.includes(survivors.get(index) as TableIndex),
  );
  for (const { name } of dropped) {
    if (!declared.some((index) => index.name === name)) context.names.release(name);
  }
  return { kept, dropped, created: created.map((index) => named(context, table, index)) };
}

function declaredIndexes(table: WantedTable): WantedIndex[] {
  const distinct: WantedIndex[] = [];
  for (const index of table.indexes.filter(({ implied }) => !implied)) {
    const twin = distinct.find((other) => sameShape(other, index) && other.where === index.where);
    if (twin && (index.name === '' || index.name === twin.name)) continue;
    if (index.name !== '' && distinct.some(({ name }) => name === index.name)) {
      throw new SchemaError(`${tableLabel(table)} has two indexes called ${quote(index.name)}. Rename one.`);
    }
    distinct.push(index);
  }
  return distinct;
}

async function findMatch(
  { dialect, session }: DiffContext,
  table: WantedTable,
  wanted: WantedIndex,
  indexes: readonly TableIndex[],
): Promise<TableIndex | undefined> {
  for (const index of indexes.filter((candidate) => sameShape(candidate, wanted))) {
    if (index.owned && wanted.name !== '' && wanted.name !== index.name) continue;
    if (index.where === wanted.where) return index;
    if (index.where === undefined || wanted.where === undefined) continue;
    if (await dialect.comparisons.sameCondition(session, table, index.where, wanted.where)) return index;
  }
  return undefined;
}

function sameShape(a: TableIndex, b: TableIndex): boolean {
  const shape = ({ columns, unique, fullText, declarable, where }: TableIndex): string =>
    JSON.stringify([
      columns.map(({ column, length }) => [column, length]),
      unique,
      fullText,
      declarable,
      !where,
    ]);
  return shape(a) === shape(b);
}

function covers(index: TableIndex, names: readonly string[]): boolean {
  return (
    index.declarable && !index.fullText && index.where === undefined && startsWith(columnsOf(index), names)
  );
}

function named({ names }: DiffContext, table: Table, index: TableIndex): TableIndex {
  if (index.name !== '') return index;
  const suffix = index.unique ? '_unique' : index.fullText ? '_fulltext' : '_index';
  return { ...index, name: names.take([table.name, ...columnsOf(index)], suffix) };
}
