import { settled } from '../entities/hydration/build-entity';
import { readJournal } from '../entities/tracking/identity-map';
import { indexedRow, refreshFields } from '../entities/tracking/refresh-entity';
import { rawOf, withRaws, withRelated } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import type { Model } from '../model/model';
import { notify } from '../model/notify';
import { ownerColumnsOf } from '../model/relation';
import { checkKeyed } from '../query/filters/keys';
import { lookUp, notFound, visiblePlan } from './look-up';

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
