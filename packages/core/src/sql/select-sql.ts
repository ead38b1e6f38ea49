import { sql } from 'kysely';
import type { Sql, Summary } from '../adapter/dialects/dialect';
import { aliased, resultOf } from '../adapter/dialects/sql-fragments';
import type { Layout } from '../entities/hydration/layout';
import type { Column } from '../model/column';
import { isSqlNull, not, type Param, test } from '../query/filters/condition';
import {
  isCut,
  type Operand,
  pivotOperand,
  requiring,
  type ResolvedPlan,
  revise,
  rowOperand,
} from '../query/plan/plan';
import { ConditionSql } from './condition-sql';
import { sameOperand } from './filter-facts';
import { countOf, limitedWhere } from './first-rows';
import { KEYS, perParentSql, ROWS } from './per-parent-sql';
import type { BoundStatement } from './statement-cache';
import { type Bindings, StatementKey } from './statement-key';
import { TableScope } from './table-scope';

/** An index has each parent's rows in order, so only the first ones need be read. */
export interface Seeks {
  /** As `ParentSeeks.keyOrder` gave it. */
  readonly keyOrder: string | undefined;
}

export interface Selection {
  readonly plan: ResolvedPlan;
  /** The entities' part of each row, if there is one. */
  readonly layout?: Layout;
  readonly outputs?: readonly Operand[];
  /** Joins a list of keys, and ends each row with the position of the one that it equals. */
  readonly numbered?: {
    readonly operands: readonly Operand[];
    readonly parameters: readonly unknown[];
    readonly seeks?: Seeks;
  };
  /** Makes limit and offset count for each parent, which these operands (or else `numbered`) tell apart. */
  readonly perParent?: readonly Operand[];
}

/** A selection with its values collected by a `StatementKey`. */
export interface KeyedSelection extends Selection {
  readonly keys: readonly Param[];
  readonly skipped: Param | undefined;
}

export function keySelection(key: StatementKey, selection: Selection): KeyedSelection {
  const { plan, layout, outputs, numbered, perParent } = selection;
  if (layout) {
    key.add('l', layout.id);
    for (const aggregate of plan.aggregates) key.operand(aggregate);
  }
  if (outputs) for (const output of outputs) key.operand(output);
  key.source(plan);
  key.orders(plan);
  if (numbered)
    key.add(numbered.seeks ? (numbered.seeks.keyOrder ?? 'seek') : 'n', numbered.parameters.length);
  if (perParent) key.add('each');
  if (numbered ?? perParent)
    for (const operand of numbered?.operands ?? perParent ?? []) key.operand(operand);
  if (isCut(plan)) key.add(plan.offset ? 'skip' : 'cut', plan.limit ?? -1);
  if (plan.lock) key.add(plan.lock.shared ? 'share' : 'lock', plan.lock.wait);
  const keys = numbered ? numbered.parameters.map((value) => key.param(value)) : [];
  return {
    plan,
    layout,
    outputs,
    numbered,
    perParent,
    keys,
    skipped: plan.offset ? key.param(plan.offset) : undefined,
  };
}

export function selectStatement(selection: Selection): BoundStatement {
  const key = new StatementKey(['select']);
  const keyed = keySelection(key, selection);
  return key.bind(selection.plan.model.connection, (bindings) => {
    const outputs = operandsOf(keyed);
    const enums = sortedEnums(bindings, keyed);
    return {
      sql: selectSql(bindings, keyed, { plainEnums: enums !== undefined }),
      writes: false,
      returns: outputs.map(({ column }) => column),
      oneRow: selection.plan.limit === 1 && !selection.perParent,
      details: {
        sortedTexts: sortedTexts(keyed.plan, outputs),
        sortedEnums: enums && { places: enums, otherwise: selectSql(bindings, keyed) },
      },
    };
  });
}

/** Where the result shows the long texts that a server may have sorted wrongly, so that its session can check. */
export function sortedTexts(plan: ResolvedPlan, outputs: readonly Operand[]): number[] | undefined {
  const places = sortedPlaces(
    plan,
    outputs,
    ({ kind, field }) => ['text', 'binary'].includes(kind) && (field.length ?? Infinity) > 255,
  ).filter((place) => place >= 0);
  return places.length > 0 ? places : undefined;
}

/** The same for enums, which can be checked only if the result shows them all. */
function sortedEnums({ connection }: Bindings, selection: Selection): number[] | undefined {
  const { plan, perParent } = selection;
  const places = sortedPlaces(plan, operandsOf(selection), ({ kind }) => kind === 'enum');
  // Rows that were locked in the wrong order would stay locked.
  const checkable = places.length > 0 && !places.includes(-1) && !plan.lock && !perParent;
  return checkable && connection.dialect.expressions.enumText ? places : undefined;
}

/** The place among the outputs of each order by a wanted column, or -1. */
function sortedPlaces(
  { orders }: ResolvedPlan,
  outputs: readonly Operand[],
  wanted: (column: Column) => boolean,
): number[] {
  return orders.flatMap(({ by }) =>
    by.source !== 'raw' && wanted(by.column) ? outputs.findIndex((output) => sameOperand(output, by)) : [],
  );
}

/** One value for the whole query. `result` is its type, and `of` is absent for a count. */
export function summaryStatement(
  given: ResolvedPlan,
  summary: Summary | 'count',
  of: Operand | undefined,
  result: Column,
): BoundStatement {
  const plan = of && (summary === 'min' || summary === 'max') ? towardsExtreme(given, of, summary) : given;
  const nested = isCut(plan) || plan.lock !== undefined;
  const key = new StatementKey([summary]);
  const keyed = keySelection(key, {
    plan: isCut(plan) ? plan : revise(plan, { orders: [] }),
    outputs: of ? [of] : [],
  });
  return key.bind(plan.model.connection, (bindings) => {
    const level = new ConditionSql(bindings, new TableScope(plan));
    const value = of && (nested ? sql.id('c0') : level.value(of));
    const output =
      summary === 'count' ? sql`count(*)` : level.summarize(summary, value as Sql, (of as Operand).column);
    const source = nested
      ? sql`(${selectSql(bindings, keyed, { named: true })}) as ${sql.id(ROWS)}`
      : sql`${level.from(plan)}${level.where(plan)}`;
    return { sql: sql`select ${output} from ${source}`, writes: false, returns: [result] };
  });
}

/** Where no index holds the values as they compare, the first row in their order is quicker to find than their extreme. */
function towardsExtreme(plan: ResolvedPlan, by: Operand, summary: 'min' | 'max'): ResolvedPlan {
  const { roughIndexes } = plan.model.connection.dialect.planner;
  if (isCut(plan) || by.source !== 'row' || !roughIndexes?.appliesTo(by.column)) return plan;
  const readable = by.column.kind === 'decimal' ? not(isSqlNull(by)) : test('columns', [by, by], []);
  return revise(requiring(plan, readable), { orders: [{ by, descending: summary === 'max' }], limit: 1 });
}

function operandsOf({ plan, layout, outputs = [] }: Selection): Operand[] {
  if (!layout) return [...outputs];
  return [
    ...layout.columns.map(rowOperand),
    ...plan.aggregates,
    ...(layout.pivot ?? []).map(pivotOperand),
    ...outputs,
  ];
}

interface SelectOptions {
  /** Calls the outputs c0, c1 and so on, for use as a derived table. */
  readonly named?: boolean;
  readonly plainEnums?: boolean;
}

export function selectSql(
  bindings: Bindings,
  selection: KeyedSelection,
  { named, plainEnums }: SelectOptions = {},
): Sql {
  const { plan, numbered, perParent, keys, skipped } = selection;
  const { expressions } = bindings.connection.dialect;
  const level = new ConditionSql(bindings, new TableScope(plan));
  const operands = operandsOf(selection);
  const values = operands.map((operand) => level.value(operand));
  const offset = skipped && bindings.slot(skipped);
  if (perParent && isCut(plan)) return perParentSql(level, selection, values, offset);

  let from = level.from(plan);
  if (numbered) {
    from = sql`${from}${level.joinNumbered(numbered.operands, keys, KEYS)}`;
    values.push(sql.id(KEYS, 'holloway_n'));
  }
  const orderBy = level.orderBy(plan, plainEnums);
  const results = values.map((value, index) =>
    operands[index] ? resultOf(value, operands[index].column) : value,
  );
  const outputs = values.length === 0 ? sql`1` : named ? aliased(values) : sql.join(results);
  // The limit is part of the text, as planners do better when they can see it.
  const limit = isCut(plan) ? sql` limit ${sql.lit(plan.limit ?? Number.MAX_SAFE_INTEGER)}` : sql``;
  const lock = plan.lock && expressions.lock(plan.lock, level.scope.alias);
  const where =
    plan.limit === undefined || lock || numbered
      ? level.where(plan)
      : limitedWhere(level, plan, countOf(plan, offset));
  return sql`select ${outputs} from ${from}${where}${orderBy}${limit}${offset ? sql` offset ${offset}` : sql``}${lock ? sql` ${lock}` : sql``}`;
}
