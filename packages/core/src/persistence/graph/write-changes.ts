import { readValues } from '../../entities/access/read-entity';
import { followWrite, markStored } from '../../entities/relation-state';
import { changedColumns } from '../../entities/tracking/changes';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Model } from '../../model/model';
import { familyHears } from '../../model/notify';
import { groupBy } from '../../support/objects';
import { STORE, storeRunsUserCode, storeThroughMapper } from '../entities/dispatch';
import { applyPointer, pointerToOwner, withheldRelations } from '../entities/foreign-keys';
import { pendingRowsOf } from '../entities/pending-row';
import { eventsOf, removeEntities } from '../entities/remove';
import { selfLinks } from '../entities/self-references';
import type { StoreMode } from '../entities/store';
import { checkVersions } from '../rows/change-rows';
import type { WriteOperation } from '../write-operation';
import { mayFreeUniqueValue, moversBelow, unhook } from './cascades';
import { ChangeSet, type Orphans, Progress } from './change-set';
import { Arrivals, cancelMoves, type Removals } from './orphans';
import { checkReference } from './references';
import { schedule, type StoreStep, type WriteStep } from './schedule';

/**
 * Writes what `collect` puts in a change set: moves are cancelled, scopes and versions checked, and the stages
 * ordered, before the first statement that writes. It collects again if listeners may have changed the graph.
 */
export async function writeChanges(
  operation: WriteOperation,
  collect: (changes: ChangeSet) => void,
): Promise<void> {
  const progress = new Progress();
  for (let first = true; ; first = false) {
    const changes = new ChangeSet(progress);
    collect(changes);
    const arrivals = new Arrivals(changes);
    const removals = new Map(
      changes.stages.flatMap((stage) =>
        'link' in stage ? [[stage, cancelMoves(changes, stage, arrivals)] as const] : [],
      ),
    );
    const steps = schedule(changes);
    if (first) for (const reference of changes.references) await checkReference(operation, reference);
    await checkOwnerVersions(operation, changes);
    const run = (own: WriteOperation): Promise<boolean> => runSteps(own, changes, steps, removals);
    if (await (steps.length > 1 ? operation.atomically(run) : run(operation)))
      return recordRelations(operation, changes);
  }
}

/** Stores a list. It needs a change set only if its entities can point at each other. */
export function storeList(
  operation: WriteOperation,
  model: Model,
  entities: readonly object[],
  mode: StoreMode = STORE,
): Promise<void> {
  if (selfLinks(model.root).length === 0) return storeThroughMapper(operation, model, entities, mode);
  return writeChanges(operation, (changes) => changes.store(model, entities, mode));
}

/** An owner that is not written itself must still be current if its relations are. */
async function checkOwnerVersions(
  operation: WriteOperation,
  { holdings, progress }: ChangeSet,
): Promise<void> {
  const edited = [...holdings].filter(({ model, owner, ownerRow, link, state }) => {
    const snapshot = model.version && trackerOf(model).get(owner);
    if (!snapshot || snapshot.row !== ownerRow?.row || progress.checked.has(owner)) return false;
    if (!link.kind.isEdited?.(link, state)) return false;
    return changedColumns(model, readValues(model, owner), snapshot).length === 0;
  });
  for (const { owner } of edited) progress.checked.add(owner);
  for (const [root, group] of groupBy(edited, ({ model }) => model.root))
    await checkVersions(
      operation,
      root,
      pendingRowsOf(
        root,
        group.map(({ owner }) => owner),
      ),
      true,
    );
}

/** False if the rest must be collected again. */
async function runSteps(
  operation: WriteOperation,
  changes: ChangeSet,
  steps: readonly WriteStep[],
  removals: ReadonlyMap<Orphans, Removals>,
): Promise<boolean> {
  const { progress } = changes;
  const late: Removals[] = [];
  // User code may have changed the graph. Only new work counts, so that collecting again comes to an end.
  let userCodeRan = false;
  let allOpened = true;
  for (const step of steps) {
    if ('opens' in step) {
      if (userCodeRan) return false;
      if (!changes.open(step)) allOpened = false;
    } else if ('run' in step) await step.run(operation);
    else if ('link' in step) {
      const due = stillDue(changes, removals.get(step) as Removals);
      if (due.children.length === 0) continue;
      if (await removeEarly(operation, changes, due))
        userCodeRan ||= familyHears(due.link.target, eventsOf('remove'));
      else late.unshift(due);
    } else {
      userCodeRan ||=
        storeRunsUserCode(step.batch.model) && step.entities.some((entity) => !progress.stored.has(entity));
      await storeStep(operation, changes, step);
    }
  }
  if (userCodeRan && !allOpened) return false;
  for (const due of late) await remove(operation, changes, stillDue(changes, due));
  return true;
}

async function storeStep(
  operation: WriteOperation,
  { claims, progress }: ChangeSet,
  { batch, entities, withheld }: StoreStep,
): Promise<void> {
  const { model, mode } = batch;
  for (const entity of entities)
    if (!progress.stored.has(entity)) progress.stored.set(entity, trackerOf(model).get(entity));
  try {
    for (const entity of entities) {
      const later = withheld.get(entity) ?? [];
      for (const claim of claims.get(entity) ?? []) {
        if (later.includes(claim)) continue;
        // A new child goes where its list says, whatever key it was made with.
        const force = claim.forced || !trackerOf(model).get(entity);
        applyPointer(
          operation,
          model.modelOf(entity),
          entity,
          pointerToOwner(claim.link, claim.owner),
          force,
        );
      }
      if (later.length > 0)
        withheldRelations.set(
          entity,
          later.filter((through) => 'branches' in through),
        );
    }
    await storeThroughMapper(operation, model, entities, mode);
  } finally {
    for (const entity of withheld.keys()) withheldRelations.delete(entity);
  }
  for (const entity of entities) {
    if (withheld.has(entity)) progress.unfinished.add(entity);
    else progress.unfinished.delete(entity);
  }
}

/** False if the removal must wait until all else is stored. */
async function removeEarly(operation: WriteOperation, changes: ChangeSet, due: Removals): Promise<boolean> {
  // Another path of the graph stores it, which would bring it back.
  if (due.children.some((child) => changes.batches.has(child) && !changes.progress.stored.has(child)))
    return false;
  const movers = await moversBelow(operation, changes, due);
  if (movers.length > 0) {
    if (!mayFreeUniqueValue(due) || !movers.every(({ canWait }) => canWait)) return false;
    await unhook(operation, movers);
  }
  await remove(operation, changes, due);
  return true;
}

async function remove(
  operation: WriteOperation,
  { progress }: ChangeSet,
  { link, children }: Removals,
): Promise<void> {
  await removeEntities(operation, link.target, children, 'remove');
  for (const child of children) progress.removed.add(child);
}

/** Two paths of the graph may lead to one list. */
function stillDue({ progress }: ChangeSet, { link, children }: Removals): Removals {
  return { link, children: children.filter((child) => !progress.removed.has(child)) };
}

function recordRelations(operation: WriteOperation, { holdings, progress: { removed } }: ChangeSet): void {
  for (const { model, owner, relation, state } of holdings) {
    markStored(operation, model, owner, relation, state.current);
    // Left in another list, a removed entity would be inserted again by the next store.
    if (removed.size > 0 && state.current.some((entity) => removed.has(entity)))
      followWrite(operation, model, owner, relation, (list) => list.filter((entity) => !removed.has(entity)));
  }
}
