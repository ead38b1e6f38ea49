import type { Row } from '../../adapter/session';
import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { classOfRow, extrasOfRow, type LoadedRelation } from '../hydration/hydrator';
import type { Layout } from '../hydration/layout';
import { successorOf } from '../hydration/successor';
import { mergeLoaded } from '../relation-state';
import { ambientJournal, type IdentityMap, instancesOf, type Journal } from './journal';
import { indexedRow, mergeRow } from './refresh-entity';
import { retriesAround } from './retry-edits';
import { identityOf, type Snapshot, withRaws } from './snapshot';
import { trackerOf } from './tracker';

/** Like `layout.hydrate`, but a row that the context knows is its one instance, refreshed. */
export function hydrateKnown(
  identityMap: IdentityMap,
  layout: Layout,
  rows: readonly Row[],
  relations: readonly LoadedRelation[],
): object[] {
  const instances = instancesOf(identityMap, layout.model);
  const tracker = trackerOf(layout.model);
  const journal = ambientJournal(layout.model, identityMap);
  const retries = retriesAround(layout.model);

  return rows.map((row, index) => {
    const model = classOfRow(layout, row);
    const key = identityOf(model, { row, shape: layout });
    const known = instances.get(key);
    let entity: object;
    if (known && tracker.get(known) && model.root.modelOf(known) === model) {
      for (const retry of retries) retry.beforeReading(model, known);
      mergeRow(journal, model, known, { row, shape: layout });
      mergeExtras(journal, model, known, extrasOfRow(layout, row));
      layout.relations.forEach((name, at) => {
        const { values, originals } = relations[at];
        if (values[index] !== undefined)
          mergeLoaded(journal, model, known, model.relation(name), values[index], originals[index]);
      });
      // An immutable entity cannot follow its row, so a new instance takes over.
      entity = successorOf(journal, model, known);
    } else {
      const own = relations.map(({ values, originals }) => ({
        values: [values[index]],
        originals: [originals[index]],
      }));
      [entity] = layout.hydrate([row], own);
      instances.set(key, entity);
    }
    if (entity !== known) for (const retry of retries) retry.beforeReading(model, entity);
    return entity;
  });
}

function mergeExtras(journal: Journal, model: Model, entity: object, values: Properties): void {
  const names = Object.keys(values);
  if (names.length === 0) return;
  for (const name of names) journal.set(model, entity, name, values[name]);
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const extras = [...new Set([...snapshot.shape.extras, ...names])];
  journal.track(model, entity, { ...snapshot, shape: { ...snapshot.shape, extras } });
}

/** The snapshots of instances in a map whose row has since been written through another instance. */
const overtaken = new WeakSet<Snapshot>();

export function noteUpdate(identityMap: IdentityMap, model: Model, entity: object, snapshot: Snapshot): void {
  const known = instancesOf(identityMap, model).get(identityOf(model, snapshot));
  const its = known && known !== entity && trackerOf(model).get(known);
  if (its) overtaken.add(its);
}

/**
 * What an untracked entity is compared with, given its row. A copy of an immutable entity differs from the
 * context's instance by the caller's edits alone, but from the row by those of other writers too.
 */
export function baselineOf(identityMap: IdentityMap | undefined, model: Model, row: Snapshot): Snapshot {
  const known = identityMap && instancesOf(identityMap, model).get(identityOf(model, row));
  const snapshot = known && trackerOf(model).get(known);
  if (!snapshot || overtaken.has(snapshot) || !(model.overrides.hydrate || Object.isFrozen(known)))
    return row;
  return withRaws(row, indexedRow(model, snapshot));
}
