import { types } from 'node:util';
import type { Row } from '../adapter/session';
import { InvalidValueError } from '../errors';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import type { Relation } from '../model/relation';
import { type Plan, revise } from '../query/plan/plan';
import { wholeTable } from '../query/scopes/resolve-plan';
import { describe, quote } from '../support/messages';
import type { Properties } from '../support/objects';
import { loadNode, type LoadNode } from './load-node';

/** Reads rows that hand-written SQL gave as objects, by column name. Those that no row has are left unselected. */
function fromForeignRows(
  model: Model,
  given: unknown,
): { columns: Column[]; toRows(columns: readonly Column[]): Row[] } {
  if (
    !Array.isArray(given) ||
    given.some((row) => typeof row !== 'object' || row === null || Array.isArray(row))
  ) {
    throw new InvalidValueError(
      `Expected a list of ${model.name} rows as objects (a result's \`rows\`), but got ${describe(given)}.`,
    );
  }
  const rows = given as Properties[];
  const columns = model.selectable.filter(
    ({ column }) => rows.length === 0 || Object.hasOwn(rows[0], column),
  );
  return {
    columns,
    toRows: (wanted) =>
      rows.map((row) =>
        wanted.map((column) => {
          const value = Object.hasOwn(row, column.column) ? row[column.column] : undefined;
          if (value === undefined)
            throw column.invalid(
              `the rows lack the column ${quote(column.column)}; select it under that name`,
            );
          // Another client may already have parsed what our sessions leave as text.
          const parsed =
            types.isDate(value) ||
            (typeof value === 'object' && value !== null && !types.isUint8Array(value));
          return parsed ? column.operand(value, column.baseCodec) : value;
        }),
      ),
  };
}

/** Entities from such rows. No scope applies to them, as their SQL is not ours. */
export function buildForeign<Result>(
  plan: Plan,
  given: unknown,
  trail: readonly Relation[],
  build: (node: LoadNode, rows: readonly Row[]) => Result,
): Result {
  const { model, loads, without, unscoped, selected } = plan;
  const { columns, toRows } = fromForeignRows(model, given);
  const whole = columns.length === model.selectable.length;
  const node = loadNode(
    revise(wholeTable(model), {
      loads,
      without,
      unscoped,
      selected: selected ?? (whole ? undefined : columns),
    }),
    trail,
  );
  return build(node, toRows(node.layout.columns));
}
