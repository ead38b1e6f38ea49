import { successorOf } from '../entities/hydration/successor';
import { setLoaded } from '../entities/relation-state';
import { ambientJournal } from '../entities/tracking/journal';
import { appliesTo, isLink, ownerColumnsOf } from '../model/relation';
import { mapPlans, type Plan } from '../query/plan/plan';
import { wholeTable } from '../query/scopes/resolve-plan';
import { unscoped } from '../query/scopes/scopes';
import { missingKey, parentsOf } from '../relations/owner-rows';
import { announceLoaded, loadRelations } from '../relations/tree';
import { startLoad } from './read';

/** Loads the plan's relations onto entities that are already in hand. */
export async function loadOnto(
  given: Plan,
  entities: readonly object[],
  withoutGlobalScopes: boolean,
): Promise<object[]> {
  const { model } = given;
  const loads = withoutGlobalScopes ? given.loads.map((load) => mapPlans(load, unscoped)) : given.loads;
  const branches = loads.flatMap(({ relation }) => relation.branches);
  const parents = parentsOf(model, entities, branches.flatMap(ownerColumnsOf));
  for (const branch of branches) {
    if (!isLink(branch)) continue;
    for (const row of parents.rows) {
      const needed = appliesTo(branch, row, parents.positions)
        ? branch.ownerColumns
        : branch.when.slice(0, 1).map(({ column }) => column);
      const unset = needed.find(({ index }) => row[index] === undefined);
      if (unset) throw missingKey(unset);
    }
  }
  const context = startLoad(wholeTable(model));
  const relations = entities.length > 0 ? await loadRelations(loads, parents, [], context) : [];
  const journal = ambientJournal(model);
  const results = entities.map((entity, index) => {
    const member = model.modelOf(entity);
    loads.forEach(({ relation: { name } }, at) => {
      const { values, originals } = relations[at];
      setLoaded(journal, member, entity, member.relation(name), values[index], originals[index]);
    });
    return successorOf(journal, member, entity);
  });
  await announceLoaded(context);
  return results;
}
