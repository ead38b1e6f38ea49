import type { Route } from '../adapter/connection';
import { classOfRow } from '../entities/hydration/hydrator';
import { wholeLayout } from '../entities/hydration/layout';
import { indexedRow } from '../entities/tracking/refresh-entity';
import type { Snapshot } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import { EntityNotFoundError } from '../errors';
import type { Model } from '../model/model';
import { blankPlan, type Plan, revise, rowOperand } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { unscoped } from '../query/scopes/scopes';
import { fetchByKeys } from '../relations/fetch-rows';
import { KeySet } from '../relations/key-set';
import { currentRow } from '../relations/owner-rows';

export function visiblePlan(model: Model, withoutGlobalScopes: boolean): Plan {
  const plan = blankPlan(model);
  return withoutGlobalScopes ? unscoped(plan) : plan;
}

/** The row of each entity, in one statement; `undefined` where it has no key, or the plan does not reach its row. */
export async function lookUp(
  plan: Plan,
  entities: readonly object[],
  route: Route,
): Promise<(Snapshot | undefined)[]> {
  const { model } = plan;
  const { primaryKey } = model;
  const keyRows = entities.map((entity) => {
    const snapshot = trackerOf(model).get(entity);
    return snapshot ? indexedRow(model, snapshot) : currentRow(model, entity, primaryKey);
  });
  const keySet = new KeySet(primaryKey);
  const positions = keySet.addRows(
    keyRows,
    primaryKey,
    primaryKey.map(({ index }) => index),
  );
  const layout = wholeLayout(model);
  const { rows, keys } = await fetchByKeys(
    { plan: revise(resolvePlan(plan), { orders: [] }), layout },
    primaryKey.map(rowOperand),
    keySet,
    route,
  );
  const byKey = new Map(keys.map((key, index) => [key, rows[index]]));
  return entities.map((entity, index) => {
    const row = byKey.get(positions[index]);
    return row && classOfRow(layout, row) === model.modelOf(entity)
      ? { row, shape: layout, related: undefined }
      : undefined;
  });
}

export function notFound(model: Model, action: string): EntityNotFoundError {
  return new EntityNotFoundError(
    `The ${model.name} to ${action} has no row: it was never stored, it is gone, or a global scope hides it. To reach a hidden row, pass { withoutGlobalScopes: true }.`,
  );
}
