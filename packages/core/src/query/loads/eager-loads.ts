import type { Model } from '../../model/model';
import { inheritedBranches, type Relation } from '../../model/relation';
import { memoize } from '../../support/memoize';
import { groupBy } from '../../support/objects';
import { pathsBelow } from '../plan/paths';
import { type Load, mapPlans, type Plan, revise } from '../plan/plan';
import { unscoped } from '../scopes/scopes';
import { blankSubqueries } from './subqueries';

/** The relations marked `eager`: the class's own, and then those of its subclasses, each for that subclass's rows. */
export const eagerRelationsOf = memoize((model: Model): Relation[] => {
  const own = [...model.relations.values()].filter(({ definition }) => definition.eager);
  const below = model.family
    .slice(1)
    .flatMap((member) =>
      [...member.relations.values()].filter(
        ({ name, owner, definition }) =>
          owner === member &&
          definition.eager &&
          definition.kind !== 'inherit' &&
          !own.some((other) => other.name === name),
      ),
    );
  const inherited = Array.from(
    groupBy(below, ({ name }) => name),
    ([name, relations]): Relation => ({
      name,
      owner: model,
      definition: relations[0].definition,
      branches: relations.flatMap(inheritedBranches),
      partial: true,
    }),
  );
  return [...own, ...inherited];
});

/**
 * Adds the eager relations, and hands down what holds for the whole tree. Each eager relation loads once on a
 * path, which `trail` is, or a cycle would never end.
 */
export function withEagerLoads<Given extends Plan>(plan: Given, trail: readonly Relation[]): Given {
  let { loads } = plan;
  for (const relation of eagerRelationsOf(plan.model)) {
    const { name, definition } = relation;
    if (plan.without.includes(name) || trail.some((step) => step.definition === definition)) continue;
    if (loads.some((load) => load.relation.name === name)) continue;
    loads = [
      ...loads,
      { relation, subqueries: blankSubqueries(relation, { depth: trail.length, breadth: 1 }) },
    ];
  }
  if (plan.without.length > 0) loads = loads.map((load) => leaveOutBelow(load, plan.without));
  if (plan.unscoped) loads = loads.map((load) => mapPlans(load, unscoped));
  return loads === plan.loads ? plan : revise(plan, { loads });
}

export function withoutEagerLoads(plan: Plan): Plan {
  return revise(plan, { without: eagerRelationsOf(plan.model).map(({ name }) => name) });
}

/** Hands `a.b` down to the load of `a`, which may have been added after `without` was called. */
function leaveOutBelow(load: Load, paths: readonly string[]): Load {
  const rests = pathsBelow(load.relation.name, paths);
  return mapPlans(load, (plan) => revise(plan, { without: [...plan.without, ...rests] }));
}
