import { type Link, nameOf } from '../../model/relation';
import { constrain } from '../plan/callbacks';
import { callerCondition } from '../filters/condition';
import { blankPlan, type Plan, revise } from '../plan/plan';

/** The caller's conditions narrow the relation's own; the caller's order and limit come before its. */
export function withRelationConstraints(plan: Plan, link: Link): Plan {
  const subject = `The \`constraints\` of ${nameOf(link)}`;
  const base = constrain(subject, blankPlan(plan.model, link, plan.depth), link.definition.constraints);
  const condition = callerCondition(base);
  const unlessOwn = <Item>(
    own: readonly Item[],
    others: readonly Item[],
    key: (item: Item) => unknown,
  ): Item[] => [...others.filter((other) => !own.some((item) => key(item) === key(other))), ...own];
  return revise(plan, {
    requiredConditions: condition ? [condition, ...plan.requiredConditions] : plan.requiredConditions,
    liftedScopes:
      plan.liftedScopes === 'all' || base.liftedScopes === 'all'
        ? 'all'
        : [...base.liftedScopes, ...plan.liftedScopes],
    trashed: plan.trashed === 'without' ? base.trashed : plan.trashed,
    orders: [...plan.orders, ...base.orders],
    limit: plan.limit ?? base.limit,
    offset: plan.offset ?? base.offset,
    selected: plan.selected ?? base.selected,
    pivotColumns: plan.pivotColumns ?? base.pivotColumns,
    aggregates: unlessOwn(plan.aggregates, base.aggregates, ({ column }) => column.name),
    loads: unlessOwn(
      plan.loads,
      base.loads.filter(({ relation }) => !plan.without.includes(relation.name)),
      ({ relation }) => relation,
    ),
    without: [...base.without, ...plan.without],
    lock: plan.lock ?? base.lock,
  });
}
