import { settled } from '../entities/hydration/build-entity';
import { readJournal } from '../entities/tracking/identity-map';
import { withRelated } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import { type Plan, revise } from '../query/plan/plan';
import { missingKey, parentsOf } from '../relations/owner-rows';
import { announceLoaded, appliesTo, loadRelations } from '../relations/tree';
import { ownerColumnsOf } from '../relations/load-node';
import { startLoad } from './read';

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
  const context = startLoad(plan);
  const relations = entities.length > 0 ? await loadRelations(loads, parents, [], context) : [];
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
  await announceLoaded(context);
  return results;
}
