import { listOf } from '../../../entities/access/collections';
import { readValues } from '../../../entities/access/read-entity';
import { followWrite, relationState } from '../../../entities/relation-state';
import { changedColumns } from '../../../entities/tracking/changes';
import { trackerOf } from '../../../entities/tracking/tracker';
import { InvalidValueError } from '../../../errors';
import { nameOf, removesOrphans } from '../../../model/relation';
import { rowIdentity } from '../../../persistence/entities/pending-row';
import type { ChangeSet } from '../../../persistence/graph/change-set';
import type { Edge } from '../../../persistence/graph/graph-paths';
import type { Holding } from '../../../persistence/graph/holding';
import { hasMovedOn } from '../../../persistence/graph/orphans';
import { ownerReference } from '../../../persistence/graph/references';
import type { RelationCall } from '../../../persistence/graph/relation-writes';
import { writeChanges } from '../../../persistence/graph/write-changes';
import { keyOn } from '../../../persistence/rows/unique-keys';
import { withoutEagerLoads } from '../../../query/loads/eager-loads';
import { atMostOne, revise } from '../../../query/plan/plan';
import { resolvePlan } from '../../../query/scopes/resolve-plan';
import { everyEntity, read, readingOf } from '../../../reading/read';
import { planOfOwner } from '../../relation-plan';

export function diff({ link, below }: Edge, holdings: readonly Holding[], changes: ChangeSet): void {
  for (const holding of holdings) {
    const { owner, state } = holding;
    for (const child of state.current) link.target.modelOf(child);
    for (const child of state.added) changes.arrivals.push([child, link]);
    const pointed = new Set(state.added);
    if (changesUniqueKey(holding))
      for (const child of state.current)
        if (!pointed.has(child) && !hasMovedOn(holding, child)) pointed.add(child);
    for (const child of pointed) changes.point(child, { link, owner, forced: false });
  }
  if (removesOrphans(link)) changes.stages.push({ link, holdings });
  changes.addGraph(
    below,
    holdings.flatMap(({ state }) => state.current),
  );
}

/** Whether the children hang from a unique field that this call changes. They follow a primary key by themselves. */
function changesUniqueKey({ link, model, owner, ownerRow }: Holding): boolean {
  const { ownerColumns } = link;
  if (ownerColumns.every(({ field }) => field.primary) || !keyOn(model, ownerColumns)) return false;
  return (
    ownerRow !== undefined &&
    changedColumns(model, readValues(model, owner), ownerRow).some((column) => ownerColumns.includes(column))
  );
}

export async function add(call: RelationCall, related: unknown): Promise<void> {
  const { operation, model, owner, relation, link } = call;
  const { target, many } = link;
  const children = [...new Set(listOf(target, related))] as object[];
  if (!many && children.length !== 1)
    throw new InvalidValueError(`${nameOf(link)} holds one entity, so add takes one.`);
  // A child that already has a row may be in the list as another instance.
  const rows = new Set(children.map((child) => rowIdentity(target, child)));
  const allNew = children.every((child) => rows.has(child));
  const replaced = !many && removesOrphans(link) ? await occupantsOf(call) : [];

  await writeChanges(operation, (changes) => {
    changes.references.push(...ownerReference(link, owner));
    for (const child of children) changes.point(child, { link, owner, forced: true });
    const state = {
      current: children,
      original: replaced,
      added: children,
      removed: replaced,
      changed: true,
    };
    const ownerRow = trackerOf(model).get(owner);
    if (replaced.length > 0)
      changes.stages.push({ link, holdings: [{ link, model, relation, owner, ownerRow, state }] });
    changes.store(target, children);
  });
  const isAdded = (child: object): boolean =>
    rows.has(child) || (!allNew && rows.has(rowIdentity(target, child)));
  followWrite(operation, model, owner, relation, (list) =>
    many ? list.filter((child) => !isAdded(child)).concat(children) : children,
  );
}

/** The rows that a has-one would load ahead of a new one. With an order of its own, that is the row that it holds now. */
async function occupantsOf({ model, owner, relation, link }: RelationCall): Promise<object[]> {
  const plan = revise(withoutEagerLoads(planOfOwner(link, model, owner)), { primary: true });
  const resolved = resolvePlan(plan);
  const found = await read(() => readingOf(resolved.orders.length > 0 ? atMostOne(plan) : plan), everyEntity);
  // The instance that the caller has is the one to be told of its removal.
  const [loaded] = relationState(model, owner, relation)?.original ?? [];
  const row = loaded && trackerOf(link.target).get(loaded) && rowIdentity(link.target, loaded);
  return found.map((child) => (rowIdentity(link.target, child) === row ? loaded : child));
}
