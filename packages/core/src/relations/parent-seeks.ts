import { sql } from 'kysely';
import type { Route } from '../adapter/connection';
import type { Sql } from '../adapter/dialects/dialect';
import { allOf, columnList, tableSql } from '../adapter/dialects/sql-fragments';
import type { Row } from '../adapter/session';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import type { Operand, ResolvedPlan } from '../query/plan/plan';
import { fixedColumns } from '../sql/filter-facts';
import { bindStatement } from '../sql/statement-cache';
import { andThen } from '../support/maybe-promise';
import { memoize } from '../support/memoize';
import { groupBy, type MaybePromise } from '../support/objects';

// A limit for each parent has two forms. One ranks all the parents' rows in a single pass. The other seeks each
// parent's first rows in an index, and without that index would scan the table once for each parent. Both give the
// same rows, so what is known here may be out of date.

const KEPT_MS = 60_000;
/** So few seeks are cheap however few rows each one skips. */
const FEW_PARENTS = 25;
const SAMPLED_ROWS = 2000;

const answersOf = memoize<Model, Map<string, { rows: Row[]; until: number }>>(() => new Map());

function ask(model: Model, topic: string, question: () => Sql, route: Route): MaybePromise<Row[]> {
  const answers = answersOf(model);
  const known = answers.get(topic);
  if (known && known.until > performance.now()) return known.rows;
  const { connection } = model;
  const { statement, parameters } = bindStatement(connection, undefined, [], () => ({
    sql: question(),
    writes: false,
  }));
  return andThen(connection.execute({ ...statement, unobserved: true }, parameters, route), ({ rows }) => {
    answers.set(topic, { rows, until: performance.now() + KEPT_MS });
    return rows;
  });
}

/** Whether to seek the first rows of each of so many parents, which `operands` tell apart. */
export function seeksEachParent(
  plan: ResolvedPlan,
  operands: readonly Operand[],
  parents: number,
  route: Route,
): MaybePromise<boolean> {
  const order = orderInIndex(plan, operands);
  if (!order) return false;
  const holder = plan.pivot ?? plan;
  const { model } = holder;
  const { parentSeeks } = model.connection.dialect.planner;
  const keys = operands.map(({ column }) => column);
  const fixed = [...keys, ...fixedColumns(holder)];
  return andThen(
    ask(model, 'indexes', () => parentSeeks.indexParts(model.table), route),
    (parts) => {
      const ending = parentSeeks.indexesEndWithKey ? model.primaryKey.map(nameOf) : [];
      const indexes = Array.from(groupBy(parts, ([index]) => index).values(), (index) => [
        ...index.map(([, column]) => (column === null ? '' : String(column).toLowerCase())),
        ...ending,
      ]);
      const serving = indexes.find((index) => serves(index, keys, fixed, order));
      if (!serving || parents <= FEW_PARENTS) return serving !== undefined;
      const leading = serving.slice(0, Math.max(...keys.map((key) => serving.indexOf(nameOf(key)))) + 1);
      const columns = leading.map(
        (name) => (fixed.find((column) => nameOf(column) === name) as Column).column,
      );
      return andThen(
        ask(model, JSON.stringify(columns), () => sampleSql(model, columns, keys), route),
        ([[groups, rows]]) => Number(rows) >= parentSeeks.cost * Math.max(1, Number(groups)),
      );
    },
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

/** The index starts with columns that hold one value for a parent, all its keys among them, and goes on in order. */
function serves(
  index: readonly string[],
  keys: readonly Column[],
  fixed: readonly Column[],
  order: readonly (Column | undefined)[],
): boolean {
  const names = fixed.map(nameOf);
  const width = index.findIndex((name) => !names.includes(name));
  const first = order.find((column) => !column || !names.includes(nameOf(column)));
  if (width < 0 || !first || index[width] !== nameOf(first)) return false;
  return keys.every((key) => index.slice(0, width).includes(nameOf(key)));
}

/** How many parents the first entries of an index have, and how many entries those are. */
function sampleSql({ table }: Model, columns: readonly string[], keys: readonly Column[]): Sql {
  const list = columnList(columns);
  const hasParent = allOf(keys.map(({ column }) => sql`${sql.id(column)} is not null`));
  const entries = sql`select ${list} from ${tableSql(table)} where ${hasParent} order by ${list} limit ${sql.lit(SAMPLED_ROWS)}`;
  return sql`select count(*), sum(entries) from (select count(*) as entries from (${entries}) as sampled group by ${list}) as parents`;
}
