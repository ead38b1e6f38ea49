import type { Connection } from '../adapter/connection';
import type { KeyColumns, Sql, TableName } from '../adapter/dialects/dialect';
import { comparedText } from '../adapter/dialects/sql-fragments';
import type { ComparedText } from '../adapter/session';
import { InvalidQueryError } from '../errors';
import { isLink, nameOf } from '../model/relation';
import { type Condition, conditionsOf, type Param } from '../query/filters/condition';
import { checkDepth, checkSubqueryDepth, DEEPEST_NESTING } from '../query/plan/limits';
import { isCut, type Operand, type Plan, type ResolvedPlan, type Subquery } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import type { Token } from '../support/token-cache';
import { bindStatement, type BoundStatement, type Draft } from './statement-cache';

/** What the SQL builders need besides the plan. */
export interface Bindings {
  readonly connection: Connection;
  /** Whether the statement has SQL by hand in it, and how many values it has. */
  readonly handWritten: boolean;
  readonly size: number;
  /** The form for indexes that hold NULL last is being written. */
  readonly plainIndexes: boolean;
  /** Notes that such a form would differ, if this column's indexes are of that kind. */
  ordersByNullable(table: TableName, column: string): void;
  slot(param: Param): Sql;
  /** Notes that a slot's values are compared with these columns. */
  compares(slot: Sql, keys: Pick<KeyColumns, 'table' | 'columns'>, extraValues?: number): void;
  /** A subquery's plan with the scopes that were in force when its key was made. */
  resolved(plan: Plan): ResolvedPlan;
}

/**
 * Walks a statement's parts to collect its values and a key for its SQL. The walk is all that a cached
 * statement costs, so it builds nothing else.
 */
export class StatementKey {
  readonly #params: Param[] = [];
  #resolved: Map<Plan, ResolvedPlan> | undefined;
  #cacheable = true;
  #depth = 0;

  constructor(private readonly tokens: Token[]) {}

  add(...tokens: Token[]): void {
    this.tokens.push(...tokens);
  }

  param(value: unknown): Param {
    const param = { value, seenAt: 0 };
    this.#params.push(param);
    return param;
  }

  /** SQL by hand carries its values inside it, so its statement is compiled every time. */
  handWritten(): void {
    this.#cacheable = false;
  }

  /** The table, its pivot and its filter. */
  source(plan: ResolvedPlan): void {
    // Where the caller's own conditions start, and whether they are a relation's, decide which table leads.
    this.tokens.push('(', plan.model.id, plan.requiredConditions.length, plan.link ? 'linked' : 'free');
    for (const condition of conditionsOf(plan)) this.condition(condition, 0);
    if (plan.pivot) {
      this.tokens.push('pivot', plan.link?.id ?? -1);
      this.source(plan.pivot);
    }
    this.tokens.push(')');
  }

  orders({ orders }: ResolvedPlan): void {
    for (const { by, descending } of orders) {
      if (by.source === 'raw') this.handWritten();
      else this.operand(by);
      this.tokens.push(descending ? '-' : '+');
    }
  }

  operand(operand: Operand): void {
    if (operand.source !== 'aggregate') {
      this.tokens.push(operand.source === 'row' ? 'c' : 'p', operand.column.id);
      return;
    }
    this.tokens.push(operand.summary);
    if (operand.of) this.operand(operand.of);
    this.#subqueries(operand.subqueries, operand.of !== undefined);
  }

  condition(condition: Condition, depth: number): void {
    // Each level of callbacks can add an OR, an AND and a NOT.
    if (depth > 3 * DEEPEST_NESTING) checkDepth(depth);
    switch (condition.kind) {
      case 'test':
        this.tokens.push(condition.test, condition.operator, condition.params.length);
        for (const operand of condition.operands) this.operand(operand);
        for (const param of condition.params) this.#collect(param);
        break;
      case 'and':
      case 'or':
        this.tokens.push(condition.kind);
        for (const item of condition.items) this.condition(item, depth + 1);
        break;
      case 'not':
        this.tokens.push('!');
        return this.condition(condition.item, depth + 1);
      case 'exists':
        this.#subqueries(condition.subqueries);
        break;
      case 'refused':
        throw condition.error();
      case 'raw':
        this.handWritten();
    }
    this.tokens.push(';');
  }

  bind(connection: Connection, draft: (bindings: Bindings) => Draft): BoundStatement {
    const params = this.#params;
    const values = params.map((param) => param.value);
    return bindStatement(connection, this.#cacheable ? this.tokens : undefined, values, (slots) => {
      const slotOf = new Map(params.map((param, index) => [param, slots[index]]));
      const slot = (param: Param): Sql => slotOf.get(param) as Sql;
      let compared: Map<Sql, ComparedText> | undefined;
      let nullable: { table: TableName; column: string } | undefined;
      const bindings: Bindings = {
        connection,
        plainIndexes: false,
        ordersByNullable(table, column) {
          nullable ??= { table, column };
        },
        handWritten: !this.#cacheable,
        size: params.length,
        slot,
        compares(given, { table, columns }, extraValues = 0) {
          const text = comparedText(table, [...columns, ...new Array<undefined>(extraValues)]);
          if (text) (compared ??= new Map()).set(given, text);
        },
        resolved: (plan) => this.#resolve(plan),
      };
      const drafted = draft(bindings);
      const forPlainIndexes = nullable && {
        ...nullable,
        sql: draft({ ...bindings, plainIndexes: true }).sql,
      };
      return { ...drafted, details: { ...drafted.details, compared }, forPlainIndexes };
    });
  }

  /** An alias that is selected and also ordered by brings its values twice. They share a slot, so the key must say so. */
  #collect(param: Param): void {
    const index = this.#params[param.seenAt] === param ? param.seenAt : -1;
    if (index >= 0) this.tokens.push('same', index);
    else param.seenAt = this.#params.push(param) - 1;
  }

  #subqueries(subqueries: readonly Subquery[], summarized = false): void {
    checkSubqueryDepth(++this.#depth);
    this.tokens.push('[');
    for (const { branch, plan } of subqueries) {
      this.tokens.push('b', branch.id);
      if (!isLink(branch)) {
        this.handWritten();
        continue;
      }
      const resolved = this.#resolve(plan as Plan);
      if (branch.many ? isCut(resolved) : resolved.offset || resolved.limit === 0) {
        throw new InvalidQueryError(
          `${nameOf(branch)} has a limit or an offset, which a count or a filter would not honour. Use it without one.`,
        );
      }
      this.source(resolved);
      if (summarized && !branch.many) this.orders(resolved);
    }
    this.tokens.push(']');
    this.#depth--;
  }

  #resolve(plan: Plan): ResolvedPlan {
    const known = (this.#resolved ??= new Map<Plan, ResolvedPlan>()).get(plan);
    if (known) return known;
    const resolved = resolvePlan(plan);
    this.#resolved.set(plan, resolved);
    return resolved;
  }
}
