import type { LinkKind } from '../../../model/branch-kind';
import { type Link, removesOrphans } from '../../../model/relation';
import { hasMovedOn } from '../../../persistence/graph/orphans';
import { removeGraph, withRows } from '../../../persistence/graph/remove-graph';
import { atMostOne, type ResolvedPlan, withTieBreakers } from '../../../query/plan/plan';
import type { KeySet } from '../../key-set';
import { type Groups, loadByKeys, loadLink } from '../../load-link';
import type { Fetched, LoadRequest } from '../../load-node';
import { planOfOwner } from '../../relation-plan';
import { add, diff } from './writes';

/** Has-one, has-many and their polymorphic forms: the targets point at the owner. */
export const has: LinkKind = {
  ownerColumns: (link) => link.ownerColumns,
  load: (link, request) => loadLink(link, request, link.many ? loadByKeys : loadFirst),
  query(link, model, owner) {
    const plan = planOfOwner(link, model, owner);
    return link.many ? plan : atMostOne(plan);
  },
  targetsFirst: false,
  saveStrategy: 'add',
  pointingAtOwner: ({ target, targetColumns, fixed }) => ({ model: target, columns: targetColumns, fixed }),
  isEdited: (link, { added, removed }) => added.length > 0 || (removed.length > 0 && removesOrphans(link)),
  diff,
  remove({ link, below }, holdings, operation, removal) {
    const children = holdings.flatMap((holding) =>
      withRows(link, holding.state.current).filter((child) => !hasMovedOn(holding, child)),
    );
    return removeGraph(operation, below, children, removal);
  },
  writes: { add },
  writtenModel: (link) => link.target,
};

/** Several rows may match a has-one. It holds the first by its order, or else by key. */
function loadFirst(link: Link, plan: ResolvedPlan, owners: KeySet, request: LoadRequest): Fetched<Groups> {
  return loadByKeys(link, plan.orders.length > 0 ? atMostOne(plan) : withTieBreakers(plan), owners, request);
}
