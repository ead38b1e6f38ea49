import type { Relation } from '../../model/relation';
import type { TreeNode } from '../api/results';
import { checkDepth } from '../plan/limits';
import { type Plan, revise } from '../plan/plan';
import { resolvePlan } from '../scopes/resolve-plan';
import { withEagerLoads } from './eager-loads';

/** What a plan will load, eager relations and relation-level constraints included. */
export function treeOf(plan: Plan, trail: readonly Relation[] = []): Record<string, TreeNode> {
  checkDepth(trail.length);
  const { loads } = withEagerLoads(resolvePlan(revise(plan, { liftedScopes: 'all' })), trail);
  const nodes = loads.map(({ relation, subqueries }): [string, TreeNode] => {
    const targets = subqueries.flatMap(({ plan: target }) => target ?? []);
    const children = targets.map((target) => treeOf(target, [...trail, relation]));
    const { name, definition } = relation;
    return [
      name,
      {
        name,
        kind: definition.kind,
        targets: targets.map(({ model }) => model.name),
        children: Object.assign({}, ...children) as TreeNode['children'],
      },
    ];
  });
  return Object.fromEntries(nodes);
}
