import type { Route } from '../adapter/connection';
import { settled } from '../entities/build-entity';
import { classOfRow } from '../entities/hydrator';
import { readJournal } from '../entities/identity-map';
import { wholeLayout } from '../entities/layout';
import { indexedRow, refreshFields } from '../entities/refresh-entity';
import { rawOf, type Snapshot, withRaws, withRelated } from '../entities/snapshot';
import { trackerOf } from '../entities/tracker';
import { EntityNotFoundError } from '../errors';
import type { Model } from '../model/model';
import { notify } from '../model/notify';
import { checkKeyed } from '../query/keys';
import { blankPlan, type Plan, revise, rowOperand } from '../query/plan';
import { applyScopes } from '../query/scopes';
import { fetchByKeys } from '../relations/fetch-rows';
import { KeySet } from '../relations/key-set';
import { buildForeign } from '../relations/load-custom';
import { currentRow, missingKey, parentsOf } from '../relations/owner-rows';
import { announceLoaded, appliesTo, buildEntities, loadRelations } from '../relations/tree';
import { ownerColumnsOf } from '../relations/tree-node';
import { startRun } from './read';

export function visiblePlan(model: Model, withoutGlobalScopes: boolean): Plan {
  const plan = blankPlan(model);
  return withoutGlobalScopes ? revise(plan, { liftedScopes: 'all' }) : plan;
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
    { plan: revise(applyScopes(plan), { orders: [] }), layout },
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

/** Reads the row again and drops pending edits. Loaded relations stay, unless their key has moved. */
export async function refresh(given: Model, entity: object, withoutGlobalScopes: boolean): Promise<object> {
  const model = given.modelOf(entity);
  checkKeyed(model, 'refresh');
  const plan = visiblePlan(model, withoutGlobalScopes);
  const [fresh] = await lookUp(plan, [entity], { primary: true });
  if (!fresh) throw notFound(model, 'refresh');

  const journal = readJournal(model, undefined);
  const previous = trackerOf(model).get(entity);
  refreshFields(journal, model, entity, fresh, () => false);
  let snapshot = previous ? withRaws(previous, indexedRow(model, fresh)) : fresh;
  for (const { name, branches } of model.relations.values()) {
    const moved = branches.some(
      (branch) =>
        branch.holder === 'owner' &&
        previous &&
        ownerColumnsOf(branch).some(
          (column) => !column.holds(rawOf(previous, column), column.decode(rawOf(fresh, column))),
        ),
    );
    if (!moved) continue;
    journal.set(model, entity, name, undefined);
    snapshot = withRelated(snapshot, name, undefined);
  }
  journal.track(model, entity, snapshot);
  const result = settled(model, entity);
  await notify(model, 'loaded', result, () => ({}));
  return result;
}

function unscopedBelow(plan: Plan): Plan {
  const loads = plan.loads.map(({ relation, subqueries }) => ({
    relation,
    subqueries: subqueries.map(({ branch, plan: target }) => ({
      branch,
      plan: target && unscopedBelow(target),
    })),
  }));
  return revise(plan, { liftedScopes: 'all', loads });
}

/** Loads the plan's relations onto entities that are already in hand. */
export async function loadOnto(
  given: Plan,
  entities: readonly object[],
  withoutGlobalScopes: boolean,
): Promise<object[]> {
  const plan = withoutGlobalScopes ? unscopedBelow(given) : given;
  const { model, loads } = plan;
  const branches = loads.flatMap(({ relation }) => relation.branches);
  const parents = parentsOf(model, entities, branches.flatMap(ownerColumnsOf));
  for (const branch of branches) {
    if (branch.holder === 'custom') continue;
    for (const row of parents.rows) {
      const needed = appliesTo(branch, row, parents.positions)
        ? branch.ownerColumns
        : branch.when.slice(0, 1).map(({ column }) => column);
      const unset = needed.find(({ index }) => row[index] === undefined);
      if (unset) throw missingKey(unset);
    }
  }
  const run = startRun(plan);
  const relations = entities.length > 0 ? await loadRelations(loads, parents, [], run) : [];
  const journal = readJournal(model, undefined);
  const results = entities.map((entity, index) => {
    const member = model.modelOf(entity);
    loads.forEach(({ relation: { name } }, at) => {
      const snapshot = trackerOf(model).get(entity);
      journal.set(member, entity, name, relations[at].values[index]);
      if (snapshot)
        journal.track(member, entity, withRelated(snapshot, name, relations[at].originals[index]));
    });
    return settled(member, entity);
  });
  await announceLoaded(run);
  return results;
}

/** Entities from rows of hand-written SQL. Nothing is loaded for them, so this needs no statement. */
export function entitiesFromRows(model: Model, rows: unknown): object[] {
  const plan = revise(blankPlan(model), { without: [...model.relations.keys()] });
  const run = startRun(plan);
  return buildForeign(plan, rows, [], (node, own) => buildEntities(node, own, run)) as object[];
}
