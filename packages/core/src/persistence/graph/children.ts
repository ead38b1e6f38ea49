import { readField, readValues } from '../../entities/access/read-entity';
import { identityOf, indexedShape, relatedOf, withRelated } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Model } from '../../model/model';
import type { FixedValue, Link } from '../../model/relation';
import { entitiesIn } from '../../relations/collections';
import { currentRow } from '../../relations/owner-rows';
import { agrees, conflictingKey, isChosen, pointerValues, pointingRelations } from './foreign-keys';
import { hasKey } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';

/** One owner's loaded relation: what it holds now, and what it held when last read or stored. */
export interface Holding {
  readonly owner: object;
  readonly current: readonly object[];
  readonly original: readonly object[];
}

/** An owner whose relation is not loaded has no holding, and is left alone. */
export function holdingsOf(model: Model, link: Link, owners: readonly object[]): Holding[] {
  const { name } = link.definition;
  return owners.flatMap((owner) => {
    const value = readField(model.modelOf(owner), owner, name);
    if (value === undefined) return [];
    const current = entitiesIn(link, value);
    // Which class a morph-to holds decides its link, so `linkTo` checks those.
    if (link.holder !== 'owner') for (const entity of current) link.target.modelOf(entity);
    return [{ owner, current, original: entitiesIn(link, relatedOf(trackerOf(model).get(owner), name)) }];
  });
}

/** What stands for an entity when lists are compared: its row if it has one, since a copy or a reload is the same child. */
export function rowIdentity(model: Model, entity: object): unknown {
  const snapshot = trackerOf(model).get(entity);
  if (snapshot) return identityOf(model, snapshot);
  if (!hasKey(model, readValues(model.modelOf(entity), entity))) return entity;
  return identityOf(model, {
    row: currentRow(model, entity, model.primaryKey),
    shape: indexedShape(model.root),
  });
}

export function pointerToOwner(link: Link, owner: object): FixedValue[] {
  return [...pointerValues(link.owner, owner, link.ownerColumns, link.targetColumns), ...link.fixed];
}

/** Points a child at its owner. `force` is for a direct request, which overrules an edit of the key. */
export function pointAt(
  operation: WriteOperation,
  link: Link,
  child: object,
  pointers: readonly FixedValue[],
  force: boolean,
): void {
  const model = link.target.modelOf(child);
  const tracked = trackerOf(model).get(child) !== undefined;
  for (const pointer of pointers) {
    const [column, value] = pointer;
    if (agrees(model, child, pointer)) continue;
    if (!force && tracked && isChosen(model, child, column)) throw conflictingKey(link, column);
    operation.set(model, child, column.name, value);
  }
}

/** Records what a relation now holds in the database, for the next store to compare with. */
export function remember(
  operation: WriteOperation,
  link: Link,
  owner: object,
  entities: readonly object[],
): void {
  const model = link.owner.root.modelOf(owner);
  const snapshot = trackerOf(model).get(owner);
  if (snapshot)
    operation.track(
      model,
      owner,
      withRelated(snapshot, link.definition.name, link.many ? entities : (entities[0] ?? null)),
    );
}

/** Whether a child that was taken out of its owner's list has been given to someone else, by key or by relation. */
export function hasMovedOn(link: Link, child: object, owner: object): boolean {
  const model = link.target.modelOf(child);
  if (!pointerToOwner(link, owner).every((pointer) => agrees(model, child, pointer))) return true;
  return pointingRelations(model).some(({ name, branches: [inverse] }) => {
    const related = readField(model, child, name);
    const sameKey =
      inverse.holder === 'owner' &&
      inverse.ownerColumns.every((column) => link.targetColumns.includes(column));
    return (
      sameKey &&
      related !== undefined &&
      related !== null &&
      related !== owner &&
      related !== relatedOf(trackerOf(model).get(child), name)
    );
  });
}
