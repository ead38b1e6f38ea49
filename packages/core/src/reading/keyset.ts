import type { Row } from '../adapter/session';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import { ALWAYS, and, compare, type Condition, isSqlNull, NEVER, not, or } from '../query/filters/condition';
import type { Operand, Plan } from '../query/plan/plan';

export interface SortKey {
  readonly operand: Operand;
  readonly descending: boolean;
}

/** A row's place in an order, in the database's own exact values. */
export type Position = readonly (Scalar | null)[];

export function sortKeysOf({ orders }: Plan): SortKey[] {
  return orders.map(({ by, descending }) => {
    if (by.source === 'raw')
      throw new InvalidQueryError(
        'A cursor cannot follow an order written in SQL. Order by fields or aliases.',
      );
    return { operand: by, descending: descending === true };
  });
}

/** The sort keys are the last values of the row. */
export function positionOf(keys: readonly SortKey[], row: Row): Position {
  const raws = row.slice(-keys.length);
  return keys.map(({ operand }, index) => (raws[index] === null ? null : operand.column.rebind(raws[index])));
}

/** The rows that come after a position, given that NULL is the smallest value. */
export function after(keys: readonly SortKey[], position: Position): Condition {
  const same = keys.map(({ operand }, index) =>
    position[index] === null ? isSqlNull(operand) : compare(operand, '=', position[index]),
  );
  const later = or(
    keys.map((key, index) => and([...same.slice(0, index), beyond(key, position[index], false)])),
  );
  // Repeating the first key as a plain range lets the database seek in an index.
  return keys.length > 1 ? and([beyond(keys[0], position[0], true), later]) : later;
}

function beyond({ operand, descending }: SortKey, value: Scalar | null, inclusive: boolean): Condition {
  if (value === null && descending) return inclusive ? isSqlNull(operand) : NEVER;
  if (value === null) return inclusive ? ALWAYS : not(isSqlNull(operand));
  if (!descending) return compare(operand, inclusive ? '>=' : '>', value);
  const smaller = compare(operand, inclusive ? '<=' : '<', value);
  return operand.column.nullable ? or([smaller, isSqlNull(operand)]) : smaller;
}
