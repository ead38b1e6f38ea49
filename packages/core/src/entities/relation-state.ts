import type { Model } from '../model/model';
import { appliesTo, holdsList, isLink, type Link, type Relation, removesOrphans } from '../model/relation';
import { editsBetween, type ListEdits, sameItems, withoutEdits } from '../support/list-edits';
import { memoize } from '../support/memoize';
import type { Properties } from '../support/objects';
import { entitiesIn, wrapList } from './access/collections';
import { readProperty } from './access/properties';
import { readField } from './access/read-entity';
import { writeField } from './access/write-entity';
import type { Journal } from './tracking/journal';
import { rawOf, type Snapshot } from './tracking/snapshot';
import { trackerOf, wasDeleted } from './tracking/tracker';

// The one owner of a relation's state on an entity: what it holds now, wherever the entity keeps that, and what it
// held when it was last read or written, which lies in the snapshot. `model` is always the entity's own class.

/** A relation that is loaded, or that the caller has set. Lists are compared by instance. */
export interface RelationState {
  readonly current: readonly object[];
  /** Empty if the relation was never loaded. */
  readonly original: readonly object[];
  readonly added: readonly object[];
  readonly removed: readonly object[];
  /** Something was added or removed, or null was assigned. */
  readonly changed: boolean;
}

/** `undefined` if the relation is not loaded. */
export function relationState(model: Model, entity: object, relation: Relation): RelationState | undefined {
  const value = readField(model, entity, relation.name);
  if (value === undefined) return undefined;
  const snapshot = trackerOf(model).get(entity);
  const stored = originalOf(snapshot, relation);
  const [current, original] = [entitiesIn(relation, value), entitiesIn(relation, stored)];
  const { added, removed } = editsBetween(original, current);
  // On a new entity, and in what `dehydrate` returns, null is only how a relation starts out.
  const cleared =
    value === null &&
    stored === undefined &&
    snapshot !== undefined &&
    ownValue(model, entity, relation) === null;
  return { current, original, added, removed, changed: cleared || added.length + removed.length > 0 };
}

/**
 * For reads, which must work whatever a relation holds. `wrapAs` or `hydrate` may have made its entities into something
 * else, such as a `Map` or a list of names, and that has no edits to keep or to drop.
 */
export function editableState(model: Model, entity: object, relation: Relation): RelationState | undefined {
  const value = readField(model, entity, relation.name);
  return value === undefined || holdsEntities(relation, value)
    ? relationState(model, entity, relation)
    : UNEDITED;
}

const UNEDITED: RelationState = { current: [], original: [], added: [], removed: [], changed: false };

function holdsEntities(relation: Relation, value: unknown): boolean {
  if (value === null) return true;
  if (holdsList(relation) && !(typeof value === 'object' && Symbol.iterator in value)) return false;
  return entitiesIn(relation, value).every((item) =>
    relation.branches.some(
      (branch) => isLink(branch) && item instanceof (branch.target.definition.entity as new () => object),
    ),
  );
}

/**
 * A constructor's null must not pass for an edit later, so it is recorded when the entity is first tracked.
 * A null that a copy has from its `predecessor` is not the constructor's, and may be a pending edit.
 */
export function withInitialNulls(
  model: Model,
  entity: object,
  snapshot: Snapshot,
  predecessor?: object,
): Snapshot {
  let result = snapshot;
  for (const relation of toOneRelations(model)) {
    if (predecessor && ownValue(model, predecessor, relation) === null) continue;
    if (ownValue(model, entity, relation) === null && originalOf(result, relation) === undefined)
      result = withOriginal(result, relation, null);
  }
  return result;
}

/**
 * A hand-written `hydrate` may have passed over a relation, which is then set, or have kept only a part of it.
 * What it left out was not taken out by the caller.
 */
export function afterHydrating(
  model: Model,
  entity: object,
  snapshot: Snapshot,
  given: Properties,
): Snapshot {
  let result = snapshot;
  for (const [name, value] of Object.entries(given)) {
    const relation = model.relation(name);
    const own = ownValue(model, entity, relation);
    if (own === value) continue;
    if (own === undefined) {
      if (!model.overrides.dehydrate || model.accessTo(name) || name in entity)
        writeField(model, entity, name, value);
    } else if (!holdsList(relation)) {
      if (originalOf(result, relation) === value) result = withOriginal(result, relation, own);
    } else if (own === null || Symbol.iterator in Object(own)) {
      const [held, offered] = [own, value].map((list) => entitiesIn(relation, list));
      if (held.length >= offered.length) continue;
      const left = new Set(editsBetween(offered, held).removed);
      const original = entitiesIn(relation, originalOf(result, relation));
      result = withOriginal(
        result,
        relation,
        original.filter((item) => !left.has(item)),
      );
    }
  }
  return result;
}

/** Gives a relation what was just read, or with `undefined` unloads it. */
export function setLoaded(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  value: unknown,
  original: unknown,
): void {
  const { name } = relation;
  const [previous, previousOriginal] = [
    readField(model, entity, name),
    storedOriginal(model, entity, relation),
  ];
  if (previous === value && previousOriginal === original) return;
  writeField(model, entity, name, value);
  putOriginal(model, entity, relation, original);
  const written = contentsOf(relation, value);
  journal.onRollback(() => {
    // An edit that the caller has made since stays pending, against what it was made to.
    if (!sameContents(written, contentsOf(relation, readField(model, entity, name)))) return;
    writeField(model, entity, name, previous);
    putOriginal(model, entity, relation, previousOriginal);
  });
}

/** The same for a relation that may have pending edits, which are made again to what was read. */
export function mergeLoaded(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  value: unknown,
  original: unknown,
): void {
  const edited = relation.branches.every(isLink) ? editableState(model, entity, relation) : undefined;
  const state = edited?.changed ? withoutRemovedAdditions(model, entity, relation, edited) : undefined;
  if (!state?.changed) return setLoaded(journal, model, entity, relation, value, original);
  // A removal stays pending even if this read did not reach that row.
  const loaded = entitiesIn(relation, original);
  const known = holdsList(relation)
    ? [...new Set([...loaded, ...pendingRemovals(relation, state)])]
    : (original ?? storedOriginal(model, entity, relation));
  setLoaded(journal, model, entity, relation, withEdits(relation, loaded, state), known);
}

/** A child that was added, and then removed through its own mapper, is no longer an addition to be stored. */
function withoutRemovedAdditions(
  model: Model,
  entity: object,
  relation: Relation,
  state: RelationState,
): RelationState {
  const links = relation.branches as Link[];
  if (links.some(({ kind }) => kind.targetsFirst) || state.added.length === 0) return state;
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const wasTrashed = (child: object): boolean =>
    isStoredAsRelated(relation, snapshot, child) &&
    links.some(({ target }) => {
      const stored = trackerOf(target).get(child);
      return stored && target.deletedAt && (rawOf(stored, target.deletedAt) ?? null) !== null;
    });
  const added = state.added.filter((child) => !wasDeleted(child) && !wasTrashed(child));
  return { ...state, added, changed: added.length + state.removed.length > 0 };
}

/** Whether the stored rows of an owner and an entity are known to be joined by the relation. */
export function isStoredAsRelated({ branches }: Relation, owner: Snapshot, related: object): boolean {
  return branches.filter(isLink).some((link) => {
    const { target, ownerColumns, targetColumns, pivot } = link;
    const snapshot =
      related instanceof (target.definition.entity as new () => object) && trackerOf(target).get(related);
    if (pivot || !snapshot || !appliesTo(link, owner.row, owner.shape.positions)) return false;
    return (
      link.fixed.every(([column, value]) => column.holds(rawOf(snapshot, column), value)) &&
      ownerColumns.every((column, index) => {
        const [raw, other] = [rawOf(owner, column) ?? null, rawOf(snapshot, targetColumns[index]) ?? null];
        return (
          raw !== null &&
          other !== null &&
          String(column.key(raw)) === String(targetColumns[index].key(other))
        );
      })
    );
  });
}

/** Makes `edits` the only pending ones. Without any, the relation is as it was loaded, or else unloaded. */
export function resetRelation(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  edits?: RelationState,
): void {
  const original = storedOriginal(model, entity, relation);
  const loaded = entitiesIn(relation, original);
  const value = edits?.changed
    ? withEdits(relation, loaded, edits)
    : original === undefined
      ? undefined
      : valueOf(relation, loaded);
  setLoaded(journal, model, entity, relation, value, original);
}

/** Sets a to-one relation as the caller would. */
export function assignRelation(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  related: unknown,
): void {
  if (!relation.definition.detached) journal.set(model, entity, relation.name, related);
}

/** Records what the relation now holds in the database, for the next store to compare with. */
export function markStored(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  entities: readonly object[],
): void {
  const previous = storedOriginal(model, entity, relation);
  const original = holdsList(relation) ? entities : (entities[0] ?? null);
  if (original === previous) return;
  putOriginal(model, entity, relation, original);
  if (holdsList(relation) && previous)
    undoOriginalEdits(journal, model, entity, relation, editsBetween(previous as object[], entities));
  else undoOriginal(journal, model, entity, relation, previous);
}

/** Follows a write that went straight to the database. Pending edits stay pending, and an unloaded relation stays unloaded. */
export function followWrite(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  change: (entities: readonly object[]) => object[],
): void {
  const value = readField(model, entity, relation.name);
  if (value === undefined) return;
  const before = entitiesIn(relation, value);
  const after = change(before);
  if (holdsList(relation)) {
    writeField(model, entity, relation.name, valueOf(relation, after));
    undoListEdits(journal, model, entity, relation, editsBetween(before, after));
  } else {
    assignRelation(journal, model, entity, relation, after[0] ?? null);
  }
  markStored(
    journal,
    model,
    entity,
    relation,
    change(entitiesIn(relation, storedOriginal(model, entity, relation))),
  );
}

// Each undo is made in a function of its own, since a closure would keep its maker's lists alive: a loop of
// writes in one transaction would then hold a copy of the list for each.

function undoListEdits(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  edits: ListEdits<object>,
): void {
  journal.onRollback(() => {
    const value = readField(model, entity, relation.name);
    if (value !== undefined)
      writeField(
        model,
        entity,
        relation.name,
        valueOf(relation, withoutEdits(entitiesIn(relation, value), edits)),
      );
  });
}

function undoOriginalEdits(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  edits: ListEdits<object>,
): void {
  if (edits.added.length + edits.removed.length === 0) return;
  journal.onRollback(() => {
    const original = storedOriginal(model, entity, relation);
    if (original) putOriginal(model, entity, relation, withoutEdits(original as object[], edits));
  });
}

function undoOriginal(
  journal: Journal,
  model: Model,
  entity: object,
  relation: Relation,
  original: unknown,
): void {
  journal.onRollback(() => putOriginal(model, entity, relation, original));
}

const toOneRelations = memoize((model: Model): Relation[] =>
  [...model.relations.values()].filter((relation) => !holdsList(relation) && !relation.definition.detached),
);

function ownValue(model: Model, entity: object, { name }: Relation): unknown {
  return readProperty(entity, name, model.accessTo(name));
}

function valueOf(relation: Relation, entities: readonly object[]): unknown {
  return holdsList(relation) ? wrapList(relation, [...entities]) : (entities[0] ?? null);
}

function withEdits(relation: Relation, loaded: readonly object[], edits: RelationState): unknown {
  if (!holdsList(relation)) return valueOf(relation, edits.current);
  const removed = new Set(pendingRemovals(relation, edits));
  return valueOf(relation, [...new Set([...loaded.filter((item) => !removed.has(item)), ...edits.added])]);
}

function pendingRemovals({ branches }: Relation, { removed }: RelationState): readonly object[] {
  return branches.some(removesOrphans) ? removed : [];
}

/** A copy of what a relation holds, to tell later whether it was edited, in place or not. */
export function heldBy(model: Model, entity: object, relation: Relation): readonly unknown[] | undefined {
  return contentsOf(relation, readField(model, entity, relation.name));
}

function contentsOf(relation: Relation, value: unknown): readonly unknown[] | undefined {
  if (value === undefined) return undefined;
  return holdsList(relation) && Symbol.iterator in Object(value)
    ? [...(value as Iterable<unknown>)]
    : [value];
}

export function sameContents(a: readonly unknown[] | undefined, b: readonly unknown[] | undefined): boolean {
  return a && b ? sameItems(a, b) : a === b;
}

function storedOriginal(model: Model, entity: object, relation: Relation): unknown {
  return originalOf(trackerOf(model).get(entity), relation);
}

function putOriginal(model: Model, entity: object, relation: Relation, original: unknown): void {
  const tracker = trackerOf(model);
  const snapshot = tracker.get(entity);
  if (snapshot) tracker.set(entity, withOriginal(snapshot, relation, original));
}

function originalOf(snapshot: Snapshot | undefined, { name }: Relation): unknown {
  return snapshot?.related?.[snapshot.shape.relations.indexOf(name)];
}

function withOriginal(
  { row, shape, related = [] }: Snapshot,
  { name }: Relation,
  original: unknown,
): Snapshot {
  const place = shape.relations.indexOf(name);
  if (place >= 0)
    return { row, shape, related: shape.relations.map((_, at) => (at === place ? original : related[at])) };
  return {
    row,
    shape: { positions: shape.positions, relations: [...shape.relations, name], extras: shape.extras },
    related: [...shape.relations.map((_, at) => related[at]), original],
  };
}
