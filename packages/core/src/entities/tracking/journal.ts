import { currentContext } from '../../adapter/ambient';
import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { readField } from '../access/read-entity';
import { identityOf, type Snapshot } from './snapshot';
import { trackerOf } from './tracker';
import { writeField } from '../access/write-entity';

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
function encoded(column: Column, value: unknown): Raw {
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

  track(model: Model, entity: object, snapshot: Snapshot | undefined): void {
    const tracker = trackerOf(model);
    const previous = tracker.get(entity);
    tracker.set(entity, snapshot);
    this.onRollback(() => tracker.set(entity, previous));
  }

  /** Tracks an entity whose row has just appeared, moved or gone, and keeps the identity map in step. */
  retrack(model: Model, entity: object, snapshot: Snapshot | undefined): void {
    if (this.identityMap) {
      const instances = instancesOf(this.identityMap, model);
      const previous = trackerOf(model).get(entity);
      if (previous) this.#remember(instances, identityOf(model, previous), undefined);
      if (snapshot && Object.isExtensible(entity))
        this.#remember(instances, identityOf(model, snapshot), entity);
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
