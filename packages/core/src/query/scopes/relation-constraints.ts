import { type Link, nameOf } from '../../model/relation';
import { union } from '../../support/objects';
import { callerCondition } from '../filters/condition';
import { constrain } from '../plan/callbacks';
import { pathsBelow } from '../plan/paths';
import { blankPlan, type Load, mapPlans, type Plan, revise } from '../plan/plan';

/** The parts that say which query a plan is, and not what it was told. */
type Identity = 'model' | 'link' | 'depth' | 'breadth' | 'origin' | 'pivot';

export function withRelationConstraints(plan: Plan, link: Link): Plan {
  const subject = `The \`constraints\` of ${nameOf(link)}`;
  return merge(
    constrain(subject, blankPlan(plan.model, link, plan.depth), link.definition.constraints),
    plan,
  );
}

/** The caller's conditions narrow the relation's own, at every depth. Its order comes first, and its limit wins. */
function merge(base: Plan, own: Plan): Plan {
  const condition = callerCondition(base);
  const aliases = own.aggregates.map(({ column }) => column.name);
  // The type lists every part, so that a new one cannot be forgotten here.
  const parts: Omit<Plan, Identity> = {
    where: own.where,
    requiredConditions: [
      ...base.requiredConditions,
      ...(condition ? [condition] : []),
      ...own.requiredConditions,
    ],
    liftedScopes:
      own.liftedScopes === 'all' || base.liftedScopes === 'all'
        ? 'all'
        : [...base.liftedScopes, ...own.liftedScopes],
    unscoped: own.unscoped,
    trashed: own.trashed === 'without' ? base.trashed : own.trashed,
    orders: [...own.orders, ...base.orders],
    limit: own.limit ?? base.limit,
    offset: own.offset ?? base.offset,
    selected: (base.selected ?? own.selected) && union(base.selected, own.selected),
    pivotColumns: (base.pivotColumns ?? own.pivotColumns) && union(base.pivotColumns, own.pivotColumns),
    aggregates: [
      ...base.aggregates.filter(({ column }) => !aliases.includes(column.name)),
      ...own.aggregates,
    ],
    loads: mergeLoads(loadsWithout(base.loads, own.without), own.loads),
    without: [...base.without, ...own.without],
    lock: own.lock ?? base.lock,
    timeoutMs: own.timeoutMs ?? base.timeoutMs,
    primary: own.primary || base.primary,
    allRows: own.allRows,
  };
  return revise(own, parts);
}

function mergeLoads(base: readonly Load[], own: readonly Load[]): Load[] {
  const merged = own.map((load) => {
    const other = base.find(({ relation }) => relation === load.relation);
    return other ? mapPlans(load, (plan, index) => merge(other.subqueries[index].plan as Plan, plan)) : load;
  });
  return [...base.filter((load) => !own.some(({ relation }) => relation === load.relation)), ...merged];
}

function loadsWithout(loads: readonly Load[], paths: readonly string[]): readonly Load[] {
  if (paths.length === 0) return loads;
  return loads
    .filter(({ relation }) => !paths.includes(relation.name))
    .map((load) =>
      mapPlans(load, (plan) =>
        revise(plan, { loads: loadsWithout(plan.loads, pathsBelow(load.relation.name, paths)) }),
      ),
    );
}
