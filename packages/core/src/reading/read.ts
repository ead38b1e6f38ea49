import type { Row } from '../adapter/session';
import { currentIdentityMap } from '../entities/tracking/journal';
import { EntityNotFoundError } from '../errors';
import { inFixedOrder, type Plan, type ResolvedPlan } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { type LoadContext, type LoadNode, loadNode } from '../relations/load-node';
import { routeOf } from '../relations/route';
import { announceLoaded, buildEntities } from '../relations/tree';
import { selectStatement } from '../sql/select-sql';
import type { BoundStatement } from '../sql/statement-cache';
import { withCallerStack } from '../support/caller-stack';
import type { MaybePromise } from '../support/objects';

const ROOT: readonly never[] = [];

export function startLoad(plan: ResolvedPlan): LoadContext {
  return { route: routeOf(plan), identityMap: currentIdentityMap(plan.model), loaded: [] };
}

export function rootNode(plan: ResolvedPlan): LoadNode {
  return loadNode(plan, ROOT);
}

/** Entities from a root's rows, with their relations loaded and their listeners told. */
export function finishLoad(
  node: LoadNode,
  rows: readonly Row[],
  context: LoadContext,
): MaybePromise<object[]> {
  const built = buildEntities(node, rows, context);
  if (!(built instanceof Promise) && context.loaded.length === 0) return built;
  return (async () => {
    const entities = await built;
    if (context.loaded.length > 0) await announceLoaded(context);
    return entities;
  })();
}

/** A root and its statement, ready to run. */
export interface Reading extends BoundStatement {
  readonly node: LoadNode;
}

export function readingOf(plan: Plan): Reading {
  const node = rootNode(inFixedOrder(resolvePlan(plan)));
  const { statement, parameters } = selectStatement(node);
  return { node, statement, parameters };
}

/**
 * The whole of a read in one async function that awaits only what is pending: on SQLite, a promise costs as
 * much as the rest of a small query. `prepare` runs inside it, so that bad input rejects and never throws.
 */
export async function read<Result>(
  prepare: () => Reading,
  pick: (entities: object[], plan: Plan) => Result,
): Promise<Result> {
  try {
    const { node, statement, parameters } = prepare();
    const { plan } = node;
    const context = startLoad(plan);
    const result = plan.model.connection.execute(statement, parameters, context.route);
    const entities = finishLoad(node, (result instanceof Promise ? await result : result).rows, context);
    return pick(entities instanceof Promise ? await entities : entities, plan);
  } catch (error) {
    throw withCallerStack(error);
  }
}

export function everyEntity(entities: object[]): object[] {
  return entities;
}

export function firstOrNull(entities: object[]): object | null {
  return entities[0] ?? null;
}

export function firstOrThrow(entities: object[], { model }: Plan): object {
  if (entities.length > 0) return entities[0];
  throw new EntityNotFoundError(
    `No ${model.name} was found. Check the key or the filters, and whether a global scope hides the row.`,
  );
}

export function rootSql(plan: Plan): { sql: string; parameters: readonly unknown[] } {
  const { statement, parameters } = readingOf(plan);
  return { sql: statement.sql, parameters };
}
