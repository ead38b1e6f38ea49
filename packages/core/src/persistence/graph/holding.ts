import { type RelationState, relationState } from '../../entities/relation-state';
import type { Model } from '../../model/model';
import type { Link, Relation } from '../../model/relation';

/** One owner's loaded relation, through one of its links. */
export interface Holding {
  readonly link: Link;
  /** The owner's own class, and the relation as that class has it. */
  readonly model: Model;
  readonly relation: Relation;
  readonly owner: object;
  readonly state: RelationState;
}

/** `undefined` where the relation is not loaded, or is another subclass's. Such an owner is left alone. */
export function holdingOf(link: Link, owner: object): Holding | undefined {
  if (!(owner instanceof (link.owner.definition.entity as new () => object))) return undefined;
  const model = link.owner.modelOf(owner);
  const relation = model.relation(link.definition.name);
  const state = relationState(model, owner, relation);
  return state && { link, model, relation, owner, state };
}
