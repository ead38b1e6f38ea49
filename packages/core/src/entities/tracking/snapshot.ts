import type { Row } from '../../adapter/session';
import type { MatchKey, Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { memoize } from '../../support/memoize';

/** How to read a row. Many snapshots share one. */
export interface RowShape {
  /** By `Column.index`; -1 for a column that was not selected. */
  readonly positions: readonly number[];
  /** The relations that were loaded, and the other properties that the query added. */
  readonly relations: readonly string[];
  readonly extras: readonly string[];
}

/** What the database held when an entity was last read or written. Never changed in place, so a rollback can put it back. */
export interface Snapshot {
  readonly row: Row;
  readonly shape: RowShape;
  /** What each of `shape.relations` held: an entity, null, or a list. Only `relation-state.ts` interprets it. */
  readonly related: readonly unknown[] | undefined;
}

/** The shape of a row that holds each column at its own index. */
export const indexedShape = memoize((root: Model): RowShape => ({
  positions: root.selectable.map((_, index) => index),
  relations: [],
  extras: [],
}));

/** `undefined` when the column is not known. */
export function rawOf({ row, shape }: Pick<Snapshot, 'row' | 'shape'>, column: Column): Raw {
  const position = shape.positions[column.index];
  return position < 0 ? undefined : row[position];
}

/** The same relations and extras, for a row that holds each column at its own index. */
const reindexed = memoize(({ positions, relations, extras }: RowShape): RowShape => ({
  positions: positions.map((_, index) => index),
  relations,
  extras,
}));

/** `raws` holds a value at the index of each column that has changed. */
export function withRaws({ row: known, shape, related }: Snapshot, raws: Row): Snapshot {
  const { positions } = shape;
  const row: Row = new Array<Raw>(positions.length);
  let inPlace = true;
  for (let index = 0; index < positions.length; index++) {
    const position = positions[index];
    inPlace &&= position === index;
    row[index] = raws[index] === undefined && position >= 0 ? known[position] : raws[index];
  }
  return { row, shape: inPlace ? shape : reindexed(shape), related };
}

/** The row of one snapshot, with the relations of another or with none. */
export function withRelationsOf(snapshot: Snapshot, other: Snapshot | undefined): Snapshot {
  if (snapshot.related === other?.related) return snapshot;
  const { positions, extras } = snapshot.shape;
  return {
    row: snapshot.row,
    shape: { positions, relations: other?.shape.relations ?? [], extras },
    related: other?.related,
  };
}

/** One value that stands for a key of any number of columns. */
export function matchKey(
  columns: readonly Column[],
  rawAt: (column: Column, index: number) => Raw,
): MatchKey {
  if (columns.length === 1) return columns[0].key(rawAt(columns[0], 0));
  return JSON.stringify(columns.map((column, index) => column.key(rawAt(column, index))));
}

export function identityOf(model: Model, snapshot: Pick<Snapshot, 'row' | 'shape'>): MatchKey {
  const { primaryKey } = model;
  if (primaryKey.length === 1) return primaryKey[0].key(rawOf(snapshot, primaryKey[0]));
  return matchKey(primaryKey, (column) => rawOf(snapshot, column));
}
