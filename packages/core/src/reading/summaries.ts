import type { Route } from '../adapter/connection';
import type { Summary } from '../adapter/dialects/dialect';
import { resultColumn } from '../query/loads/aggregates';
import { operandOf } from '../query/plan/operands';
import { atMostOne, inFixedOrder, type Plan, type ResolvedPlan, revise } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { fetchRows } from '../relations/fetch-rows';
import { routeOf } from '../relations/route';
import { summaryStatement } from '../sql/select-sql';

export async function summarizeResolved(
  resolved: ResolvedPlan,
  summary: Summary | 'count',
  field: unknown,
  route: Route,
): Promise<unknown> {
  const { model } = resolved;
  const of = summary === 'count' ? undefined : operandOf(resolved, field);
  const result = resultColumn(model, of?.column.name ?? summary, summary, of?.column);
  const { statement, parameters } = summaryStatement(resolved, summary, of, result);
  const { rows } = await model.connection.execute(statement, parameters, route);
  return result.decode(rows[0][0]);
}

export function summarize(plan: Plan, summary: Summary | 'count', field?: unknown): Promise<unknown> {
  const resolved = inFixedOrder(resolvePlan(plan));
  return summarizeResolved(resolved, summary, field, routeOf(resolved));
}

export async function exists(plan: Plan): Promise<boolean> {
  const resolved = resolvePlan(plan);
  const rows = await fetchRows({ plan: atMostOne(revise(resolved, { orders: [] })) }, routeOf(resolved));
  return rows.length > 0;
}

export async function pluck(plan: Plan, field: unknown): Promise<unknown[]> {
  const resolved = inFixedOrder(resolvePlan(plan));
  const operand = operandOf(resolved, field);
  const rows = await fetchRows({ plan: resolved, outputs: [operand] }, routeOf(resolved));
  return rows.map(([raw]) => operand.column.decode(raw));
}
