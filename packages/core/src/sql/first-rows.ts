import { type RawBuilder, sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import { rowOf } from '../adapter/dialects/sql-fragments';
import { type Condition, conditionsOf, isSqlNull, not, someCondition } from '../query/filters/condition';
import { NO_CONDITIONS } from '../query/plan/condition-list';
import { type Operand, type Plan, requiring, type ResolvedPlan, revise } from '../query/plan/plan';
import { chain, type ConditionSql } from './condition-sql';
import {
  callerConjuncts,
  conjuncts,
  isNullTest,
  isPickedByKey,
  looksUp,
  mayBeNull,
  nonNullOperands,
} from './filter-facts';

// An index gives the first rows of an order without reading the rest. Where it cannot give them in one pass, their
// keys are found by a few selects that it can serve, and the statement sorts only those rows.

/** The filter is written once for each select, and a database takes only so many values. */
const MOST_VALUES = 100;
const MOST_ORDERS = 8;
/** SQLite copies a WITH table for each mention of it, and from 3.54 refuses a statement that then names 1,000 tables. */
const MOST_TABLES = 100;
const MOST_TABLES_IN_PARTS = 6;
/** Up to this many related rows are found first. With more, the first rows in order soon include their owners. */
const FEW_RELATED = 5000;

export const raw = (fragment: Sql): Condition => ({ kind: 'raw', fragment });

/** How many rows the limit and the offset cover together. */
export function countOf({ limit }: Plan, offset: Sql | undefined): Sql {
  return offset ? sql`(${sql.lit(limit)} + cast(${offset} as decimal(20)))` : sql.lit(limit);
}

/** The WHERE clause of a limited select, with a space before it. */
export function limitedWhere(level: ConditionSql, plan: ResolvedPlan, count: Sql): Sql {
  const keys = plan.pivot ? undefined : splitKeys(level, plan, count);
  return keys && mayRepeat(level, keys) ? whereAmong(level, plan, keys) : level.where(plan);
}

/** The filter is tested again, as a mapped key need not be unique in its table. */
export function whereAmong(level: ConditionSql, plan: ResolvedPlan, keys: Sql): Sql {
  const conditions = level.conditions(plan);
  const { planner } = level.bindings.connection.dialect;
  const tested =
    conditions.length > 0 ? sql` and ${planner.unindexed(chain(conditions, sql` and `))}` : sql``;
  return sql` where ${rowOf(keysOf(level, plan))} in (${keys})${tested}`;
}

export function mayRepeat({ bindings }: ConditionSql, repeated: Sql): boolean {
  const { db, dialect } = bindings.connection;
  return (
    !bindings.handWritten || dialect.planner.mayRepeat((repeated as RawBuilder<unknown>).compile(db).sql)
  );
}

/** A select of the keys of the plan's first rows, and perhaps of some others that meet its filter. */
export function firstKeys(level: ConditionSql, plan: ResolvedPlan, count: Sql): Sql {
  return splitKeys(level, plan, count) ?? plainKeys(level, plan, count);
}

function plainKeys(level: ConditionSql, plan: ResolvedPlan, count: Sql): Sql {
  return sql`select ${sql.join(keysOf(level, plan))} from ${level.from(plan)}${level.where(plan)}${level.orderBy(plan)} limit ${count}`;
}

function keysOf({ scope }: ConditionSql, { model }: Plan): Sql[] {
  return model.primaryKey.map((column) => scope.reference(column));
}

/** `undefined` where one plain select serves. */
function splitKeys(level: ConditionSql, plan: ResolvedPlan, count: Sql): Sql | undefined {
  const isLarge = level.bindings.size > MOST_VALUES || plan.orders.length > MOST_ORDERS;
  if (isLarge || plan.model.primaryKey.length === 0) return undefined;
  const tables = level.bindings.connection.dialect.planner.roughIndexes ? tablesInFilter(level, plan) : 0;
  if (tables > MOST_TABLES) return undefined;
  const parts =
    tables > MOST_TABLES_IN_PARTS ? undefined : (byRelatedRows(level, plan) ?? byFirstOrder(level, plan));
  return parts ? inTurn(level, parts, count) : byRoughIndex(level, plan, count);
}

function tablesInFilter(level: ConditionSql, plan: ResolvedPlan): number {
  const filter = (level.where(plan) as RawBuilder<unknown>).compile(level.bindings.connection.db);
  return filter.sql.match(/\b(?:from|join)\b/gi)?.length ?? 0;
}

/** The keys of each part. The later ones are not read if the first has given enough. */
function inTurn(level: ConditionSql, [first, ...later]: readonly ResolvedPlan[], count: Sql): Sql {
  const keys = (part: ResolvedPlan): Sql => byRoughIndex(level, part, count) ?? plainKeys(level, part, count);
  const needed = raw(sql`(select count(*) from holloway_part) < ${count}`);
  const rest = later.map(
    (part) => sql` union all select * from (${keys(requiring(part, needed))}) as holloway_rest`,
  );
  return sql`with holloway_part as materialized (${keys(first)}) select * from holloway_part${sql.join(rest, sql``)}`;
}

/** Parts that follow each other in the order, and within each of which an index holds that order. */
function byFirstOrder(level: ConditionSql, plan: ResolvedPlan): ResolvedPlan[] | undefined {
  const [{ by, descending } = { by: undefined }, ...orders] = plan.orders;
  if (by?.source !== 'row') return undefined;
  const { rangesTakeNull, roughIndexes } = level.bindings.connection.dialect.planner;
  const where = (condition: Condition): ResolvedPlan => requiring(revise(plan, { orders }), condition);
  const nullable = mayBeNull(by, nonNullOperands(plan));
  const nulls = nullable ? [where(isSqlNull(by))] : [];
  let rising: ResolvedPlan[];
  if (roughIndexes && by.column.kind === 'boolean') {
    // No index would then hold a part in order.
    if (orders[0]?.by.source === 'row' && orders[0].by.column.kind === 'boolean') return undefined;
    const flags = ([0, 1] as const).map((flag) =>
      where(raw(level.holdsFlag(level.value(by), by.column, flag))),
    );
    rising = [...nulls, ...flags];
  } else if (nullable && (level.bindings.plainIndexes || (!rangesTakeNull && allowsNull(plan, by)))) {
    if (conjuncts(conditionsOf(plan)).some((condition) => isNullTest(condition, by))) return undefined;
    rising = [...nulls, requiring(plan, not(isSqlNull(by)))];
  } else return undefined;
  return descending ? rising.reverse() : rising;
}

function allowsNull(plan: Plan, operand: Operand): boolean {
  return someCondition(conditionsOf(plan), (condition) => isNullTest(condition, operand));
}

/** Two ways to the same rows: from the related rows if they are few, and otherwise in order. One of them runs. */
function byRelatedRows(level: ConditionSql, plan: ResolvedPlan): ResolvedPlan[] | undefined {
  const { joinsSubqueries } = level.bindings.connection.dialect.planner;
  if (joinsSubqueries || plan.link || plan.where.alternatives !== 1 || isPickedByKey(plan)) return undefined;
  const written = callerConjuncts(plan);
  for (const condition of written) {
    if (condition.kind !== 'exists' || condition.subqueries.length !== 1) continue;
    const [subquery] = condition.subqueries;
    const owners = subquery.plan && looksUp(subquery.plan) ? level.owners(subquery) : undefined;
    if (!owners) continue;
    const many = sql`exists (${owners.select} limit 1 offset ${sql.lit(FEW_RELATED)})`;
    const others = requiring(
      revise(plan, { where: NO_CONDITIONS }),
      ...written.filter((other) => other !== condition),
    );
    return [
      requiring(others, raw(sql`not ${many}`), raw(owners.test)),
      requiring(others, raw(many), condition),
    ];
  }
  return undefined;
}

function byRoughIndex(level: ConditionSql, plan: ResolvedPlan, count: Sql): Sql | undefined {
  const [{ by, descending } = { by: undefined }] = plan.orders;
  const rough = level.bindings.connection.dialect.planner.roughIndexes;
  if (by?.source !== 'row' || !rough?.appliesTo(by.column)) return undefined;
  return rough.firstKeys({
    table: plan.model.table,
    from: level.from(plan),
    keys: keysOf(level, plan),
    column: by.column,
    reference: level.value(by),
    descending: descending === true,
    laterOrders: level.orders(plan).slice(1),
    conditions: level.conditions(plan),
    exactConditions: level.conditions(plan, by.column),
    count,
  });
}
