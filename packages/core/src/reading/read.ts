import type { Route } from '../adapter/connection';
import type { Row } from '../adapter/session';
import { currentIdentityMap } from '../entities/journal';
import { EntityNotFoundError } from '../errors';
import { isCut, type Plan, withTieBreakers } from '../query/plan';
import { applyScopes } from '../query/scopes';
import { announceLoaded, buildEntities } from '../relations/tree';
import { type Run, type TreeNode, treeNode } from '../relations/tree-node';
import { selectStatement } from '../sql/select-sql';
import type { BoundStatement } from '../sql/statement-cache';
import { withCallerStack } from '../support/caller-stack';
import type { MaybePromise } from '../support/objects';

const ROOT: readonly never[] = [];

export function routeOf({ primary, lock, timeoutMs }: Plan): Route {
  return { primary: primary || lock !== undefined, timeoutMs };
}

export function startRun(plan: Plan, route = routeOf(plan)): Run {
  return { route, identityMap: currentIdentityMap(plan.model), loaded: [] };
}

/** A plan with its scopes, in an order that leaves nothing to chance if it has one at all. */
export function scopedAndOrdered(plan: Plan): Plan {
  const scoped = applyScopes(plan);
  return scoped.orders.length > 0 || isCut(scoped) ? withTieBreakers(scoped) : scoped;
}

export function rootNode(scoped: Plan): TreeNode {
  return treeNode(scoped, ROOT);
}

/** Entities from a root's rows, with their relations loaded and their listeners told. */
export function finishRun(node: TreeNode, rows: readonly Row[], run: Run): MaybePromise<object[]> {
  const built = buildEntities(node, rows, run);
  if (!(built instanceof Promise) && run.loaded.length === 0) return built;
  return (async () => {
    const entities = await built;
    if (run.loaded.length > 0) await announceLoaded(run);
    return entities;
  })();
}

/** A root and its statement, ready to run. */
export interface Reading extends BoundStatement {
  readonly plan: Plan;
  readonly node: TreeNode;
}

export function readingOf(plan: Plan): Reading {
  const node = rootNode(scopedAndOrdered(plan));
  const { statement, parameters } = selectStatement(node);
  return { plan, node, statement, parameters };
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
    const { plan, node, statement, parameters } = prepare();
    const run = startRun(plan);
    const result = plan.model.connection.execute(statement, parameters, run.route);
    const entities = finishRun(node, (result instanceof Promise ? await result : result).rows, run);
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
