import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { FixedValue, Link } from '../../model/relation';
import { quote } from '../../support/messages';
import { callerCondition, type Condition, equals, inList, isNull, not, or } from '../filters/condition';
import { isolated } from '../plan/callbacks';
import {
  blankPlan,
  type Order,
  type Plan,
  type ResolvedPlan,
  revise,
  rowOperand,
  type UnresolvedPlan,
} from '../plan/plan';
import { withRelationConstraints } from './relation-constraints';
import { scopeNamesOf, SOFT_DELETES } from './scopes';

/**
 * Adds what the mapping says to what the caller said: the relation's own constraints, the class filter, soft
 * deletes and global scopes. It runs for each statement, so a scope sees the request that is running it.
 */
export function resolvePlan(given: UnresolvedPlan): ResolvedPlan {
  const { model, link } = given;
  if (!link && !model.deletedAt && model.ownScopes.size === 0 && !model.discriminator)
    return given as Plan as ResolvedPlan;
  const plan: Plan = link?.definition.constraints ? withRelationConstraints(given, link) : given;
  const required = (link?.fixed ?? []).map(fixedCondition);
  const orders: Order[] = [];
  const lifted = (name: string): boolean => plan.liftedScopes === 'all' || plan.liftedScopes.includes(name);

  if (model.parent) required.push(isOfClass(model));
  if (model.deletedAt) {
    const live = isNull(rowOperand(model.deletedAt));
    if (plan.trashed === 'only') required.push(not(live));
    else if (plan.trashed === 'without' && !lifted(SOFT_DELETES)) required.push(live);
  }
  for (const member of model.discriminator ? [...model.lineage, ...model.family.slice(1)] : model.lineage) {
    const covers = model.lineage.includes(member);
    for (const [name, scope] of member.ownScopes) {
      if (lifted(name)) continue;
      const subject = `The global scope ${quote(name)} of ${member.name}`;
      const scoped = isolated(subject, blankPlan(member, undefined, plan.depth), ['where', 'orders'], scope);
      const condition = callerCondition(scoped);
      // A subclass's scope hides only that subclass's rows.
      if (condition) required.push(covers ? condition : or([isOfOtherClass(member), condition]));
      if (covers) orders.push(...scoped.orders);
    }
  }
  return revise(plan, {
    requiredConditions: [...required, ...plan.requiredConditions],
    orders: orders.length > 0 ? [...plan.orders, ...orders] : plan.orders,
    pivot: link?.pivot && resolvePlan(pivotPlan(link, plan.unscoped, plan.depth)),
  }) as ResolvedPlan;
}

/** Every row of the table, whatever its class and scopes: for a write that reads or follows the rows that it wrote. */
export function wholeTable(model: Model): ResolvedPlan {
  return blankPlan(model) as ResolvedPlan;
}

/** The pivot's rows that belong to a relation. A trashed one is a link that was removed, so soft deletes always hold. */
export function pivotPlan({ pivot }: Link, withoutGlobalScopes: boolean, depth = 0): Plan {
  const { model, fixed } = pivot as NonNullable<Link['pivot']>;
  return revise(blankPlan(model, undefined, depth), {
    requiredConditions: fixed.map(fixedCondition),
    liftedScopes: withoutGlobalScopes ? scopeNamesOf(model) : [],
  });
}

function fixedCondition([column, value]: FixedValue): Condition {
  return equals(rowOperand(column), value);
}

function isOfOtherClass(model: Model): Condition {
  const other = not(isOfClass(model));
  // NOT IN is unknown for the rows of a root whose discriminator is NULL.
  return model.root.definition.classValue === null
    ? or([isNull(rowOperand(model.discriminator as Column)), other])
    : other;
}

function isOfClass(model: Model): Condition {
  return inList(model, model.discriminator ? [rowOperand(model.discriminator)] : [], [
    model.discriminatorValues,
  ]);
}
