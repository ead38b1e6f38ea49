import { readValues } from '../../entities/access/read-entity';
import { changedColumns } from '../../entities/tracking/changes';
import { trackerOf } from '../../entities/tracking/tracker';
import { EntityNotFoundError } from '../../errors';
import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Link } from '../../model/relation';
import { keyParts } from '../../query/filters/keys';
import { blankPlan, type Plan, type ResolvedPlan, revise, rowOperand } from '../../query/plan/plan';
import { withRelationConstraints } from '../../query/scopes/relation-constraints';
import { resolvePlan, wholeTable } from '../../query/scopes/resolve-plan';
import { scopeNamesOf } from '../../query/scopes/scopes';
import { fetchByKeys } from '../../relations/fetch-rows';
import { KeySet } from '../../relations/key-set';
import { keyFor } from '../../relations/relation-plan';
import { lacksKey } from '../entities/foreign-keys';
import type { WriteOperation } from '../write-operation';

/** Rows that a write of a relation names by key, or by entities that were never loaded. No scope has seen them yet. */
export interface Reference {
  /** Says which of the model's scopes hold. */
  readonly plan: Plan;
  readonly columns: readonly Column[];
  readonly keys: readonly (readonly Scalar[])[];
}

export function isScoped(model: Model): boolean {
  return scopeNamesOf(model).length > 0;
}

export function ownerReference({ owner: model, ownerColumns }: Link, owner: object): Reference[] {
  return isScoped(model) ? [referenceTo(blankPlan(model), ownerColumns, [owner])] : [];
}

/** `related` holds entities and keys. A scope that the relation's own constraints lift does not count. */
export function targetReference(link: Link, related: readonly unknown[]): Reference[] {
  const { target, targetColumns, definition } = link;
  if (!isScoped(target)) return [];
  const { liftedScopes } = definition.constraints
    ? withRelationConstraints(blankPlan(target, link), link)
    : blankPlan(target);
  return [referenceTo(revise(blankPlan(target), { liftedScopes }), targetColumns, related)];
}

function referenceTo(plan: Plan, columns: readonly Column[], given: readonly unknown[]): Reference {
  const { model } = plan;
  const keys = given.flatMap((one) => {
    const isEntity = one instanceof (model.definition.entity as new () => object);
    if (isEntity && (wasLoadedWithKey(model, one, columns) || lacksKey(model, one, columns))) return [];
    const key = isEntity ? keyFor(model, one, columns, columns) : keyParts(model, one, columns);
    return key ? [key] : [];
  });
  return { plan: revise(plan, { trashed: 'with' }), columns, keys };
}

/** The scopes have seen a loaded entity's row, but not the row that an edited key names. */
function wasLoadedWithKey(model: Model, entity: object, columns: readonly Column[]): boolean {
  const snapshot = trackerOf(model).get(entity);
  if (!snapshot) return false;
  const member = model.modelOf(entity);
  return !changedColumns(member, readValues(member, entity), snapshot).some(({ index }) =>
    columns.some((column) => column.index === index),
  );
}

/** Refuses a row that a global scope hides. One that does not exist is left to the foreign key, if there is one. */
export async function checkReference(
  operation: WriteOperation,
  { plan, columns, keys }: Reference,
): Promise<void> {
  if (keys.length === 0 || operation.withoutGlobalScopes) return;
  const find = async (among: ResolvedPlan, wanted: readonly (readonly Scalar[])[]): Promise<boolean[]> => {
    const keySet = new KeySet(columns);
    const positions = wanted.map((key) => keySet.add(key));
    const found = new Set(
      (await fetchByKeys({ plan: among }, columns.map(rowOperand), keySet, operation.route)).keys,
    );
    return positions.map((position) => found.has(position));
  };
  const visible = await find(revise(resolvePlan(plan), { orders: [] }), keys);
  const unseen = keys.filter((_, index) => !visible[index]);
  if (unseen.length === 0 || !(await find(wholeTable(plan.model), unseen)).includes(true)) return;
  throw new EntityNotFoundError(
    `No ${plan.model.name} was found for a key of this write, so nothing was written. If a global scope hides the row and you mean to reach it, load it with withoutGlobalScopes() and pass the entity.`,
  );
}
