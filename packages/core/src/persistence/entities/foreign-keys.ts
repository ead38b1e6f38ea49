import { present, readField, readValues } from '../../entities/access/read-entity';
import { markStored, relationState, setLoaded } from '../../entities/relation-state';
import { rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import {
  type FixedValue,
  isLink,
  type Link,
  nameOf,
  ownerColumnsOf,
  type Relation,
} from '../../model/relation';
import { keyFor } from '../../relations/relation-plan';
import { sameItems } from '../../support/list-edits';
import { memoize } from '../../support/memoize';
import { describe } from '../../support/messages';
import type { WriteOperation } from '../write-operation';
import { isUnset, type PendingRow } from './pending-row';
import { stampedColumns } from './stamps';

/** The relations whose key is a field of the entity itself: belongs-to and morph-to. */
export const pointingRelations = memoize((model: Model): Relation[] =>
  [...model.relations.values()].filter(
    ({ definition, branches }) =>
      definition.kind !== 'inherit' && branches.every((branch) => isLink(branch) && branch.kind.targetsFirst),
  ),
);

/** The link of the nearest class that the entity is an instance of. */
export function linkTo(relation: Relation, related: unknown): Link {
  const links = relation.branches as Link[];
  let nearest: Link | undefined;
  for (const link of links) {
    const { definition } = link.target;
    if (!(related instanceof (definition.entity as new () => object))) continue;
    const inherits =
      nearest &&
      nearest.target.definition.entity.prototype instanceof (definition.entity as new () => object);
    if (!inherits) nearest = link;
  }
  if (nearest) return nearest;
  const classes = links.map(({ target }) => target.name).join(' or ');
  throw new InvalidValueError(
    `${nameOf(relation)} holds an instance of ${classes}, but got ${describe(related)}.`,
  );
}

export function lacksKey(model: Model, entity: object, columns: readonly Column[]): boolean {
  if (trackerOf(model).get(entity)) return false;
  const values = readValues(model.modelOf(entity), entity);
  return columns.some((column) => isUnset(column, values[column.index]));
}

/** What a row must hold in order to point at an entity, or at nothing. */
export interface Pointer {
  /** The relation that asks for it. */
  readonly link: Link;
  /** The foreign key's columns. */
  readonly key: readonly Column[];
  /** Their values, and the type in a polymorphic relation. */
  readonly values: readonly FixedValue[];
}

function keyValues(
  model: Model,
  entity: object,
  from: readonly Column[],
  to: readonly Column[],
): FixedValue[] {
  const key = keyFor(model, entity, from, to);
  if (key) return to.map((column, index) => [column, column.decode(key[index])]);
  throw to[0].invalid(
    `it cannot point at this ${model.name}, whose ${from.map(({ name }) => name).join(', ')} is null or does not fit`,
  );
}

/** A part that cannot be null, such as a tenant, is shared with other keys and stays. */
function nullValues(columns: readonly Column[]): FixedValue[] {
  const nullable = columns.filter(({ nullable }) => nullable);
  return (nullable.length > 0 ? nullable : columns).map((column) => [column, null]);
}

/** For the owner of a belongs-to or a morph-to. */
export function pointerTo(relation: Relation, related: unknown): Pointer {
  const link = related === null ? (relation.branches[0] as Link) : linkTo(relation, related);
  const { target, targetColumns, ownerColumns: key, when } = link;
  if (related === null) return { link, key: [], values: nullValues(ownerColumnsOf(link)) };
  if (lacksKey(target, related as object, targetColumns)) {
    throw new InvalidValueError(
      `${nameOf(relation)} holds a new ${target.name}, which has no key yet. Store that first, or pass { with: '${relation.name}' }.`,
    );
  }
  const types = when.map(({ column, values }): FixedValue => [column, values[0]]);
  return { link, key, values: [...keyValues(target, related as object, targetColumns, key), ...types] };
}

/** For a child in an owner's list, or with `null` for one that leaves it. */
export function pointerToOwner(link: Link, owner: object | null): Pointer {
  const { targetColumns: key, fixed } = link;
  if (owner === null)
    return { link, key: [], values: nullValues([...key, ...fixed.map(([column]) => column)]) };
  return { link, key, values: [...keyValues(link.owner, owner, link.ownerColumns, key), ...fixed] };
}

export function agrees(model: Model, entity: object, [column, value]: FixedValue): boolean {
  const own = readField(model, entity, column.name);
  return own !== undefined && column.holds(value === null ? null : column.encode(value), own);
}

/** Whether the caller has chosen a value for a foreign key, as opposed to leaving it as it came. */
function isChosen(model: Model, entity: object, column: Column): boolean {
  const snapshot = trackerOf(model).get(entity);
  const value = readValues(model, entity)[column.index];
  if (snapshot) return value !== undefined && !column.holds(rawOf(snapshot, column), present(value));
  return ![undefined, null, 0, 0n, ''].includes(present(value) as never);
}

/** A part of a composite foreign key that also says whose row this is, as a tenant does. */
function isSharedPart(model: Model, { key }: Pointer, column: Column): boolean {
  if (key.length < 2 || !key.includes(column)) return false;
  const isOwnPart = column === key.at(-1) && key.every(({ field }) => field.primary);
  const inOtherKey = pointingRelations(model).some(({ branches }) =>
    (branches as Link[]).some(
      ({ ownerColumns }) => ownerColumns.includes(column) && key.some((part) => !ownerColumns.includes(part)),
    ),
  );
  return (
    (column.field.primary && !isOwnPart) ||
    stampedColumns(model).includes(column) ||
    (inOtherKey && column !== key.at(-1))
  );
}

/**
 * The one place where a relation sets a foreign key. `force` overrules the caller's own edit of the key. Gives the
 * values that it replaced.
 */
export function applyPointer(
  operation: WriteOperation,
  model: Model,
  entity: object,
  pointer: Pointer,
  force: boolean,
): FixedValue[] {
  const replaced: FixedValue[] = [];
  for (const fixed of pointer.values) {
    const [column, value] = fixed;
    if (agrees(model, entity, fixed)) continue;
    const previous = readField(model, entity, column.name);
    const chosen = isChosen(model, entity, column);
    const stored = previous !== null && trackerOf(model).get(entity) !== undefined;
    if (chosen && !force)
      throw column.invalid(
        `both it and ${nameOf(pointer.link)} were changed, and they disagree; set only one of them`,
      );
    if ((chosen || stored) && isSharedPart(model, pointer, column)) {
      throw column.invalid(
        `${nameOf(pointer.link)} would change it, and so move this ${model.name} to where the other entity is; relate entities that have the same ${column.name}, or set it yourself if you mean that`,
      );
    }
    replaced.push([column, previous]);
    operation.set(model, entity, column.name, value);
  }
  return replaced;
}

export type Assigned = readonly [relation: Relation, related: object | null];

/** The relations that the caller has pointed elsewhere, each with its new value. */
export function assignedRelations(model: Model, entity: object): Assigned[] {
  const assigned: Assigned[] = [];
  for (const relation of pointingRelations(model)) {
    const state = relationState(model, entity, relation);
    if (state?.changed) assigned.push([relation, state.current[0] ?? null]);
  }
  return assigned;
}

/** The relations whose keys must wait for a second write, since their targets point back. It lasts for one store. */
export const withheldRelations = new WeakMap<object, readonly Relation[]>();

/** Of a relation and its foreign key, the one that changed decides. It is called again after a listener may have changed either. */
export function fillForeignKeys(operation: WriteOperation, item: PendingRow): void {
  const { model, entity, filled } = item;
  const all = assignedRelations(model, entity);
  if (all.length === 0 && !filled) return;
  const withheld = withheldRelations.get(entity) ?? [];
  const assigned = all.filter(([relation]) => !withheld.includes(relation));
  const same = filled !== undefined && sameItems(filled.assigned.flat(), assigned.flat());
  if (filled && !same) {
    // The keys that were filled in for what the listener has replaced are not the caller's.
    for (const [column, previous] of filled.replaced) {
      const written = filled.written.find(([other]) => other === column) as FixedValue;
      if (agrees(model, entity, written)) operation.set(model, entity, column.name, previous);
    }
  }
  const pointers = assigned.map(([relation, related]) => pointerTo(relation, related));
  const replaced = pointers.flatMap((pointer) => applyPointer(operation, model, entity, pointer, false));
  if (!same) item.filled = { assigned, replaced, written: pointers.flatMap(({ values }) => values) };
}

/** The foreign keys that a store would change to follow their relations; undefined for a target without a key. */
export function pendingPointers(model: Model, entity: object): FixedValue[] {
  return assignedRelations(model, entity).flatMap(([relation, related]): FixedValue[] => {
    const link = related && linkTo(relation, related);
    return link && lacksKey(link.target, related, link.targetColumns)
      ? link.ownerColumns.map((column) => [column, undefined])
      : pointerTo(relation, related).values.filter((fixed) => !agrees(model, entity, fixed));
  });
}

const keyColumnsOf = memoize(({ branches }: Relation) => ownerColumnsOf(branches[0]));

/** After a store, records each relation that its key now follows, and unloads one that the key has left behind. */
export function settleForeignKeys(
  operation: WriteOperation,
  { model, entity, columns, filled }: PendingRow,
): void {
  for (const relation of pointingRelations(model)) {
    const assigned = filled?.assigned.find(([other]) => other === relation);
    if (assigned) {
      markStored(operation, model, entity, relation, assigned[1] ? [assigned[1]] : []);
      continue;
    }
    const key = keyColumnsOf(relation);
    const state = key.some((column) => columns.includes(column))
      ? relationState(model, entity, relation)
      : undefined;
    if (!state || state.changed) continue;
    const snapshot = trackerOf(model).get(entity) as Snapshot;
    const [related] = state.current;
    const followed = related
      ? pointerTo(relation, related).values.every((fixed) => agrees(model, entity, fixed))
      : key.some((column) => rawOf(snapshot, column) === null);
    if (!followed) setLoaded(operation, model, entity, relation, undefined, undefined);
  }
}
