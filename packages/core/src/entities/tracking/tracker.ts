import type { Model } from '../../model/model';
import { generate } from '../../support/generate';
import { memoize } from '../../support/memoize';
import type { Snapshot } from './snapshot';

/** Takes the snapshot out of the private fields in which a hydrator left it. It works once. */
type Unpack = (entity: object) => Snapshot;

interface SnapshotSlot {
  new (entity: object, state: Snapshot | Unpack): object;
  read(entity: object): Snapshot | Unpack | undefined;
  rewrite(entity: object, snapshot: Snapshot | undefined): boolean;
}

/** A base constructor that returns its argument makes a subclass install its private fields on that object. */
export const HOST_SOURCE = 'class Host { constructor(entity) { return entity; } }';

const SLOT_SOURCE = `
  ${HOST_SOURCE}
  return class extends Host {
    #state;
    constructor(entity, state) { super(entity); this.#state = state; }
    static read(entity) { if (#state in entity) return entity.#state; }
    static rewrite(entity, state) {
      if (!(#state in entity)) return false;
      entity.#state = state;
      return true;
    }
  };`;

/**
 * Keeps each entity's snapshot in a private field of the entity itself: invisible, freed with it, and far
 * cheaper than a WeakMap. The class is generated for each table so that V8 sees few shapes in it.
 */
class Tracker {
  readonly slot = generate<SnapshotSlot>({}, SLOT_SOURCE);
  /** For frozen entities, and for runtimes that forbid generated code. */
  readonly #withoutSlot = new WeakMap<object, Snapshot>();

  get(entity: object): Snapshot | undefined {
    const state = this.slot?.read(entity) ?? this.#withoutSlot.get(entity);
    if (typeof state !== 'function') return state;
    const snapshot = state(entity);
    this.set(entity, snapshot);
    return snapshot;
  }

  set(entity: object, snapshot: Snapshot | undefined): void {
    const { slot } = this;
    if (slot?.rewrite(entity, snapshot)) return;
    if (!snapshot) this.#withoutSlot.delete(entity);
    else if (slot && Object.isExtensible(entity)) new slot(entity, snapshot);
    else this.#withoutSlot.set(entity, snapshot);
  }
}

/** Entities that were deleted under an identity map, which tells them from new ones that have a key. */
const deleted = new WeakSet<object>();

export function wasDeleted(entity: object): boolean {
  return deleted.has(entity);
}

export function setDeleted(entity: object, isDeleted: boolean): void {
  if (isDeleted) deleted.add(entity);
  else deleted.delete(entity);
}

const trackerOfRoot = memoize<Model, Tracker>(() => new Tracker());

export function trackerOf(model: Model): Tracker {
  return trackerOfRoot(model.root);
}
