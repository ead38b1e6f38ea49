import { sql } from 'kysely';
import type { Sql, Summary } from '../adapter/dialects/dialect';
import { resultOf } from '../adapter/dialects/sql-fragments';
import type { Layout } from '../entities/hydration/layout';
import { InvalidQueryError } from '../errors';
import type { Column } from '../model/column';
import type { Param } from '../query/filters/condition';
import { isCut, type Operand, pivotOperand, type ResolvedPlan, revise, rowOperand } from '../query/plan/plan';
import { ConditionSql } from './condition-sql';
import type { BoundStatement } from './statement-cache';
import { type Bindings, StatementKey } from './statement-key';
import { TableScope } from './table-scope';

const KEYS = 'holloway_keys';
const ROWS = 'holloway_rows';

export interface Selection {
  readonly plan: ResolvedPlan;
  /** The entities' part of each row, if there is one. */
  readonly layout?: Layout;
  readonly outputs?: readonly Operand[];
  /** Joins a list of keys, and ends each row with the position of the one that it equals. */
  readonly numbered?: { readonly operands: readonly Operand[]; readonly parameters: readonly unknown[] };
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
  if (numbered) key.add('n', numbered.parameters.length);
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
  return key.bind(selection.plan.model.connection, (bindings) => ({
    sql: selectSql(bindings, keyed),
    writes: false,
    returns: operandsOf(keyed).map(({ column }) => column),
    oneRow: selection.plan.limit === 1 && !selection.perParent,
  }));
}

/** One value for the whole query. `result` is its type, and `of` is absent for a count. */
export function summaryStatement(
  plan: ResolvedPlan,
  summary: Summary | 'count',
  of: Operand | undefined,
  result: Column,
): BoundStatement {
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
      ? sql`(${selectSql(bindings, keyed, true)}) as ${sql.id(ROWS)}`
      : sql`${level.from(plan)}${level.where(plan)}`;
    return { sql: sql`select ${output} from ${source}`, writes: false, returns: [result] };
  });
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

/** `named` calls the outputs c0, c1 and so on, for use as a derived table. */
export function selectSql(bindings: Bindings, selection: KeyedSelection, named = false): Sql {
  const { plan, numbered, perParent, keys, skipped } = selection;
  const { expressions, lists } = bindings.connection.dialect;
  const level = new ConditionSql(bindings, new TableScope(plan));
  const operands = operandsOf(selection);
  const values = operands.map((operand) => level.value(operand));
  let from = level.from(plan);
  if (numbered) {
    const { table, on } = lists.numbered(level.keyColumns(numbered.operands), keys.map(bindings.slot), KEYS);
    from = sql`${from} inner join ${table} as ${sql.id(KEYS)} on ${on}`;
    values.push(sql.id(KEYS, 'holloway_n'));
  }
  const source = sql`from ${from}${level.where(plan)}`;
  const orderBy = level.orderBy(plan);
  const names = values.map((_, index) => sql.id(`c${index}`));
  const aliased = sql.join(values.map((value, index) => sql`${value} as ${names[index]}`));
  const offset = skipped && bindings.slot(skipped);

  if (perParent && isCut(plan)) {
    if (plan.lock)
      throw new InvalidQueryError(
        'A row lock cannot be combined with a limit for each parent. Lock the parents instead.',
      );
    const parents = numbered
      ? [sql.id(KEYS, 'holloway_n')]
      : perParent.map((operand) => level.comparable(operand));
    const ranked = sql`select ${aliased}, row_number() over (partition by ${sql.join(parents)}${orderBy}) as place ${source}`;
    const place = offset ? sql`place - ${offset}` : sql`place`;
    return sql`select ${sql.join(names)} from (${ranked}) as ${sql.id(ROWS)} where ${place} between 1 and ${sql.lit(plan.limit ?? Number.MAX_SAFE_INTEGER)} order by place`;
  }
  const results = values.map((value, index) =>
    operands[index] ? resultOf(value, operands[index].column) : value,
  );
  const outputs = values.length === 0 ? sql`1` : named ? aliased : sql.join(results);
  // The limit is part of the text, as planners do better when they can see it.
  const limit = isCut(plan) ? sql` limit ${sql.lit(plan.limit ?? Number.MAX_SAFE_INTEGER)}` : sql``;
  const lock = plan.lock && expressions.lock(plan.lock, level.scope.alias);
  return sql`select ${outputs} ${source}${orderBy}${limit}${offset ? sql` offset ${offset}` : sql``}${lock ? sql` ${lock}` : sql``}`;
}
