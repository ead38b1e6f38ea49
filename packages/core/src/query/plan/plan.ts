import type { RowLock, Sql, Summary } from '../../adapter/dialects/dialect';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Branch, Link, Relation } from '../../model/relation';
import type { Condition } from '../filters/condition';
import { type ConditionList, NO_CONDITIONS } from './condition-list';

/** Something with a value in each row: a column of the table or of its pivot, or a subquery. */
export type Operand = { readonly source: 'row' | 'pivot'; readonly column: Column } | Aggregate;

/** The rows of one branch of a relation. A custom relation that makes no entities has no plan. */
export interface Subquery {
  readonly branch: Branch;
  readonly plan: Plan | undefined;
}

export interface Aggregate {
  readonly source: 'aggregate';
  /** Has the result's name and type. */
  readonly column: Column;
  readonly summary: Summary | 'count' | 'exists';
  readonly of?: Operand;
  readonly subqueries: readonly Subquery[];
}

export interface Order {
  readonly by: Operand | { readonly source: 'raw'; readonly fragment: Sql };
  /** Absent when a raw fragment carries its own direction. */
  readonly descending: boolean | undefined;
}

export interface Load {
  readonly relation: Relation;
  readonly subqueries: readonly Subquery[];
}

/** All that a query has been told. Values in it are already checked and encoded. */
export interface Plan {
  readonly model: Model;
  /** The relation whose targets it selects, if any. */
  readonly link: Link | undefined;
  /** What the caller wrote. */
  readonly where: ConditionList;
  /** Conditions that hold whatever `where` says: scopes, relation keys, cursors. */
  readonly requiredConditions: readonly Condition[];
  readonly liftedScopes: readonly string[] | 'all';
  /** A whole call went without global scopes, so its pivot and all that it loads do too. */
  readonly unscoped: boolean;
  readonly trashed: 'without' | 'with' | 'only';
  readonly orders: readonly Order[];
  readonly limit: number | undefined;
  readonly offset: number | undefined;
  readonly selected: readonly Column[] | undefined;
  readonly aggregates: readonly Aggregate[];
  readonly pivotColumns: readonly Column[] | undefined;
  readonly loads: readonly Load[];
  /** Paths of eager relations to leave out. */
  readonly without: readonly string[];
  readonly lock: RowLock | undefined;
  readonly timeoutMs: number | undefined;
  readonly primary: boolean;
  readonly allRows: boolean;
  /** How many callbacks and relations deep it is. */
  readonly depth: number;
  /** How many plans like it the polymorphic relations on its path can make. */
  readonly breadth: number;
  /** Shows that a callback's result grew from the query that it was given. */
  readonly origin: object | undefined;
  /** Set when the plan is resolved: the pivot's rows to join. */
  readonly pivot: ResolvedPlan | undefined;
}

declare const RESOLVED: unique symbol;

/** A plan with all that its mapping adds. Only `resolve-plan.ts` makes one, and SQL is built from nothing else. */
export interface ResolvedPlan extends Plan {
  readonly [RESOLVED]: true;
}

/** Refuses a resolved plan, whose scopes would be added twice. */
export type UnresolvedPlan = Plan & { readonly [RESOLVED]?: never };

const NONE: readonly never[] = [];

export function blankPlan(model: Model, link?: Link, depth = 0, breadth = 1): Plan {
  return {
    model,
    link,
    where: NO_CONDITIONS,
    requiredConditions: NONE,
    liftedScopes: NONE,
    unscoped: false,
    trashed: 'without',
    orders: NONE,
    limit: undefined,
    offset: undefined,
    selected: undefined,
    aggregates: NONE,
    pivotColumns: undefined,
    loads: NONE,
    without: NONE,
    lock: undefined,
    timeoutMs: undefined,
    primary: false,
    allRows: false,
    depth,
    breadth,
    origin: undefined,
    pivot: undefined,
  };
}

/**
 * A plan with some parts changed. It is written out because each place that spreads an object gives V8 another
 * shape of it, which makes copying a plan ten times slower, and reading one slower too.
 */
export function revise<Given extends Plan>(plan: Given, changes: Partial<Plan>): Given {
  const copy: Plan = {
    model: plan.model,
    link: plan.link,
    where: plan.where,
    requiredConditions: plan.requiredConditions,
    liftedScopes: plan.liftedScopes,
    unscoped: plan.unscoped,
    trashed: plan.trashed,
    orders: plan.orders,
    limit: plan.limit,
    offset: plan.offset,
    selected: plan.selected,
    aggregates: plan.aggregates,
    pivotColumns: plan.pivotColumns,
    loads: plan.loads,
    without: plan.without,
    lock: plan.lock,
    timeoutMs: plan.timeoutMs,
    primary: plan.primary,
    allRows: plan.allRows,
    depth: plan.depth,
    breadth: plan.breadth,
    origin: plan.origin,
    pivot: plan.pivot,
  };
  return Object.assign(copy, changes) as Given;
}

/** A load with the plan of each of its branches changed. */
export function mapPlans({ relation, subqueries }: Load, change: (plan: Plan, index: number) => Plan): Load {
  return {
    relation,
    subqueries: subqueries.map(({ branch, plan }, index) => ({ branch, plan: plan && change(plan, index) })),
  };
}

export function rowOperand(column: Column): Operand {
  return { source: 'row', column };
}

export function pivotOperand(column: Column): Operand {
  return { source: 'pivot', column };
}

export function requiring<Given extends Plan>(plan: Given, ...conditions: Condition[]): Given {
  return revise(plan, { requiredConditions: [...plan.requiredConditions, ...conditions] });
}

export function atMostOne<Given extends Plan>(plan: Given): Given {
  return revise(plan, { limit: Math.min(plan.limit ?? 1, 1) });
}

export function isCut({ limit, offset }: Plan): boolean {
  return limit !== undefined || offset !== undefined;
}

/** Breaks ties by key, so that an ordered or cut result is the same on every run and database. */
export function withTieBreakers<Given extends Plan>(plan: Given): Given {
  const { orders, model } = plan;
  // Following the last direction lets the database walk one index backwards.
  const descending = orders.at(-1)?.descending ?? false;
  const missing = model.primaryKey.filter(
    (column) => !orders.some(({ by }) => by.source === 'row' && by.column === column),
  );
  if (missing.length === 0) return plan;
  return revise(plan, {
    orders: [...orders, ...missing.map((column) => ({ by: rowOperand(column), descending }))],
  });
}

/** An order that leaves nothing to chance, if the plan has an order or a limit at all. */
export function inFixedOrder<Given extends Plan>(plan: Given): Given {
  return plan.orders.length > 0 || isCut(plan) ? withTieBreakers(plan) : plan;
}
