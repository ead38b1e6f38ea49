import type { Route } from '../adapter/connection';
import type { KeyLists } from '../adapter/dialects/dialect';
import { flatten, transpose } from '../adapter/dialects/sql-fragments';
import type { Row } from '../adapter/session';
import type { Layout } from '../entities/hydration/layout';
import { inList } from '../query/filters/condition';
import { requiring, type Operand } from '../query/plan/plan';
import { type Seeks, type Selection, selectStatement } from '../sql/select-sql';
import { andThen, mapInSeries } from '../support/maybe-promise';
import type { MaybePromise } from '../support/objects';
import type { KeySet } from './key-set';
import { seeksEachParent } from './parent-seeks';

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
export function fetchByKeys(
  selection: Selection,
  operands: readonly Operand[],
  keySet: KeySet,
  route: Route,
): MaybePromise<Matches> {
  return andThen(seeksEachParent(selection.plan, operands, keySet.size, route), (seeks) =>
    fetchInBatches(selection, operands, keySet, route, seeks),
  );
}

function fetchInBatches(
  selection: Selection,
  operands: readonly Operand[],
  keySet: KeySet,
  route: Route,
  seeks: Seeks | undefined,
): MaybePromise<Matches> {
  const { plan, layout, outputs = [] } = selection;
  const { model } = plan;
  const { dialect } = model.connection;
  const { form, mostPerStatement } = dialect.planner.parentSeeks;
  const numbered = seeks !== undefined || isCollated(operands);
  const width = (layout?.width ?? 0) + outputs.length;
  const extra = operands.filter((operand) => placeIn(layout, operand) < 0);
  const places = operands.map((operand) =>
    extra.includes(operand) ? width + extra.indexOf(operand) : placeIn(layout, operand),
  );

  const bind = (lists: KeyLists): unknown[] =>
    seeks && form === 'union' ? flatten(transpose(lists)) : dialect.lists.bindNumbered(lists, keySet.columns);
  const batches = keySet.batches(dialect.statementBytes, seeks ? mostPerStatement : Infinity);
  const parts = mapInSeries(batches, ({ start, lists: part }) => {
    const pending = fetchRows(
      numbered
        ? {
            plan,
            layout,
            outputs,
            perParent: operands,
            numbered: { operands, parameters: bind(part), seeks },
          }
        : {
            plan: requiring(plan, inList(model, operands, part)),
            layout,
            outputs: [...outputs, ...extra],
            perParent: operands,
          },
      route,
    );
    return andThen(pending, (rows) => ({
      rows,
      keys: numbered ? rows.map((row) => start + Number(row[width])) : keySet.positionsOf(rows, places),
    }));
  });
  return andThen(parts, joinMatches);
}

function joinMatches(parts: readonly Matches[]): Matches {
  if (parts.length === 1) return parts[0];
  return { rows: parts.flatMap(({ rows }) => rows), keys: parts.flatMap(({ keys }) => keys) };
}

function placeIn(layout: Layout | undefined, { source, column }: Operand): number {
  return layout && source === 'row' ? layout.positions[column.index] : -1;
}
