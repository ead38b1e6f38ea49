import { present, readField, readValues } from '../../entities/access/read-entity';
import { changedColumns } from '../../entities/tracking/changes';
import { rawOf, relatedOf, type Snapshot, withRelated } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { type FixedValue, type Link, nameOf, ownerColumnsOf, type Relation } from '../../model/relation';
import { keyFor } from '../../relations/relation-plan';
import { memoize } from '../../support/memoize';
import { describe } from '../../support/messages';
import { isUnset } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';

/** The relations whose key is a field of the entity itself: belongs-to and morph-to. */
export const pointingRelations = memoize((model: Model): Relation[] =>
  [...model.relations.values()].filter(
    ({ definition }) => definition.kind === 'belongsTo' || definition.kind === 'morphTo',
  ),
);

export function linkTo(relation: Relation, related: unknown): Link {
  const links = relation.branches as Link[];
  const link = links.findLast(
    ({ target }) => related instanceof (target.definition.entity as new () => object),
  );
  if (link) return link;
  const classes = links.map(({ target }) => target.name).join(' or ');
  throw new InvalidValueError(
    `${nameOf(relation)} holds an instance of ${classes}, but got ${describe(related)}.`,
  );
}

function lacksKey(model: Model, entity: object, columns: readonly Column[]): boolean {
  if (trackerOf(model).get(entity)) return false;
  const values = readValues(model.modelOf(entity), entity);
  return columns.some((column) => isUnset(column, values[column.index]));
}

/** What `to` must hold in order to point at the entity's `from`. */
export function pointerValues(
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

export function pointerTo(relation: Relation, related: unknown): FixedValue[] {
  if (related === null) {
    // A part that cannot be null, such as a tenant, is shared with other keys and stays.
    const columns = ownerColumnsOf(relation.branches[0]);
    return (
      columns.some(({ nullable }) => nullable) ? columns.filter(({ nullable }) => nullable) : columns
    ).map((column) => [column, null]);
  }
  const { target, targetColumns, ownerColumns, when } = linkTo(relation, related);
  if (lacksKey(target, related as object, targetColumns)) {
    throw new InvalidValueError(
      `${nameOf(relation)} holds a new ${target.name}, which has no key yet. Store that first, or pass { with: '${relation.name}' }.`,
    );
  }
  return [
    ...pointerValues(target, related as object, targetColumns, ownerColumns),
    ...when.map(({ column, values }): FixedValue => [column, values[0]]),
  ];
}

export function agrees(model: Model, entity: object, [column, value]: FixedValue): boolean {
  const own = readField(model, entity, column.name);
  return own !== undefined && column.holds(value === null ? null : column.encode(value), own);
}

/** Whether the caller has chosen a value for a foreign key, as opposed to leaving it as it came. */
export function isChosen(model: Model, entity: object, column: Column): boolean {
  const snapshot = trackerOf(model).get(entity);
  const values = readValues(model, entity);
  if (snapshot) return changedColumns(model, values, snapshot).includes(column);
  return ![undefined, null, 0, 0n, ''].includes(present(values[column.index]) as never);
}

export function conflictingKey(relation: Relation | Link, column: Column): InvalidValueError {
  return column.invalid(
    `both it and ${nameOf(relation)} were changed, and they disagree; set only one of them`,
  );
}

/** The relations that the caller has pointed elsewhere, each with its new value. */
function reassigned(model: Model, entity: object): [Relation, unknown][] {
  const changed: [Relation, unknown][] = [];
  for (const relation of pointingRelations(model)) {
    const related = readField(model, entity, relation.name);
    if (related === undefined) continue;
    const snapshot = trackerOf(model).get(entity);
    const original = relatedOf(snapshot, relation.name);
    // Wherever a constructor has run, a null that replaces nothing is only how the property starts out.
    const initial = related === null && original === undefined && (!snapshot || !model.plain);
    if (related !== original && !initial) changed.push([relation, related]);
  }
  return changed;
}

/** Of a relation and its foreign key, the one that changed decides. */
export function fillForeignKeys(operation: WriteOperation, model: Model, entity: object): void {
  for (const [relation, related] of reassigned(model, entity)) {
    for (const pointer of pointerTo(relation, related)) {
      const [column, value] = pointer;
      if (agrees(model, entity, pointer)) continue;
      if (isChosen(model, entity, column)) throw conflictingKey(relation, column);
      operation.set(model, entity, column.name, value);
    }
  }
}

/** The related entities that must be stored first, because they have no key to point at yet. */
function unstoredTargets(model: Model, entity: object): object[] {
  return reassigned(model, entity).flatMap(([relation, related]) => {
    const link = related === null ? undefined : linkTo(relation, related);
    return link && lacksKey(link.target, related as object, link.targetColumns) ? [related as object] : [];
  });
}

/** The foreign keys that a store would change to follow their relations; undefined for a target without a key. */
export function pendingPointers(model: Model, entity: object): FixedValue[] {
  const unstored = unstoredTargets(model, entity);
  return reassigned(model, entity).flatMap(([relation, related]): FixedValue[] =>
    unstored.includes(related as object)
      ? linkTo(relation, related).ownerColumns.map((column) => [column, undefined])
      : pointerTo(relation, related).filter((pointer) => !agrees(model, entity, pointer)),
  );
}

/** After a store, remembers each relation that agrees with its key, and unloads one that the key has left behind. */
export function settleForeignKeys(
  operation: WriteOperation,
  model: Model,
  entity: object,
  before: Snapshot | undefined,
  written: readonly Column[],
): void {
  for (const relation of pointingRelations(model)) {
    const { name } = relation;
    let related = readField(model, entity, name);
    if (related === undefined) continue;
    const snapshot = trackerOf(model).get(entity) as Snapshot;
    const columns = ownerColumnsOf(relation.branches[0]);
    const moved = columns.some((column) => written.includes(column));
    if (moved && (related === null || related === relatedOf(before, name))) {
      const pointsNowhere = columns.some((column) => rawOf(snapshot, column) === null);
      const current =
        related === null
          ? pointsNowhere
          : pointerTo(relation, related).every((pointer) => agrees(model, entity, pointer));
      if (!current) operation.set(model, entity, name, (related = undefined));
    }
    if (related !== relatedOf(snapshot, name))
      operation.track(model, entity, withRelated(snapshot, name, related));
  }
}
