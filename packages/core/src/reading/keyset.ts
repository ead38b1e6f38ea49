import type { Row } from '../adapter/session';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import { ALWAYS, and, type Condition, isSqlNull, NEVER, not, or, test } from '../query/filters/condition';
import type { Operand, Plan } from '../query/plan/plan';
import { mayBeNull, nonNullOperands } from '../sql/filter-facts';

export interface SortKey {
  readonly operand: Operand;
  readonly descending: boolean;
  readonly nullable: boolean;
  /** Whether the database seeks in an index by comparing it together with the keys before it. */
  readonly joinsRow: boolean;
}

/** A row's place in an order, in the database's own exact values. */
export type Position = readonly (Scalar | null)[];

export function sortKeysOf(plan: Plan): SortKey[] {
  const { orders, model } = plan;
  const nonNull = nonNullOperands(plan);
  const { seeksByRow } = model.connection.dialect.planner;
  return orders.map(({ by, descending }) => {
    if (by.source === 'raw')
      throw new InvalidQueryError(
        'A cursor cannot follow an order written in SQL. Order by fields or aliases.',
      );
    const joinsRow = seeksByRow && by.source === 'row' && descending === orders[0].descending;
    return { operand: by, descending: descending === true, nullable: mayBeNull(by, nonNull), joinsRow };
  });
}

/** The sort keys are the last values of the row. */
export function positionOf(keys: readonly SortKey[], row: Row): Position {
  const raws = row.slice(-keys.length);
  return keys.map(({ operand }, index) => (raws[index] === null ? null : operand.column.rebind(raws[index])));
}

/** The rows that come after a position, given that NULL is the smallest value. */
export function after(keys: readonly SortKey[], position: Position): Condition {
  // The test is of the stored value, as the order is, where `compare` would also take its other spellings.
  const same = keys.map(({ operand }, index) =>
    position[index] === null ? isSqlNull(operand) : test('compare', [operand], [position[index]]),
  );
  const later = or(
    keys.map((key, index) => and([...same.slice(0, index), beyond([key], [position[index]], false)])),
  );
  // A comparison of rows drops one with a NULL, which in a falling order is still to come.
  const end = keys.findIndex(
    ({ joinsRow, descending, nullable }, index) =>
      !joinsRow || position[index] === null || (index > 0 && descending && nullable),
  );
  if (end < 0 || keys.length === 1) return beyond(keys, position, false);
  // Repeating the first keys as a plain range lets the database seek in an index.
  const width = Math.max(1, end);
  return and([beyond(keys.slice(0, width), position.slice(0, width), true), later]);
}

function beyond(keys: readonly SortKey[], values: Position, inclusive: boolean): Condition {
  const [{ operand, descending, nullable }] = keys;
  if (values[0] === null && descending) return inclusive ? isSqlNull(operand) : NEVER;
  if (values[0] === null) return inclusive ? ALWAYS : not(isSqlNull(operand));
  const operator = `${descending ? '<' : '>'}${inclusive ? '=' : ''}` as const;
  const past = test(
    'compare',
    keys.map((key) => key.operand),
    values,
    operator,
  );
  return descending && nullable ? or([past, isSqlNull(operand)]) : past;
}
