import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import type { FixedValue, Link } from '../../model/relation';
import { quote, suggest } from '../../support/messages';
import { isolated } from '../plan/callbacks';
import { callerCondition, type Condition, equals, inList, isNull, not, or } from '../filters/condition';
import { blankPlan, type Order, type Plan, revise, rowOperand } from '../plan/plan';
import { withRelationConstraints } from './relation-constraints';

const SOFT_DELETES = 'softDeletes';

export function liftScopes(plan: Plan, names: readonly unknown[]): Plan {
  const { model, liftedScopes } = plan;
  const known = [...model.lineage, ...model.family].flatMap((member) => [...member.ownScopes.keys()]);
  if (model.deletedAt) known.push(SOFT_DELETES);
  for (const name of names) {
    if (known.includes(name as string)) continue;
    throw new InvalidQueryError(
      `${model.name} has no global scope ${quote(name)}. ${suggest(name, new Set(known))}`,
    );
  }
  return liftedScopes === 'all'
    ? plan
    : revise(plan, { liftedScopes: [...liftedScopes, ...(names as string[])] });
}

export function setTrashed(plan: Plan, trashed: Plan['trashed']): Plan {
  if (plan.model.deletedAt) return revise(plan, { trashed });
  throw new InvalidQueryError(
    `${plan.model.name} has no soft deletes. Switch them on with \`softDeletes: true\`.`,
  );
}

/**
 * Adds what the mapping says to what the caller said: the relation's own constraints, the class filter, soft
 * deletes and global scopes. It runs for each statement, so a scope sees the request that is running it.
 */
export function applyScopes(given: Plan): Plan {
  const { model, link } = given;
  if (!link && !model.deletedAt && model.ownScopes.size === 0 && !model.discriminator) return given;
  const plan = link?.definition.constraints ? withRelationConstraints(given, link) : given;
  const bounds = (link?.fixed ?? []).map(fixedCondition);
  const orders: Order[] = [];
  const lifted = (name: string): boolean => plan.liftedScopes === 'all' || plan.liftedScopes.includes(name);

  if (model.parent) bounds.push(isOfClass(model));
  if (model.deletedAt) {
    const live = isNull(rowOperand(model.deletedAt));
    if (plan.trashed === 'only') bounds.push(not(live));
    else if (plan.trashed === 'without' && !lifted(SOFT_DELETES)) bounds.push(live);
  }
  for (const member of model.discriminator ? [...model.lineage, ...model.family.slice(1)] : model.lineage) {
    const covers = model.lineage.includes(member);
    for (const [name, scope] of member.ownScopes) {
      if (lifted(name)) continue;
      const subject = `The global scope ${quote(name)} of ${member.name}`;
      const scoped = isolated(subject, blankPlan(member, undefined, plan.depth), ['where', 'orders'], scope);
      const condition = callerCondition(scoped);
      // A subclass's scope hides only that subclass's rows.
      if (condition) bounds.push(covers ? condition : or([not(isOfClass(member)), condition]));
      if (covers) orders.push(...scoped.orders);
    }
  }
  return revise(plan, {
    requiredConditions: [...bounds, ...plan.requiredConditions],
    orders: orders.length > 0 ? [...plan.orders, ...orders] : plan.orders,
    pivot: link?.pivot && applyScopes(pivotPlan(link, plan.depth)),
  });
}

/** The pivot's rows that belong to a relation, before their scopes. */
export function pivotPlan({ pivot }: Link, depth = 0): Plan {
  const { model, fixed } = pivot as NonNullable<Link['pivot']>;
  return revise(blankPlan(model, undefined, depth), { requiredConditions: fixed.map(fixedCondition) });
}

function fixedCondition([column, value]: FixedValue): Condition {
  return equals(rowOperand(column), value);
}

function isOfClass(model: Model): Condition {
  return inList(model, model.discriminator ? [rowOperand(model.discriminator)] : [], [
    model.discriminatorValues,
  ]);
}
