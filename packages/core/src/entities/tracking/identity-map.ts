import { currentTransaction } from '../../adapter/ambient';
import type { Row } from '../../adapter/session';
import type { Model } from '../../model/model';
import { hasOverlay } from '../access/overlay';
import { writeField } from '../access/write-entity';
import { classOfRow, extrasOfRow, type LoadedRelation } from '../hydration/hydrator';
import type { Layout } from '../hydration/layout';
import { type IdentityMap, instancesOf, Journal } from './journal';
import { mergeRow } from './refresh-entity';
import { identityOf, type Snapshot, withRelated } from './snapshot';
import { trackerOf } from './tracker';

/** What a read changes in known entities is taken back if the transaction that it saw is rolled back. */
export function readJournal(model: Model, identityMap: IdentityMap | undefined): Journal {
  const transaction = currentTransaction(model.connection);
  return new Journal((undo) => transaction?.onRollback(undo), identityMap);
}

/** Like `layout.hydrate`, but a row that the context knows is its one instance, refreshed. */
export function hydrateKnown(
  identityMap: IdentityMap,
  layout: Layout,
  rows: readonly Row[],
  relations: readonly LoadedRelation[],
): object[] {
  const instances = instancesOf(identityMap, layout.model);
  const tracker = trackerOf(layout.model);
  const journal = readJournal(layout.model, identityMap);

  return rows.map((row, index) => {
    const model = classOfRow(layout, row);
    const key = identityOf(model, { row, shape: layout });
    const known = instances.get(key);
    if (known && tracker.get(known) && model.root.modelOf(known) === model) {
      mergeRow(journal, model, known, { row, shape: layout });
      for (const [name, value] of Object.entries(extrasOfRow(layout, row)))
        writeField(model, known, name, value);
      let snapshot = tracker.get(known) as Snapshot;
      layout.relations.forEach((name, at) => {
        if (relations[at].values[index] === undefined) return;
        journal.set(model, known, name, relations[at].values[index]);
        snapshot = withRelated(snapshot, name, relations[at].originals[index]);
      });
      const extras = [...new Set([...snapshot.shape.extras, ...layout.extras])];
      journal.track(model, known, { ...snapshot, shape: { ...snapshot.shape, extras } });
      // An immutable entity cannot follow its row, so a new instance takes over.
      if (!hasOverlay(known)) return known;
    }
    const own = relations.map(({ values, originals }) => ({
      values: [values[index]],
      originals: [originals[index]],
    }));
    const [entity] = layout.hydrate([row], own);
    instances.set(key, entity);
    return entity;
  });
}
