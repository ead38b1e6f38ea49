import type { Relation } from '../../model/relation';
import { type Load, type Plan, revise } from '../plan/plan';
import { blankSubqueries } from './subqueries';

/** Adds the relations marked `eager`. One that is already on the `trail` is left out, or a cycle would never end. */
export function withEagerLoads(plan: Plan, trail: readonly Relation[]): Plan {
  let { loads } = plan;
  for (const relation of plan.model.relations.values()) {
    const { name, definition } = relation;
    if (!definition.eager || trail.includes(relation) || plan.without.includes(name)) continue;
    if (loads.some((load) => load.relation === relation)) continue;
    loads = [
      ...loads,
      { relation, subqueries: blankSubqueries(relation, { depth: trail.length, breadth: 1 }) },
    ];
  }
  if (plan.without.length > 0) loads = loads.map((load) => leaveOutBelow(load, plan.without));
  return loads === plan.loads ? plan : revise(plan, { loads });
}

export function withoutEagerLoads(plan: Plan): Plan {
  return revise(plan, { without: [...plan.model.relations.keys()] });
}

/** Hands `a.b` down to the load of `a`, which may have been added after `without` was called. */
function leaveOutBelow({ relation, subqueries }: Load, paths: readonly string[]): Load {
  const prefix = `${relation.name}.`;
  const rests = paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
  return {
    relation,
    subqueries: subqueries.map(({ branch, plan }) => ({
      branch,
      plan: plan && revise(plan, { without: [...plan.without, ...rests] }),
    })),
  };
}
