import type { Model } from '../../model/model';
import type { Properties } from '../../support/objects';
import { propertiesOf } from '../access/embedded';
import { alike, hasOverlay, overlaidNames } from '../access/overlay';
import { present, readField, readOwn, readValues } from '../access/read-entity';
import { replacements, writeField } from '../access/write-entity';
import { afterHydrating, withInitialNulls } from '../relation-state';
import type { Journal } from '../tracking/journal';
import { rawOf, type Snapshot } from '../tracking/snapshot';
import { trackerOf } from '../tracking/tracker';
import { buildEntity, setMissingExtras } from './build-entity';

/**
 * The entity itself, or a new instance if that shows what the ORM gave the entity and it could not take. What no
 * instance keeps, such as a timestamp that its class has no place for, is no reason for another.
 */
export function successorOf(journal: Journal, model: Model, entity: object): object {
  if (!hasOverlay(entity)) return entity;
  const tracker = trackerOf(model);
  const snapshot = tracker.get(entity);
  const collect = (names: Iterable<string>): Properties =>
    Object.fromEntries(
      [...names]
        .map((name) => [name, readField(model, entity, name)])
        .filter(([, value]) => value !== undefined),
    );
  const extras = collect(snapshot?.shape.extras ?? []);
  const record = { ...collect(propertiesOf(model)), ...extras };
  const relations = collect(model.relations.keys());

  const offered = replacements.get(entity);
  const complete =
    offered && Object.entries(record).every(([name, value]) => readOwn(model, offered, name) === value);
  const copy = complete ? offered : buildEntity(model, record, relations);
  if (copy === entity) return entity;
  setMissingExtras(model, copy, extras);
  const known =
    snapshot && withInitialNulls(model, copy, afterHydrating(model, copy, snapshot, relations), entity);
  const showsMore = (name: string): boolean =>
    !alike(model, name, readOwn(model, copy, name), readOwn(model, entity, name));
  if (!overlaidNames(entity).some(showsMore)) return entity;
  tracker.set(copy, known);
  journal.succeed(model, entity, copy);
  return Object.isFrozen(entity) ? Object.freeze(copy) : copy;
}

/** After a rollback, a successor that showed what was written stands for the same row, with the same edits, as the entity. */
export function followPredecessor(model: Model, entity: object, copy: object): void {
  const tracker = trackerOf(model);
  const snapshot = tracker.get(copy) as Snapshot;
  const values = readValues(model, copy);
  for (const name of propertiesOf(model)) {
    const untouched = model
      .columnsUnder(name)
      .every((column) => column.holds(rawOf(snapshot, column), present(values[column.index])));
    const value = readField(model, entity, name);
    if (untouched && !alike(model, name, value, readField(model, copy, name)))
      writeField(model, copy, name, value);
  }
  const previous = tracker.get(entity);
  tracker.set(copy, previous && withInitialNulls(model, copy, previous, entity));
}
