import type { Route } from '../adapter/connection';
import type { Summary } from '../adapter/dialects/dialect';
import { resultColumn } from '../query/loads/aggregates';
import { operandOf } from '../query/plan/operands';
import { atMostOne, type Plan, revise } from '../query/plan/plan';
import { applyScopes } from '../query/scopes/scopes';
import { fetchRows } from '../relations/fetch-rows';
import { summaryStatement } from '../sql/select-sql';
import { routeOf, scopedAndOrdered } from './read';

export async function summarizeScoped(
  scoped: Plan,
  summary: Summary | 'count',
  field: unknown,
  route: Route,
): Promise<unknown> {
  const { model } = scoped;
  const of = summary === 'count' ? undefined : operandOf(scoped, field);
  const result = resultColumn(model, of?.column.name ?? summary, summary, of?.column);
  const { statement, parameters } = summaryStatement(scoped, summary, of, result);
  const { rows } = await model.connection.execute(statement, parameters, route);
  return result.decode(rows[0][0]);
}

export function summarize(plan: Plan, summary: Summary | 'count', field?: unknown): Promise<unknown> {
  return summarizeScoped(scopedAndOrdered(plan), summary, field, routeOf(plan));
}

export async function exists(plan: Plan): Promise<boolean> {
  const scoped = applyScopes(plan);
  const rows = await fetchRows({ plan: atMostOne(revise(scoped, { orders: [] })) }, routeOf(plan));
  return rows.length > 0;
}

export async function pluck(plan: Plan, field: unknown): Promise<unknown[]> {
  const scoped = scopedAndOrdered(plan);
  const operand = operandOf(scoped, field);
  const rows = await fetchRows({ plan: scoped, outputs: [operand] }, routeOf(plan));
  return rows.map(([raw]) => operand.column.decode(raw));
}
