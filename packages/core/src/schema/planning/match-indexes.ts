import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import type { WantedIndex, WantedTable } from '../mapping/wanted';
import { sameSet, type TableIndex, tableLabel } from '../model/table';
import type { DiffContext } from './context';
import { sameSql } from './same-sql';

/** The declared indexes, each once. */
export function distinctIndexes(table: WantedTable): WantedIndex[] {
  const distinct: WantedIndex[] = [];
  for (const index of table.indexes.filter(({ implied }) => !implied)) {
    const twin = distinct.find(
      (other) => sameColumns(other, index) && other.hash === index.hash && includeAlike(other, index),
    );
    if (twin && (index.name === '' || index.name === twin.name) && twin.confinement === index.confinement)
      continue;
    if (twin && index.name !== '' && index.name === twin.name) {
      // Subclasses that give one name share one index.
      const confinement =
        twin.confinement && index.confinement && [twin.confinement, index.confinement].sort().join(' or ');
      distinct[distinct.indexOf(twin)] = { ...twin, confinement };
      continue;
    }
    if (index.name !== '' && distinct.some(({ name }) => name === index.name)) {
      throw new SchemaError(`${tableLabel(table)} has two indexes called ${quote(index.name)}. Rename one.`);
    }
    distinct.push(index);
  }
  return distinct;
}

export async function findMatch(
  context: DiffContext,
  table: WantedTable,
  wanted: WantedIndex,
  indexes: readonly TableIndex[],
): Promise<TableIndex | undefined> {
  const candidates = indexes.filter(
    (index) =>
      sameColumns(index, wanted) &&
      // An index that was made by hand may hold more than the mapper asks for.
      (includeAlike(index, wanted) || (!wanted.include && !index.owned)) &&
      (!index.owned || wanted.name === '' || wanted.name === index.name),
  );
  const marked = candidates.find(({ hash }) => hash !== undefined && hash === wanted.hash);
  if (marked) return marked;
  for (const index of candidates.filter((candidate) => sameShape(candidate, wanted))) {
    if (await sameExpressions(context, table, index, wanted)) return index;
  }
  return undefined;
}

async function sameExpressions(
  context: DiffContext,
  table: WantedTable,
  index: TableIndex,
  wanted: TableIndex,
): Promise<boolean> {
  for (const [position, { expression }] of index.columns.entries()) {
    if (!(await sameSql(context, table, expression, wanted.columns[position].expression))) return false;
  }
  return sameSql(context, table, index.where, wanted.where);
}

function sameColumns(a: TableIndex, b: TableIndex): boolean {
  const key = ({ columns, unique, fullText }: TableIndex): string =>
    JSON.stringify([columns.map(({ column, length }) => [column, length]), unique, fullText]);
  return key(a) === key(b);
}

function includeAlike(a: TableIndex, b: TableIndex): boolean {
  return sameSet(a.include ?? [], b.include ?? []);
}

/** Alike in all but the text of their expressions. */
export function sameShape(a: TableIndex, b: TableIndex): boolean {
  const shape = ({ columns, using, declarable, where }: TableIndex): string =>
    JSON.stringify([columns.map(({ descending }) => !descending), using, declarable, !where]);
  return sameColumns(a, b) && shape(a) === shape(b);
}
