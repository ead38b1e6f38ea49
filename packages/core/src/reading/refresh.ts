import { successorOf } from '../entities/hydration/successor';
import { editableState, isStoredAsRelated, resetRelation, setLoaded } from '../entities/relation-state';
import { ambientJournal, type Journal } from '../entities/tracking/journal';
import { indexedRow, refreshFields } from '../entities/tracking/refresh-entity';
import { rawOf, type Snapshot, withRaws } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { isLink, type Link, ownerColumnsOf, type Relation } from '../model/relation';
import { checkKeyed } from '../query/filters/keys';
import { announceLoaded } from '../relations/tree';
import { lookUp, notFound, visiblePlan } from './look-up';

/** Reads the row again and drops pending edits, to its relations too. Loaded relations stay, unless their key has moved. */
export async function refresh(given: Model, entity: object, withoutGlobalScopes: boolean): Promise<object> {
  const model = given.modelOf(entity);
  checkKeyed(model, 'refresh');
  const plan = visiblePlan(model, withoutGlobalScopes);
  const [fresh] = await lookUp(plan, [entity], { primary: true });
  if (!fresh) throw notFound(model, 'refresh');

  const journal = ambientJournal(model);
  const previous = trackerOf(model).get(entity);
  refreshFields(journal, model, entity, fresh, () => false);
  journal.track(model, entity, previous ? withRaws(previous, indexedRow(model, fresh)) : fresh);
  for (const relation of model.relations.values()) {
    if (relation.branches.every(isLink)) refreshRelation(journal, model, entity, relation, previous, fresh);
  }
  const result = successorOf(journal, model, entity);
  await announceLoaded({ loaded: [[model, [result]]] });
  return result;
}

function refreshRelation(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  previous: Snapshot | undefined,
  fresh: Snapshot,
): void {
  const state = editableState(model, entity, relation);
  if (!state) return;
  const links = relation.branches as Link[];
  // The caller may have put there what the rows already say, which is no edit.
  const stitched = state.added.filter((related) => isStoredAsRelated(relation, fresh, related));
  const moved = (column: Column): boolean =>
    previous !== undefined && !column.holds(rawOf(previous, column), column.decode(rawOf(fresh, column)));
  const leftBehind = links.some((link) => link.kind.targetsFirst && ownerColumnsOf(link).some(moved));
  if (leftBehind && stitched.length === 0)
    return setLoaded(journal, model, entity, relation, undefined, undefined);
  if (!state.changed) return;
  const edits = {
    current: stitched,
    original: [],
    added: stitched,
    removed: [],
    changed: stitched.length > 0,
  };
  resetRelation(journal, model, entity, relation, edits);
}
