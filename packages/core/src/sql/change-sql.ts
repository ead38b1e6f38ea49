import { sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import { assignmentList, rowOf, tableSql } from '../adapter/dialects/sql-fragments';
import type { Scalar } from '../fields/codec';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { type Condition, conditionsOf, someCondition } from '../query/filters/condition';
import { isCut, type ResolvedPlan, revise, rowOperand, withTieBreakers } from '../query/plan/plan';
import { ConditionSql } from './condition-sql';
import { keySelection, selectSql } from './select-sql';
import type { BoundStatement } from './statement-cache';
import { type Bindings, StatementKey } from './statement-key';
import { TableScope } from './table-scope';

export type Assignment =
  | { readonly column: Column; readonly kind: 'set' | 'add'; readonly value: Scalar | null }
  | { readonly column: Column; readonly kind: 'raw'; readonly value: Sql }
  /** Sets the rows of some subclasses, and leaves the others as they are. The first case that fits a row wins. */
  | { readonly column: Column; readonly kind: 'by class'; readonly cases: readonly ClassCase[] };

export interface ClassCase {
  readonly model: Model;
  readonly value: Scalar | null;
}

/** An UPDATE of the rows that a plan selects; without assignments, a DELETE. */
export function changeStatement(plan: ResolvedPlan, assignments: readonly Assignment[]): BoundStatement {
  const { model } = plan;
  const key = new StatementKey(['change']);
  const values = assignments.map((assignment) => keyAssignment(key, assignment));
  const where = keyFilter(key, plan);
  return key.bind(model.connection, (bindings) => {
    const table = tableSql(model.table);
    if (assignments.length === 0) return { sql: sql`delete from ${table}${where(bindings)}`, writes: true };
    const set = assignments.map(({ column }, index): [string, Sql] => [
      column.column,
      values[index](bindings),
    ]);
    return { sql: sql`update ${table} set ${assignmentList(set)}${where(bindings)}`, writes: true };
  });
}

function keyAssignment(key: StatementKey, assignment: Assignment): (bindings: Bindings) => Sql {
  const { column } = assignment;
  const current = (): Sql => sql.id(column.column);
  key.add(assignment.kind, column.id);
  switch (assignment.kind) {
    case 'raw':
      key.handWritten();
      return () => sql`(${assignment.value})`;
    case 'by class': {
      const { cases } = assignment;
      key.add(...cases.map(({ model }) => model.id));
      const params = cases.map(({ value }) => key.param(value));
      return ({ slot }) => {
        const arms = cases.map(({ model }, index) => {
          const isOfClass = sql`${sql.id((model.discriminator as Column).column)} in (${sql.join(model.discriminatorValues)})`;
          return sql`when ${isOfClass} then ${slot(params[index])}`;
        });
        return sql`case ${sql.join(arms, sql` `)} else ${current()} end`;
      };
    }
    default: {
      const param = key.param(assignment.value);
      return ({ slot, connection }) =>
        assignment.kind === 'add'
          ? connection.dialect.expressions.add(current(), slot(param), column)
          : slot(param);
    }
  }
}

const SHORT_LIST = 100;

function isLongCompositeList(condition: Condition): boolean {
  if (condition.kind !== 'test' || condition.test !== 'list' || condition.operands.length === 1) return false;
  return condition.params.some(({ value }) => Array.isArray(value) && value.length > SHORT_LIST);
}

/** A limit, a join or a lock cannot be written on an UPDATE everywhere, so such rows are picked by key in a subquery. */
function keyFilter(key: StatementKey, plan: ResolvedPlan): (bindings: Bindings) => Sql {
  const { model } = plan;
  const level = (bindings: Bindings): ConditionSql =>
    new ConditionSql(bindings, new TableScope({ model, pivot: undefined }));
  const hasSubquery = someCondition(
    conditionsOf(plan),
    (condition) =>
      condition.kind === 'exists' ||
      (condition.kind === 'test' && condition.operands.some(({ source }) => source === 'aggregate')),
  );
  const { readsOwnTable, slowKeyLists } = model.connection.dialect.writes;
  const slow = slowKeyLists && someCondition(conditionsOf(plan), isLongCompositeList);
  const direct = !plan.pivot && !slow && (!hasSubquery || readsOwnTable);
  if (direct && !isCut(plan) && !plan.lock) {
    key.source(plan);
    return (bindings) => level(bindings).where(plan);
  }
  key.add(direct ? 'by key, checked again' : 'by key');
  const primaryKey = model.primaryKey.map(rowOperand);
  // The limit also keeps MySQL from merging the derived table back into the statement.
  const picked = keySelection(key, {
    plan: withTieBreakers(revise(plan, { limit: plan.limit ?? Number.MAX_SAFE_INTEGER })),
    outputs: primaryKey,
  });
  return (bindings) => {
    const outer = level(bindings);
    const isPicked = sql`${rowOf(primaryKey.map((part) => outer.value(part)))} in (select * from (${selectSql(bindings, picked, true)}) as holloway_picked)`;
    // Checked again on the row itself, in case another transaction changed it after it was picked.
    return direct ? outer.where(plan, isPicked) : sql` where ${isPicked}`;
  };
}
