import { sql } from 'kysely';
import type { PickedChange, RowLock, Sql } from '../adapter/dialects/dialect';
import { changeOf } from '../adapter/dialects/sql-fragments';
import type { Scalar } from '../fields/codec';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { type Condition, conditionsOf, someCondition } from '../query/filters/condition';
import { isCut, type ResolvedPlan, revise, rowOperand, withTieBreakers } from '../query/plan/plan';
import { chain, ConditionSql } from './condition-sql';
import { keySelection, selectSql } from './select-sql';
import type { BoundStatement, Draft } from './statement-cache';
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
  const change = keyChange(key, plan);
  return key.bind(model.connection, (bindings) =>
    change(
      bindings,
      assignments.map(({ column }, index) => [column.column, values[index](bindings)]),
    ),
  );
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
const FOR_UPDATE: RowLock = { shared: false, wait: 'wait' };

function isLongCompositeList(condition: Condition): boolean {
  if (condition.kind !== 'test' || condition.test !== 'list' || condition.operands.length === 1) return false;
  return condition.params.some(({ value }) => Array.isArray(value) && value.length > SHORT_LIST);
}

function hasSubquery(condition: Condition): boolean {
  return someCondition(
    [condition],
    (one) =>
      one.kind === 'exists' ||
      (one.kind === 'test' && one.operands.some(({ source }) => source === 'aggregate')),
  );
}

type Change = (bindings: Bindings, assignments: PickedChange['assignments']) => Draft;

/** A limit, a join or a lock cannot be written on an UPDATE everywhere, so such rows are picked by key in a select. */
function keyChange(key: StatementKey, plan: ResolvedPlan): Change {
  const { model } = plan;
  const { writes, planner } = model.connection.dialect;
  const level = (bindings: Bindings): ConditionSql =>
    new ConditionSql(bindings, new TableScope({ model, pivot: undefined }));
  const keyed = model.primaryKey.length > 0;
  const fitsChange = (condition: Condition): boolean =>
    (writes.takesSubqueries || !keyed || !hasSubquery(condition)) &&
    !(writes.slowKeyLists && someCondition([condition], isLongCompositeList));
  if (!plan.pivot && !isCut(plan) && !plan.lock && conditionsOf(plan).every(fitsChange)) {
    key.source(plan);
    return (bindings, assignments) => ({
      sql: sql`${changeOf(model.table, assignments)}${level(bindings).where(plan)}`,
      writes: true,
    });
  }

  // Tested again on the row itself, in case another transaction changed it after it was picked.
  const retested = plan.pivot ? [] : conditionsOf(plan).map(fitsChange);
  key.add('by key', ...retested.map(Number));
  // The limit also keeps MySQL from merging the derived table back into the statement.
  const limit = plan.limit ?? (writes.takesSubqueries ? undefined : Number.MAX_SAFE_INTEGER);
  const lock = plan.lock ?? (writes.locksWhatItReads ? FOR_UPDATE : undefined);
  const picked = keySelection(key, {
    plan: revise(isCut(plan) ? withTieBreakers(plan) : revise(plan, { orders: [] }), { limit, lock }),
    outputs: model.primaryKey.map(rowOperand),
  });
  return (bindings, assignments) => {
    // With a limit, each subquery is asked of the one row and does not start a search of its own.
    const tests = plan.pivot ? [] : level(bindings).conditions(revise(plan, { limit: 1 }));
    const again = tests.filter((_, index) => retested[index]);
    return {
      sql: writes.changePicked({
        table: model.table,
        key: model.primaryKey.map(({ column }) => column),
        picked: selectSql(bindings, picked, { named: true }),
        assignments,
        conditions: again.length > 0 ? [planner.unindexed(chain(again, sql` and `))] : [],
      }),
      writes: true,
      details: { joinsByKey: true },
    };
  };
}
