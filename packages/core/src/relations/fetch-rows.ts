import type { Route } from '../adapter/connection';
import type { Row } from '../adapter/session';
import type { Layout } from '../entities/hydration/layout';
import { inList } from '../query/filters/condition';
import { requiring, type Operand } from '../query/plan/plan';
import { type Selection, selectStatement } from '../sql/select-sql';
import { batchRanges, bytesOf } from '../support/batches';
import type { MaybePromise } from '../support/objects';
import type { KeySet } from './key-set';

export interface Matches {
  readonly rows: Row[];
  /** For each row, the position of the key that it was found by. */
  readonly keys: number[];
}

export function fetchRows(selection: Selection, route: Route): MaybePromise<Row[]> {
  const { statement, parameters } = selectStatement(selection);
  const result = selection.plan.model.connection.execute(statement, parameters, route);
  return result instanceof Promise ? result.then(({ rows }) => rows) : result.rows;
}

/** Whether only the database can say which keys are equal: text follows its column's collation. */
export function isCollated(operands: readonly Operand[]): boolean {
  return operands.some(({ column }) => column.kind === 'text');
}

/** The rows whose `operands` equal one of the keys. It takes one statement, unless the list is too large for one. */
export async function fetchByKeys(
  selection: Selection,
  operands: readonly Operand[],
  keySet: KeySet,
  route: Route,
): Promise<Matches> {
  const { plan, layout, outputs = [] } = selection;
  const { model } = plan;
  const { dialect } = model.connection;
  const collated = isCollated(operands);
  const width = (layout?.width ?? 0) + outputs.length;
  const extra = operands.filter((operand) => placeIn(layout, operand) < 0);
  const places = operands.map((operand) =>
    extra.includes(operand) ? width + extra.indexOf(operand) : placeIn(layout, operand),
  );
  const { lists, size } = keySet;
  const bytesAt = (index: number): number => lists.reduce((bytes, list) => bytes + bytesOf(list[index]), 0);

  let matches: Matches = { rows: [], keys: [] };
  for (const [start, end] of batchRanges(size, Infinity, dialect.statementBytes, bytesAt)) {
    const part = end - start === size ? lists : lists.map((list) => list.slice(start, end));
    const pending = fetchRows(
      collated
        ? {
            plan,
            layout,
            outputs,
            perParent: operands,
            numbered: { operands, parameters: dialect.lists.bindNumbered(part, keySet.columns) },
          }
        : {
            plan: requiring(plan, inList(model, operands, part)),
            layout,
            outputs: [...outputs, ...extra],
            perParent: operands,
          },
      route,
    );
    const rows = pending instanceof Promise ? await pending : pending;
    const keys = collated ? rows.map((row) => start + Number(row[width])) : keySet.positionsOf(rows, places);
    matches =
      start === 0 ? { rows, keys } : { rows: matches.rows.concat(rows), keys: matches.keys.concat(keys) };
  }
  return matches;
}

function placeIn(layout: Layout | undefined, { source, column }: Operand): number {
  return layout && source === 'row' ? layout.positions[column.index] : -1;
}
