import { toError } from '../../adapter/failure';
import { UniqueViolationError } from '../../errors';
import type { Column } from '../../model/column';
import { confinedWhere, confinementOf, ownIndexes } from '../../model/confinement';
import type { Model } from '../../model/model';
import { memoize } from '../../support/memoize';

export interface UniqueKey {
  readonly name: string | undefined;
  readonly columns: readonly Column[];
  /** The condition of a key that holds only for some rows. */
  readonly where: string | undefined;
}

/** The table's declared unique indexes whose columns are all mapped. */
export const uniqueKeysOf = memoize((model: Model): UniqueKey[] =>
  [...new Set([...model.lineage, ...model.family])]
    .flatMap((declarer) => ownIndexes(declarer).map((index) => ({ declarer, index })))
    .filter(({ index }) => index.unique)
    .flatMap(({ declarer, index }) => {
      // Without partial indexes, the index binds every class.
      const confinement = model.connection.dialect.writes.conflictsOnAnyKey
        ? undefined
        : confinementOf(declarer, index);
      const columns = index.columns.flatMap(
        ({ column }) => model.selectable.find((other) => other.column === column) ?? [],
      );
      return columns.length === index.columns.length
        ? [{ name: index.name, columns, where: confinedWhere(index.where, confinement) }]
        : [];
    }),
);

/** MySQL names only the index that was violated. The mapping knows its table, and its column if it has just one. */
export function withViolatedColumn(model: Model, error: unknown): unknown {
  if (!(error instanceof UniqueViolationError) || error.table !== undefined) return error;
  const { constraint, sql, cause } = error;
  const table = model.table.name;
  // An unnamed index is called after its columns: by schema changes in the first way, by MySQL in the second.
  const namesOf = ({ name, columns }: UniqueKey): unknown[] => {
    const stem = columns.map(({ column }) => column).join('_');
    return name === undefined ? [`${table}_${stem}_unique`, stem] : [name];
  };
  const columns =
    constraint === 'PRIMARY'
      ? model.primaryKey
      : uniqueKeysOf(model).find((key) => namesOf(key).includes(constraint))?.columns;
  if (!columns) return error;
  const column = columns.length === 1 ? columns[0].column : undefined;
  return toError({ kind: 'unique', message: '', table, column, constraint }, sql, [], cause);
}

/** The primary or unique key that is made of just these columns. One that holds for every row is preferred. */
export function keyOn(model: Model, columns: readonly Column[]): UniqueKey | undefined {
  const isGiven = ({ index }: Column): boolean => columns.some((column) => column.index === index);
  const keys = [
    { name: undefined, columns: model.primaryKey, where: undefined },
    ...uniqueKeysOf(model),
  ].filter((key) => key.columns.length === columns.length && key.columns.every(isGiven));
  return keys.find(({ where }) => where === undefined) ?? keys[0];
}
