import { sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import { assignmentList, rowOf, tableSql } from '../adapter/dialects/sql-fragments';
import type { Scalar } from '../fields/codec';
import type { Column } from '../model/column';
import { type Condition, conditionsOf, someCondition } from '../query/filters/condition';
import { isCut, type Plan, revise, rowOperand, withTieBreakers } from '../query/plan/plan';
import { ConditionSql } from './condition-sql';
import { selectSql, keySelection } from './select-sql';
import { type Bindings, StatementKey } from './statement-key';
import type { BoundStatement } from './statement-cache';
import { TableScope } from './table-scope';

export type Assignment =
  | { readonly column: Column; readonly kind: 'set' | 'add'; readonly value: Scalar | null }
  | { readonly column: Column; readonly kind: 'raw'; readonly value: Sql };

/** An UPDATE of the rows that a scoped plan selects; without assignments, a DELETE. */
export function changeStatement(plan: Plan, assignments: readonly Assignment[]): BoundStatement {
  const { model } = plan;
  const key = new StatementKey(['change']);
  const params = assignments.map(({ column, kind, value }) => {
    key.add(kind, column.id);
    if (kind === 'raw') key.handWritten();
    return key.param(value);
  });
  const where = keyFilter(key, plan);
  return key.bind(model.connection, (bindings) => {
    const table = tableSql(model.table);
    if (assignments.length === 0) return { sql: sql`delete from ${table}${where(bindings)}`, writes: true };
    const { expressions } = model.connection.dialect;
    const set = assignments.map(({ column, kind, value }, index): [string, Sql] => {
      const given = kind === 'raw' ? sql`(${value})` : bindings.slot(params[index]);
      return [column.column, kind === 'add' ? expressions.add(sql.id(column.column), given, column) : given];
    });
    return { sql: sql`update ${table} set ${assignmentList(set)}${where(bindings)}`, writes: true };
  });
}

const SHORT_LIST = 100;

function isLongCompositeList(condition: Condition): boolean {
  if (condition.kind !== 'test' || condition.test !== 'list' || condition.operands.length === 1) return false;
  return condition.params.some(({ value }) => Array.isArray(value) && value.length > SHORT_LIST);
}

/** A limit, a join or a lock cannot be written on an UPDATE everywhere, so such rows are picked by key in a subquery. */
function keyFilter(key: StatementKey, plan: Plan): (bindings: Bindings) => Sql {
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
