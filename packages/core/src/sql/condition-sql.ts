import { sql } from 'kysely';
import type { ExpressionSyntax, JsonScalarType, KeyColumns, Sql, Summary } from '../adapter/dialects/dialect';
import { allOf, direction } from '../adapter/dialects/sql-fragments';
import { InvalidQueryError } from '../errors';
import type { Column } from '../model/column';
import { type Branch, type CustomBranch, isLink, type Link, type Pivot } from '../model/relation';
import {
  type Condition,
  conditionsOf,
  type SqlComparison,
  type TestCondition,
} from '../query/filters/condition';
import { isNumeric, isTextual } from '../query/plan/operands';
import {
  type Aggregate,
  type Operand,
  type Plan,
  type ResolvedPlan,
  rowOperand,
  type Subquery,
  withTieBreakers,
} from '../query/plan/plan';
import type { Bindings } from './statement-key';
import { TableScope } from './table-scope';

const LONGEST_CHAIN = 32;

/** SQLite counts each link of a chain as a level of depth, so a long one is split into halves. */
function chain(items: readonly Sql[], joiner: Sql): Sql {
  if (items.length <= LONGEST_CHAIN) return sql.join(items, sql`${joiner}`);
  const half = items.length >> 1;
  return sql`(${chain(items.slice(0, half), joiner)})${joiner}(${chain(items.slice(half), joiner)})`;
}

/** The one compiler of conditions, for selects, counts, updates, deletes, eager loads and subqueries. */
export class ConditionSql {
  readonly #syntax: ExpressionSyntax;

  constructor(
    private readonly bindings: Bindings,
    readonly scope: TableScope,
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
    const filter = new ConditionSql(this.bindings, scope.pivot).conditions(plan.pivot);
    return sql`${scope.from} inner join ${scope.pivot.from} on ${allOf([...pairs, ...filter])}`;
  }

  conditions(plan: ResolvedPlan): Sql[] {
    return conditionsOf(plan).map((condition) => this.#condition(condition));
  }

  /** The WHERE clause with a space before it, or nothing. */
  where(plan: ResolvedPlan, ...first: Sql[]): Sql {
    const conditions = [...first, ...this.conditions(plan)];
    return conditions.length > 0 ? sql` where ${chain(conditions, sql` and `)}` : sql``;
  }

  /** The ORDER BY clause with a space before it, or nothing. */
  orderBy(plan: ResolvedPlan): Sql {
    const orders = plan.orders.map(({ by, descending }) => {
      if (by.source !== 'raw') return this.#syntax.order(this.comparable(by), descending === true, by.column);
      return descending === undefined ? by.fragment : sql`${by.fragment} ${direction(descending)}`;
    });
    return orders.length > 0 ? sql` order by ${sql.join(orders)}` : sql``;
  }

  value(operand: Operand): Sql {
    return operand.source === 'aggregate'
      ? this.#aggregate(operand)
      : this.#scopeOf(operand).reference(operand.column);
  }

  comparable(operand: Operand): Sql {
    return this.#syntax.comparable(this.value(operand), operand.column);
  }

  keyColumns(operands: readonly Operand[]): KeyColumns {
    return {
      table: this.#scopeOf(operands[0]).table,
      columns: operands.map(({ column }) => column),
      references: operands.map((operand) => this.comparable(operand)),
    };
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

  #condition(condition: Condition): Sql {
    switch (condition.kind) {
      case 'test':
        return this.#test(condition);
      case 'and':
      case 'or': {
        const items = condition.items.map((item) => this.#condition(item));
        if (items.length === 0) return condition.kind === 'and' ? sql`1 = 1` : sql`1 = 0`;
        return sql`(${chain(items, sql.raw(` ${condition.kind} `))})`;
      }
      case 'not': {
        const { item } = condition;
        if (item.kind === 'test' && item.test === 'null')
          return sql`${this.value(item.operands[0])} is not null`;
        return sql`not (${this.#condition(item)})`;
      }
      case 'exists':
        return this.#exists(condition.subqueries);
      case 'refused':
        throw condition.error();
      case 'raw':
        // The parentheses keep an OR inside it from escaping the scopes.
        return sql`(${condition.fragment})`;
    }
  }

  #test({ test, operator, operands, params }: TestCondition): Sql {
    const syntax = this.#syntax;
    const [operand, other] = operands;
    const slots = params.map((param) => this.bindings.slot(param));
    switch (test) {
      case 'compare':
        return sql`${this.comparable(operand)} ${sql.raw(operator)} ${syntax.operand(slots[0], operand.column)}`;
      case 'columns':
        return this.#compareColumns(
          this.value(operand),
          operand.column,
          operator,
          this.value(other),
          other.column,
        );
      case 'null':
        return sql`${this.value(operand)} is null`;
      case 'list':
        return this.bindings.connection.dialect.lists.contains(this.keyColumns(operands), slots);
      case 'like':
      case 'ilike':
        return syntax.like(this.value(operand), slots[0], test === 'ilike');
      case 'json null':
        return syntax.jsonIsNull(this.value(operand), slots);
      case 'array contains': {
        // Unknown for NULL on every database, so that negating it gives the same rows on each.
        const list = this.value(operand);
        return sql`case when ${list} is not null then ${syntax.arrayContains(list, slots[0], operand.column)} end`;
      }
      default: {
        const type = test.slice('json '.length) as JsonScalarType;
        return sql`${syntax.jsonValue(this.value(operand), slots.slice(1), type)} ${sql.raw(operator)} ${slots[0]}`;
      }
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
        : this.#syntax.comparable(value, common ?? column);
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

  #exists(subqueries: readonly Subquery[]): Sql {
    const tests = subqueries.map(({ branch, plan }) =>
      isLink(branch)
        ? sql`exists ${this.#subquery(branch, plan as Plan, () => sql`1`)}`
        : sql`${this.#customCount(branch)} > 0`,
    );
    return tests.length === 1 ? tests[0] : sql`(${sql.join([sql`1 = 0`, ...tests], sql` or `)})`;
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
    const inner = new ConditionSql(this.bindings, scope);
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
