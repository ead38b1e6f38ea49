import { sql } from 'kysely';
import type { Route } from '../adapter/connection';
import type { Sql } from '../adapter/dialects/dialect';
import { allOf, columnList, tableSql } from '../adapter/dialects/sql-fragments';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import type { Operand, ResolvedPlan } from '../query/plan/plan';
import { fixedColumns } from '../sql/filter-facts';
import type { Seeks } from '../sql/select-sql';
import { andThen } from '../support/maybe-promise';
import { groupBy, type MaybePromise } from '../support/objects';

// A limit for each parent has two forms. One ranks all the parents' rows in a single pass. The other seeks each
// parent's first rows in an index, and without that index would scan the table once for each parent.

/** So few seeks are cheap however few rows each one skips. */
const FEW_PARENTS = 25;
const SAMPLED_ROWS = 2000;

interface IndexPart {
  readonly name: string;
  readonly options?: unknown;
}

/** How to seek the first rows of each of so many parents, which `operands` tell apart; `undefined` if not to. */
export function seeksEachParent(
  plan: ResolvedPlan,
  operands: readonly Operand[],
  parents: number,
  route: Route,
): MaybePromise<Seeks | undefined> {
  const order = orderInIndex(plan, operands);
  if (!order) return undefined;
  const holder = plan.pivot ?? plan;
  const { model } = holder;
  const { facts, dialect } = model.connection;
  const { parentSeeks } = dialect.planner;
  const keys = operands.map(({ column }) => column);
  const fixed = new Map([...keys, ...fixedColumns(holder)].map((column) => [nameOf(column), column]));
  const first = order.findIndex((column) => !column || !fixed.has(nameOf(column)));
  const sorted = order[first];
  if (!sorted) return undefined;

  return andThen(indexesOf(model, route), (indexes) => {
    // The index starts with columns that hold one value for a parent, all its keys among them, and goes on in order.
    const widthOf = (index: readonly IndexPart[]): number => index.findIndex(({ name }) => !fixed.has(name));
    const placesIn = (index: readonly IndexPart[]): number[] =>
      keys.map((key) => index.findIndex(({ name }) => name === nameOf(key)));
    const index = indexes.find(
      (parts) =>
        parts[widthOf(parts)]?.name === nameOf(sorted) &&
        placesIn(parts).every((place) => place >= 0 && place < widthOf(parts)),
    );
    if (!index) return undefined;
    const leading = index.slice(0, Math.max(...placesIn(index)) + 1);
    const direction = { descending: plan.orders[first].descending === true, nullable: sorted.nullable };
    const seeks = {
      keyOrder:
        leading.length === 1
          ? parentSeeks.keyOrder?.(index[0].options, index[widthOf(index)].options, direction)
          : undefined,
    };
    if (parents <= FEW_PARENTS) return seeks;
    const columns = leading.map(({ name }) => (fixed.get(name) as Column).column);
    return andThen(
      facts.ask(['sample', model.table, columns], () => sampleSql(model, columns, keys), route),
      ([[groups, rows]]) =>
        Number(rows) >= parentSeeks.cost * Math.max(1, Number(groups)) ? seeks : undefined,
    );
  });
}

function indexesOf({ connection, table, primaryKey }: Model, route: Route): MaybePromise<IndexPart[][]> {
  const { parentSeeks } = connection.dialect.planner;
  const ending = parentSeeks.indexesEndWithKey ? primaryKey.map((column) => ({ name: nameOf(column) })) : [];
  return andThen(
    connection.facts.ask(['indexes', table], () => parentSeeks.indexParts(table), route),
    (rows) =>
      Array.from(groupBy(rows, ([index]) => index).values(), (parts) => [
        ...parts.map(([, column, options]) => ({ name: String(column ?? '').toLowerCase(), options })),
        ...ending,
      ]),
  );
}

const nameOf = ({ column }: Column): string => column.toLowerCase();

/** The columns of the order, as the table that holds the parents' keys has them. `undefined` if it cannot seek. */
function orderInIndex(plan: ResolvedPlan, operands: readonly Operand[]): (Column | undefined)[] | undefined {
  const { model, limit, lock, orders, pivot, link } = plan;
  const { parentSeeks, roughIndexes } = model.connection.dialect.planner;
  if (limit === undefined || lock || orders.some(({ by }) => by.source === 'raw')) return undefined;
  if (pivot && (pivot.model.connection !== model.connection || operands[0].source !== 'pivot'))
    return undefined;
  if (parentSeeks.form === 'keys' && (pivot || model.primaryKey.length === 0)) return undefined;
  if (operands.some(({ column }) => column.kind === 'boolean' || roughIndexes?.appliesTo(column)))
    return undefined;
  return orders.map(({ by }) => {
    if (by.source === 'raw' || by.source === 'aggregate') return undefined;
    if (!pivot || by.source === 'pivot') return by.column;
    return link?.pivot?.targetColumns[link.targetColumns.indexOf(by.column)];
  });
}

/** How many parents the first entries of an index have, and how many entries those are. */
function sampleSql({ table }: Model, columns: readonly string[], keys: readonly Column[]): Sql {
  const list = columnList(columns);
  const hasParent = allOf(keys.map(({ column }) => sql`${sql.id(column)} is not null`));
  const entries = sql`select ${list} from ${tableSql(table)} where ${hasParent} order by ${list} limit ${sql.lit(SAMPLED_ROWS)}`;
  return sql`select count(*), sum(entries) from (select count(*) as entries from (${entries}) as sampled group by ${list}) as parents`;
}
