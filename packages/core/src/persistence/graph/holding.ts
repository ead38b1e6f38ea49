import { type RelationState, relationState } from '../../entities/relation-state';
import type { Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Model } from '../../model/model';
import type { Link, Relation } from '../../model/relation';

/** One owner's loaded relation, through one of its links. */
export interface Holding {
  readonly link: Link;
  /** The owner's own class, and the relation as that class has it. */
  readonly model: Model;
  readonly relation: Relation;
  readonly owner: object;
  /** The owner's row before this call wrote it, which has the key that its loaded children point at. */
  readonly ownerRow: Snapshot | undefined;
  readonly state: RelationState;
}

/** `undefined` where the relation is not loaded, or is another subclass's. Such an owner is left alone. */
export function holdingOf(
  link: Link,
  owner: object,
  ownerRow = trackerOf(link.owner).get(owner),
): Holding | undefined {
  if (!(owner instanceof (link.owner.definition.entity as new () => object))) return undefined;
  const model = link.owner.modelOf(owner);
  const relation = model.relation(link.definition.name);
  const state = relationState(model, owner, relation);
  return state && { link, model, relation, owner, ownerRow, state };
}
