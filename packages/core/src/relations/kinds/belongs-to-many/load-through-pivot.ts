import type { Link, Pivot } from '../../../model/relation';
import { type ResolvedPlan, revise, rowOperand } from '../../../query/plan/plan';
import { fetchByKeys, isCollated } from '../../fetch-rows';
import { KeySet } from '../../key-set';
import { fetchBelowDistinct, type Groups } from '../../load-link';
import { loadNode, type LoadRequest } from '../../load-node';
import { routeOf } from '../../route';
import { inTurn } from '../../siblings';

/** The links first and then each target once, for a pivot that cannot be joined. */
export async function loadThroughPivot(
  link: Link,
  plan: ResolvedPlan,
  owners: KeySet,
  { trail, context, fetchBelow }: LoadRequest,
): Promise<() => Groups> {
  const route = routeOf(plan, context.route);
  const node = loadNode(revise(plan, { pivot: undefined }), trail, link.targetColumns);
  const groups: Groups = new Array<unknown[] | undefined>(owners.size);
  const { model, ownerColumns, targetColumns } = link.pivot as Pivot;
  const selection = {
    plan: revise(plan.pivot as ResolvedPlan, { orders: [] }),
    outputs: targetColumns.map(rowOperand),
  };
  const links = await inTurn(context, model.connection, route, () =>
    fetchByKeys(selection, ownerColumns.map(rowOperand), owners, route),
  );
  const targets = new KeySet(link.targetColumns);
  const targetOfLink = targets.addRows(links.rows, targetColumns, [...targetColumns.keys()]);
  if (targets.size === 0) return () => groups;

  const operands = link.targetColumns.map(rowOperand);
  const { rows, keys } = await inTurn(context, plan.model.connection, route, () =>
    fetchByKeys(node, operands, targets, route),
  );
  const assemble = await (isCollated(operands)
    ? fetchBelowDistinct(node, rows, fetchBelow)
    : fetchBelow(node, rows));

  // The links of each target as a chain of indexes, so that walking the targets keeps their order in every list.
  const firstLink = new Int32Array(targets.size).fill(-1);
  const nextLink = new Int32Array(targetOfLink.length);
  targetOfLink.forEach((target, index) => {
    if (target < 0) return;
    nextLink[index] = firstLink[target];
    firstLink[target] = index;
  });
  return () => {
    assemble().forEach((entity, index) => {
      for (let at = firstLink[keys[index]]; at >= 0; at = nextLink[at])
        (groups[links.keys[at]] ??= []).push(entity);
    });
    return groups;
  };
}
