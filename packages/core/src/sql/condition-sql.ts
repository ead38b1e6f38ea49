import { sql } from 'kysely';
import type { ExpressionSyntax, KeyColumns, Sql, Summary } from '../adapter/dialects/dialect';
import { allOf, direction, rowOf } from '../adapter/dialects/sql-fragments';
import { InvalidQueryError } from '../errors';
import type { Column } from '../model/column';
import { type Branch, type CustomBranch, isLink, type Link, type Pivot } from '../model/relation';
import {
  type Condition,
  conditionsOf,
  type Param,
  someCondition,
  type SqlComparison,
} from '../query/filters/condition';
import { isNumeric, isTextual } from '../query/plan/operands';
import {
  type Aggregate,
  isCut,
  type Operand,
  type Order,
  type Plan,
  type ResolvedPlan,
  rowOperand,
  type Subquery,
  withTieBreakers,
} from '../query/plan/plan';
import { memoize } from '../support/memoize';
import { isNullTest, isPickedByKey, looksUp, mayBeNull, nonNullOperands } from './filter-facts';
import type { Bindings } from './statement-key';
import { TableScope } from './table-scope';
import { testSql } from './test-sql';

const LONGEST_CHAIN = 32;

/** SQLite counts each link of a chain as a level of depth, so a long one is split into halves. */
export function chain(items: readonly Sql[], joiner: Sql): Sql {
  if (items.length <= LONGEST_CHAIN) return sql.join(items, sql`${joiner}`);
  const half = items.length >> 1;
  return sql`(${chain(items.slice(0, half), joiner)})${joiner}(${chain(items.slice(half), joiner)})`;
}

/** A correlated subquery runs again for each row around it, so their work multiplies with each level. */
const DEEPEST_CORRELATION = 2;

/** How many EXISTS subqueries a statement has so far. */
const tallyOf = memoize((_statement: Bindings) => ({ exists: 0 }));

/** Where a condition stands in its filter. */
export interface Place {
  /** Under a NOT, false and unknown are not the same, and no index helps. */
  readonly negated: boolean;
  readonly nonNull: readonly Operand[];
  /** The query has no better place to start from than a subquery. */
  readonly followsSubqueries: boolean;
  /** A column whose index is read by other conditions. */
  readonly reserved: Column | undefined;
}

/** The one compiler of conditions, for selects, counts, updates, deletes, eager loads and subqueries. */
export class ConditionSql {
  readonly #syntax: ExpressionSyntax;

  constructor(
    readonly bindings: Bindings,
    readonly scope: TableScope,
    /** How many correlated subqueries it is inside. Absent outside all subqueries. */
    private readonly correlation?: number,
  ) {
    this.#syntax = bindings.connection.dialect.expressions;
  }

  /** The table, joined to its pivot if it has one. */
  from(plan: ResolvedPlan): Sql {
    const { scope } = this;
    if (!plan.pivot || !scope.pivot) return scope.from;
    if (plan.pivot.model.connection !== this.bindings.connection) {
      throw new InvalidQueryError(
        `${plan.model.name} and its pivot are on different connections, so they cannot be joined. Load the relation with \`with\`, without a limit or pivot fields.`,
      );
    }
    const { targetColumns, pivot } = plan.link as Link;
    const pairs = this.#pairs(targetColumns.map(rowOperand), scope.pivot, (pivot as Pivot).targetColumns);
    const filter = new ConditionSql(this.bindings, scope.pivot, this.correlation).conditions(plan.pivot);
    return sql`${scope.from} inner join ${scope.pivot.from} on ${allOf([...pairs, ...filter])}`;
  }

  conditions(plan: ResolvedPlan, reserved?: Column): Sql[] {
    const { correlation } = this;
    const mayFollow = correlation === undefined ? !plan.link && !isCut(plan) : correlation === 0;
    const place: Place = {
      negated: false,
      nonNull: nonNullOperands(plan),
      followsSubqueries: mayFollow && !isPickedByKey(plan),
      reserved,
    };
    return conditionsOf(plan).map((condition) => this.#condition(condition, place));
  }

  /** The WHERE clause with a space before it, or nothing. */
  where(plan: ResolvedPlan, ...first: Sql[]): Sql {
    const conditions = [...first, ...this.conditions(plan)];
    return conditions.length > 0 ? sql` where ${chain(conditions, sql` and `)}` : sql``;
  }

  /** The ORDER BY clause with a space before it, or nothing. */
  orderBy(plan: ResolvedPlan, plainEnums = false): Sql {
    const orders = this.orders(plan, plainEnums);
    return orders.length > 0 ? sql` order by ${sql.join(orders)}` : sql``;
  }

  /** `plainEnums` takes each enum to be stored as text. */
  orders(plan: ResolvedPlan, plainEnums = false): Sql[] {
    const { bindings } = this;
    const nonNull = bindings.plainIndexes ? nonNullOperands(plan) : [];
    const needsIndex = plan.limit !== undefined && bindings.connection.dialect.planner.hasPlainIndexes;
    return plan.orders.map(({ by, descending }) => {
      if (needsIndex && (by.source === 'row' || by.source === 'pivot') && by.column.nullable)
        bindings.ordersByNullable(this.#scopeOf(by).table, by.column.column);
      if (by.source === 'raw')
        return descending === undefined ? by.fragment : sql`${by.fragment} ${direction(descending)}`;
      return this.#syntax.order(this.sortKey(by, plainEnums), descending === true, mayBeNull(by, nonNull));
    });
  }

  sortKey(by: Exclude<Order['by'], { source: 'raw' }>, plainEnums = false): Sql {
    const key = this.comparable(by);
    return by.column.kind === 'enum' && !plainEnums ? (this.#syntax.enumText?.(key) ?? key) : key;
  }

  value(operand: Operand): Sql {
    return operand.source === 'aggregate'
      ? this.#aggregate(operand)
      : this.#scopeOf(operand).reference(operand.column);
  }

  comparable(operand: Operand): Sql {
    const { column } = operand;
    const value = this.value(operand);
    // A sum past 64 bits may come as text.
    if (operand.source === 'aggregate' && operand.summary === 'sum' && column.kind === 'bigint')
      return sql`(${value} + 0)`;
    return operand.source === 'aggregate'
      ? this.#syntax.comparable(value, column)
      : this.#normal(value, column);
  }

  /** True where a boolean column holds any spelling of the flag. */
  holdsFlag(reference: Sql, { spellings }: Column, flag: 0 | 1): Sql {
    const literals = (spellings?.(flag) ?? [flag]).map((stored) =>
      typeof stored === 'object' ? sql.raw(`x'${stored.toString('hex')}'`) : sql.lit(stored),
    );
    return sql`${reference} in (${sql.join(literals)})`;
  }

  keyColumns(operands: readonly Operand[]): KeyColumns {
    return {
      table: this.#scopeOf(operands[0]).table,
      columns: operands.map(({ column }) => column),
      references: operands.map((operand) => this.comparable(operand)),
    };
  }

  /** A list of keys as a table, whose column `holloway_n` has the position of each, and what pairs it with a row. */
  numbered(operands: readonly Operand[], params: readonly Param[], alias: string): { table: Sql; on: Sql } {
    const keys = this.keyColumns(operands);
    const slots = params.map(this.bindings.slot);
    for (const slot of slots) this.bindings.compares(slot, keys, 1);
    return this.bindings.connection.dialect.lists.numbered(keys, slots, alias);
  }

  /** The join of that table, with a space before it. */
  joinNumbered(operands: readonly Operand[], params: readonly Param[], alias: string): Sql {
    const { table, on } = this.numbered(operands, params, alias);
    return sql` inner join ${table} as ${sql.id(alias)} on ${on}`;
  }

  /**
   * A relation's rows as a select that needs no outer row, and the test of whether an outer row is among their
   * owners. `undefined` if they cannot be found so.
   */
  owners({ branch, plan: given }: Subquery): { select: Sql; test: Sql } | undefined {
    if (!isLink(branch)) return undefined;
    const plan = this.bindings.resolved(given as Plan);
    // SQL by hand may name the outer row.
    if (someCondition(conditionsOf(plan), ({ kind }) => kind === 'raw')) return undefined;
    const inner = new ConditionSql(this.bindings, new TableScope(plan, this.scope), 0);
    const { ownerColumns, keyOperands, owner } = branch;
    const isWhole = ({ kind }: Column): boolean => kind === 'integer' || kind === 'bigint';
    let [keys, outputs, from] = [ownerColumns, keyOperands.map((key) => inner.value(key)), inner.from(plan)];
    if (![...ownerColumns, ...keyOperands.map(({ column }) => column)].every(isWhole)) {
      // IN would compare by the owner's collation, so the owners are joined as EXISTS would pair them.
      if (owner.primaryKey.length === 0) return undefined;
      const again = new TableScope({ model: owner, pivot: undefined }, inner.scope);
      keys = [...new Set([...owner.primaryKey, ...ownerColumns])];
      outputs = keys.map((column) => again.reference(column));
      from = sql`${from} inner join ${again.from} on ${allOf(inner.#pairs(keyOperands, again, ownerColumns))}`;
    }
    const select = sql`select ${sql.join(outputs)} from ${from}${inner.where(plan)}`;
    const isOwner = sql`${rowOf(keys.map((column) => this.scope.reference(column)))} in (${select})`;
    return { select, test: sql`(${allOf([isOwner, ...this.#ownerFilters(branch)])})` };
  }

  /** A sum of no rows is zero. */
  summarize(summary: Summary, value: Sql, column: Column): Sql {
    const known = column.zero === undefined ? value : sql`nullif(${value}, ${sql.lit(column.zero)})`;
    const result = this.#syntax.summarize(summary, known, column);
    return summary === 'sum' ? sql`coalesce(${result}, 0)` : result;
  }

  #scopeOf({ source }: Operand): TableScope {
    return source === 'pivot' ? (this.scope.pivot as TableScope) : this.scope;
  }

  #normal(value: Sql, column: Column): Sql {
    return column.kind === 'boolean' && column.spellings
      ? sql`case when ${this.holdsFlag(value, column, 1)} then 1 when ${this.holdsFlag(value, column, 0)} then 0 end`
      : this.#syntax.comparable(value, column);
  }

  #condition(condition: Condition, place: Place): Sql {
    switch (condition.kind) {
      case 'test': {
        if (condition.test !== 'columns') return testSql(this, condition, place);
        const [left, right] = condition.operands;
        return this.#compareColumns(
          this.value(left),
          left.column,
          condition.operator,
          this.value(right),
          right.column,
        );
      }
      case 'and':
      case 'or': {
        // A cursor's `or … is null` would keep an index from serving, where another condition has ruled NULL out.
        const possible = (item: Condition): boolean =>
          condition.kind === 'and' || !place.nonNull.some((operand) => isNullTest(item, operand));
        const items = condition.items.filter(possible).map((item) => this.#condition(item, place));
        if (items.length === 0) return condition.kind === 'and' ? sql`1 = 1` : sql`1 = 0`;
        return sql`(${chain(items, sql.raw(` ${condition.kind} `))})`;
      }
      case 'not': {
        const { item } = condition;
        if (item.kind === 'test' && item.test === 'null')
          return sql`${this.value(item.operands[0])} is not null`;
        return sql`not (${this.#condition(item, { ...place, negated: true })})`;
      }
      case 'exists':
        return this.#exists(condition.subqueries, place);
      case 'refused':
        throw condition.error();
      case 'raw':
        // The parentheses keep an OR inside it from escaping the scopes.
        return sql`(${condition.fragment})`;
    }
  }

  /** Columns of different types meet as text if either is text, and as decimals if either is one. */
  #compareColumns(
    left: Sql,
    leftColumn: Column,
    operator: SqlComparison,
    right: Sql,
    rightColumn: Column,
  ): Sql {
    const columns = [leftColumn, rightColumn];
    const common = columns.every(isNumeric) ? columns.find(({ kind }) => kind === 'decimal') : undefined;
    const asText = leftColumn.kind !== rightColumn.kind && columns.some(isTextual);
    const side = (value: Sql, column: Column): Sql =>
      asText && column.kind !== 'text'
        ? this.#syntax.asText(value)
        : this.#normal(value, common && column.kind !== 'decimal' ? common : column);
    return sql`${side(left, leftColumn)} ${sql.raw(operator)} ${side(right, rightColumn)}`;
  }

  #pairs(operands: readonly Operand[], other: TableScope, columns: readonly Column[]): Sql[] {
    return operands.map((operand, index) =>
      this.#compareColumns(
        this.value(operand),
        operand.column,
        '=',
        other.reference(columns[index]),
        columns[index],
      ),
    );
  }

  #exists(subqueries: readonly Subquery[], place?: Place): Sql {
    const tests = subqueries.map((subquery) => {
      const { branch, plan } = subquery;
      if (!isLink(branch)) return sql`${this.#customCount(branch)} > 0`;
      const owners = place && this.#startsFrom(plan as Plan, place) ? this.owners(subquery) : undefined;
      // IN is unknown where it meets NULL, and EXISTS never is.
      if (owners) return place?.negated ? sql`coalesce(${owners.test}, false)` : owners.test;
      const { searchLimit } = this.bindings.connection.dialect.planner;
      const limited = searchLimit && ++tallyOf(this.bindings).exists >= searchLimit.fromSubquery;
      const output = limited ? searchLimit.output : sql`1`;
      return sql`exists ${this.#subquery(branch, plan as Plan, () => output)}`;
    });
    return tests.length === 1 ? tests[0] : sql`(${sql.join([sql`1 = 0`, ...tests], sql` or `)})`;
  }

  /** Whether to find a subquery's rows once, where the planner would only ever look for them row by row. */
  #startsFrom(subquery: Plan, { negated, followsSubqueries }: Place): boolean {
    if (this.bindings.connection.dialect.planner.joinsSubqueries) return false;
    if ((this.correlation ?? 0) >= DEEPEST_CORRELATION) return true;
    return followsSubqueries && !negated && looksUp(subquery);
  }

  #aggregate({ summary, of, subqueries }: Aggregate): Sql {
    if (summary === 'exists') return sql`(${this.#exists(subqueries)})`;
    if (summary !== 'count') {
      const [{ branch, plan }] = subqueries;
      const operand = of as Operand;
      if (branch.many) {
        return this.#subquery(branch as Link, plan as Plan, (inner) =>
          inner.summarize(summary, inner.value(operand), operand.column),
        );
      }
      // Of the rows that match a to-one relation, only the one that it would load counts.
      const held = this.#subquery(branch as Link, plan as Plan, (inner) => inner.value(operand), true);
      return summary === 'sum' ? sql`coalesce(${held}, 0)` : summary === 'avg' ? sql`(${held} + 0e0)` : held;
    }
    const counts = subqueries.map((subquery) => {
      const { branch, plan } = subquery;
      if (!isLink(branch)) return this.#customCount(branch);
      // A to-one relation holds one entity however many rows match.
      if (!branch.many) return sql`(case when ${this.#exists([subquery])} then 1 else 0 end)`;
      return this.#subquery(branch, plan as Plan, () => sql`count(*)`);
    });
    return counts.length === 1 ? counts[0] : sql`(${sql.join([sql`0`, ...counts], sql` + `)})`;
  }

  #subquery(link: Link, given: Plan, output: (inner: ConditionSql) => Sql, firstOnly = false): Sql {
    const plan = this.bindings.resolved(given);
    const scope = new TableScope(plan, this.scope);
    const inner = new ConditionSql(this.bindings, scope, (this.correlation ?? 0) + 1);
    const pairs = inner.#pairs(link.keyOperands, this.scope, link.ownerColumns);
    const where = inner.where(plan, ...pairs, ...this.#ownerFilters(link));
    const cut = firstOnly ? sql`${inner.orderBy(withTieBreakers(plan))} limit 1` : sql``;
    return sql`(select ${output(inner)} from ${inner.from(plan)}${where}${cut})`;
  }

  #ownerFilters({ when }: Branch): Sql[] {
    return when.map(({ column, values }) =>
      values.length > 0 ? sql`${this.scope.reference(column)} in (${sql.join([...values])})` : sql`1 = 0`,
    );
  }

  #customCount(branch: CustomBranch): Sql {
    const count = branch.count?.((column) => this.scope.reference(column));
    const filters = this.#ownerFilters(branch);
    return filters.length > 0
      ? sql`(case when ${allOf(filters)} then (${count}) else 0 end)`
      : sql`(${count})`;
  }
}
