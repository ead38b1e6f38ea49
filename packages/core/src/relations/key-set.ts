import type { Row } from '../adapter/session';
import { matchKey } from '../entities/tracking/snapshot';
import { type MatchKey, type Raw, type Scalar, ValueProblem } from '../fields/codec';
import { baseTypeOf } from '../fields/field-type';
import type { Column } from '../model/column';
import { isTextual } from '../query/plan/operands';
import { batchRanges, bytesIn } from '../support/batches';

/** Turns one column's raw value into another's parameter; `undefined` if that column cannot hold it. */
export type KeyConversion = (raw: Raw) => Scalar | undefined;

export function keyConversion(from: Column, to: Column): KeyConversion {
  const sameType =
    baseTypeOf(from.field.type) === baseTypeOf(to.field.type) && from.field.timezone === to.field.timezone;
  const widens = from.kind === 'integer' && to.kind === 'bigint';
  if (widens || (sameType && (from.kind !== 'instant' || from.support === to.support)))
    return (raw) => to.rebind(raw);
  const throughText = isTextual(to) || to.kind === 'integer' || to.kind === 'bigint';
  return (raw) => {
    const value = throughText ? String(from.rebind(raw)) : from.baseCodec.decode(raw);
    try {
      return to.baseCodec.operand(value);
    } catch (problem) {
      if (problem instanceof ValueProblem) return undefined;
      throw problem;
    }
  };
}

/** Distinct keys of some columns, each with a position. `7`, `'7'` and `7n` are one key of an integer column. */
export class KeySet {
  /** One list for each column. */
  readonly lists: Scalar[][];
  readonly #positions = new Map<MatchKey, number>();

  constructor(readonly columns: readonly Column[]) {
    this.lists = columns.map(() => []);
  }

  get size(): number {
    return this.#positions.size;
  }

  add(parts: readonly Scalar[]): number {
    const key = matchKey(this.columns, (_, index) => parts[index]);
    let position = this.#positions.get(key);
    if (position === undefined) {
      this.#positions.set(key, (position = this.size));
      parts.forEach((part, index) => this.lists[index].push(part));
    }
    return position;
  }

  /** Adds the key that each row holds in `sources`, at `places`. Gives each row's position, or -1 if it has no key. */
  addRows(rows: readonly Row[], sources: readonly Column[], places: readonly number[]): number[] {
    const conversions = sources.map((source, index) => keyConversion(source, this.columns[index]));
    if (sources.length === 1) return this.#addSingles(rows, places[0], conversions[0]);
    return rows.map((row) => {
      const parts = places.map((place, index) =>
        row[place] === null || row[place] === undefined ? undefined : conversions[index](row[place]),
      );
      return parts.includes(undefined) ? -1 : this.add(parts as Scalar[]);
    });
  }

  /** The position of a key of one column, or -1. */
  positionOf(raw: Raw): number {
    return this.#positions.get(this.columns[0].key(raw)) ?? -1;
  }

  /** The keys in as few parts as statements of `maxBytes` can carry, each with the position of its first key. */
  batches(maxBytes: number, maxKeys = Infinity): { start: number; lists: Scalar[][] }[] {
    const { lists, size } = this;
    let bytes = 0;
    for (const list of lists) bytes += bytesIn(list);
    if (bytes <= maxBytes && size <= maxKeys) return size > 0 ? [{ start: 0, lists }] : [];
    const bytesAt = (index: number): number => bytesIn(lists.map((list) => list[index]));
    return batchRanges(size, maxKeys, maxBytes, bytesAt).map(([start, end]) => ({
      start,
      lists: lists.map((list) => list.slice(start, end)),
    }));
  }

  /** The position of the key that each row holds at `places`, or -1. */
  positionsOf(rows: readonly Row[], places: readonly number[]): number[] {
    const { columns } = this;
    const [column] = columns;
    const [place] = places;
    if (columns.length === 1) return rows.map((row) => this.#positions.get(column.key(row[place])) ?? -1);
    return rows.map((row) => this.#positions.get(matchKey(columns, (_, index) => row[places[index]])) ?? -1);
  }

  /** The usual case, without an array for each row. */
  #addSingles(rows: readonly Row[], place: number, convert: KeyConversion): number[] {
    const [column] = this.columns;
    const [list] = this.lists;
    const positions = this.#positions;
    return rows.map((row) => {
      const raw = row[place];
      const part = raw === null || raw === undefined ? undefined : convert(raw);
      if (part === undefined) return -1;
      const key = column.key(part);
      let position = positions.get(key);
      if (position === undefined) positions.set(key, (position = list.push(part) - 1));
      return position;
    });
  }
}

/** The key that the `from` columns hold, as parameters for `to`; `undefined` if it points at nothing. */
export function convertKey(
  from: readonly Column[],
  to: readonly Column[],
  rawAt: (column: Column) => Raw,
): Scalar[] | undefined {
  const parts = from.map((column, index) => {
    const raw = rawAt(column) ?? null;
    return raw === null ? undefined : keyConversion(column, to[index])(raw);
  });
  return parts.includes(undefined) ? undefined : (parts as Scalar[]);
}
