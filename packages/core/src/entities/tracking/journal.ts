import { currentContext, currentTransaction } from '../../adapter/ambient';
import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { readField } from '../access/read-entity';
import { writeField } from '../access/write-entity';
import { withInitialNulls } from '../relation-state';
import { identityOf, type Snapshot, withRelationsOf } from './snapshot';
import { setDeleted, trackerOf, wasDeleted } from './tracker';

export type IdentityMap = Map<object, Map<unknown, object>>;

export function currentIdentityMap(model: Model): IdentityMap | undefined {
  return currentContext(model.connection.owner)?.identityMap;
}

export function instancesOf(identityMap: IdentityMap, model: Model): Map<unknown, object> {
  let instances = identityMap.get(model.root);
  if (!instances) identityMap.set(model.root, (instances = new Map()));
  return instances;
}

const EDITED_IN_PLACE = new Set<Column['kind']>(['json', 'list', 'nativeArray']);

/** `undefined` for a value that does not fit, which is for the next store to report and not for a rollback. */
export function encoded(column: Column, value: unknown): Raw {
  try {
    return column.encode(value);
  } catch {
    return undefined;
  }
}

/** Makes the ORM's changes to entities, and records how to take each back should its transaction fail. */
export class Journal {
  constructor(
    readonly onRollback: (undo: () => void) => void,
    readonly identityMap: IdentityMap | undefined,
  ) {}

  set(model: Model, entity: object, name: string, value: unknown): void {
    const previous = readField(model, entity, name);
    if (previous === value) return;
    writeField(model, entity, name, value);
    const written = readField(model, entity, name);
    const column = typeof written === 'object' && written !== null ? model.findColumn(name) : undefined;
    // A document or a list is edited in place, so what it held must be noted now.
    const held = column && EDITED_IN_PLACE.has(column.kind) ? encoded(column, written) : undefined;
    this.onRollback(() => {
      // Whatever the caller has put there since is the caller's edit, and stays.
      const current = readField(model, entity, name);
      const raw = held ?? (column && current !== written ? encoded(column, written) : undefined);
      const untouched =
        raw === undefined ? current === written : current !== undefined && column?.holds(raw, current);
      if (untouched) writeField(model, entity, name, previous);
    });
  }

  /** Gives an entity the snapshot of its row. Its relations have an undo of their own, and this one leaves them alone. */
  track(model: Model, entity: object, snapshot: Snapshot | undefined): void {
    const tracker = trackerOf(model);
    const previous = tracker.get(entity);
    tracker.set(entity, snapshot && !previous ? withInitialNulls(model, entity, snapshot) : snapshot);
    // Holding on to each earlier list would make a loop of writes quadratic.
    const before = previous && snapshot ? withRelationsOf(previous, undefined) : previous;
    this.onRollback(() =>
      tracker.set(entity, before && snapshot ? withRelationsOf(before, tracker.get(entity)) : before),
    );
  }

  /** A copy of an immutable entity takes its place in the identity map. */
  succeed(model: Model, entity: object, copy: object): void {
    const snapshot = trackerOf(model).get(copy);
    if (!this.identityMap || !snapshot || copy === entity || model.primaryKey.length === 0) return;
    const instances = instancesOf(this.identityMap, model);
    const key = identityOf(model, snapshot);
    if (instances.get(key) === entity) this.#remember(instances, key, copy);
  }

  /** Tracks an entity whose row has just appeared, moved or gone, and keeps the identity map in step. */
  retrack(model: Model, entity: object, snapshot: Snapshot | undefined): void {
    if (this.identityMap) {
      const instances = instancesOf(this.identityMap, model);
      const previous = trackerOf(model).get(entity);
      if (previous) this.#remember(instances, identityOf(model, previous), undefined);
      if (snapshot) this.#remember(instances, identityOf(model, snapshot), entity);
      if (wasDeleted(entity) === (snapshot !== undefined)) {
        setDeleted(entity, !snapshot);
        this.onRollback(() => setDeleted(entity, snapshot !== undefined));
      }
    }
    this.track(model, entity, snapshot);
  }

  #remember(instances: Map<unknown, object>, key: unknown, entity: object | undefined): void {
    const put = (value: object | undefined): unknown =>
      value ? instances.set(key, value) : instances.delete(key);
    const previous = instances.get(key);
    put(entity);
    this.onRollback(() => put(previous));
  }
}

/** For changes outside a write. They are taken back if the transaction around them is rolled back. */
export function ambientJournal(model: Model, identityMap = currentIdentityMap(model)): Journal {
  const transaction = currentTransaction(model.connection);
  return new Journal((undo) => transaction?.onRollback(undo), identityMap);
}

/** For changes that are themselves the undoing of others. */
export const NO_JOURNAL = new Journal(() => undefined, undefined);
