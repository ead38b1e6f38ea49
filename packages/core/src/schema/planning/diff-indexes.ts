import { SchemaError } from '../../errors';
import { confinedWhere } from '../../model/confinement';
import type { WantedIndex, WantedTable } from '../mapping/wanted';
import { impliedIndex, withHash } from '../mapping/wanted-indexes';
import {
  columnsOf,
  type ForeignKey,
  isPlainIndex,
  sameSet,
  startsWith,
  type Table,
  type TableIndex,
  tableLabel,
} from '../model/table';
import type { DiffContext } from './context';
import type { ColumnDiff } from './diff-columns';
import { distinctIndexes, findMatch, sameShape } from './match-indexes';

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
    const survivor = afterColumns(index, columns);
    if (survivor) survivors.set(index, survivor);
  }

  const claimed = new Set<TableIndex>();
  const created: WantedIndex[] = [];
  const declared = distinctIndexes(table);
  for (const wanted of declared) {
    // An index that already binds every class of the table stays as it is.
    const match =
      (wanted.confinement && (await findMatch(context, table, confined(wanted), [...survivors.values()]))) ??
      (await findMatch(context, table, wanted, [...survivors.values()]));
    if (match) claimed.add(match);
    else if (wanted.confinement === undefined) created.push(wanted);
    else if (context.dialect.partialIndexes) created.push(confined(wanted));
    else throw cannotConfine(table, wanted);
  }
  const isReplaced = ({ name }: TableIndex): boolean => created.some((wanted) => wanted.name === name);
  const kept = [...survivors.values()].filter(
    (index) => !isReplaced(index) && (claimed.has(index) || !index.owned),
  );

  const formerKey = existing?.primaryKey.map((name) => columns?.newName(name) ?? '') ?? [];
  const key = !columns || columns.changesKey ? table.primaryKey : formerKey;
  const counters = context.dialect.countersNeedIndex ? countersOf(table, columns) : [];
  const implied = [
    ...table.indexes.filter((index) => index.implied),
    ...counters.map(({ name }) => impliedIndex([name])),
  ].sort((a, b) => b.columns.length - a.columns.length);
  for (const wanted of implied) {
    const names = columnsOf(wanted);
    const isCovered =
      kept.some((index) => covers(index, names, claimed.has(index))) ||
      created.some((index) => covers(index, names, true));
    if (startsWith(key, names) || isCovered) continue;
    const former = [...survivors.values()].filter((index) => covers(index, names));
    const same = former.find((index) => sameShape(index, wanted) && !isReplaced(index));
    const links = ({ columns: linked }: ForeignKey): boolean =>
      sameSet(
        linked.map((name) => columns?.newName(name) ?? name),
        names,
      );
    const getsForeignKey = table.foreignKeys.some(links) && !existing?.foreignKeys.some(links);
    const startsCounting = counters.some(({ name, starts }) => starts && name === names[0]);
    const isNew =
      !columns || getsForeignKey || startsCounting || names.some((name) => columns.added.includes(name));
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

/** The columns that count once the changes are made. */
function countersOf(
  table: WantedTable,
  columns: ColumnDiff | undefined,
): { name: string; starts: boolean }[] {
  return table.columns.flatMap((wanted) => {
    const counts = columns?.pairs.get(wanted)?.autoIncrement === true;
    if (wanted.source?.field.generated !== 'increment' && !counts) return [];
    return [{ name: wanted.name, starts: wanted.autoIncrement && !counts }];
  });
}

function confined(index: WantedIndex): WantedIndex {
  return withHash({ ...index, where: confinedWhere(index.where, index.confinement) });
}

function cannotConfine(table: Table, index: WantedIndex): SchemaError {
  return new SchemaError(
    `Nothing was changed: a subclass makes ${tableLabel(table)} (${columnsOf(index).join(', ')}) unique, but without partial indexes that would bind the table's other classes too. Declare it on the root class, with the discriminator among its fields if values may repeat across classes.`,
  );
}

/** With the columns' new names; `undefined` if one of them is dropped. */
function afterColumns(index: TableIndex, columns: ColumnDiff | undefined): TableIndex | undefined {
  const newName = (name: string): string => columns?.newName(name) ?? '';
  const parts = index.columns.map((part) => ({ ...part, column: part.column && newName(part.column) }));
  const include = index.include?.map(newName);
  const isWhole = parts.every(({ column }) => column !== '') && !include?.includes('');
  return isWhole ? { ...index, columns: parts, include } : undefined;
}

/** An index in another order stands in for a relation's only if a mapper asks for it. */
function covers(index: TableIndex, names: readonly string[], declared = false): boolean {
  return (
    index.declarable &&
    !index.fullText &&
    index.where === undefined &&
    (declared ? index.using === undefined : isPlainIndex(index)) &&
    startsWith(columnsOf(index), names)
  );
}

function named({ names }: DiffContext, table: WantedTable, index: TableIndex): TableIndex {
  if (index.name !== '') return index;
  const suffix = index.unique ? '_unique' : index.fullText ? '_fulltext' : '_index';
  const parts = index.columns.map(({ column = 'expression' }) => column);
  return { ...index, name: names.take([table.newName ?? table.name, ...parts], suffix) };
}
