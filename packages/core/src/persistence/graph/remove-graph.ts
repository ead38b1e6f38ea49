import { rawOf, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Link } from '../../model/relation';
import type { Plan } from '../../query/plan/plan';
import { type Removal, removeEntities } from '../entities/remove';
import type { WriteOperation } from '../write-operation';
import { edgesOf } from './graph-paths';
import { holdingOf } from './holding';

/** The reverse of storing: first what points at the entities, then themselves, then what they point at. */
export async function removeGraph(
  operation: WriteOperation,
  graph: Plan,
  entities: readonly object[],
  removal: Removal,
): Promise<void> {
  if (entities.length === 0) return;
  const { model } = graph;
  for (const entity of entities) model.modelOf(entity);
  const removeEdges = async (targetsFirst: boolean): Promise<void> => {
    for (const edge of edgesOf(graph)) {
      const { link } = edge;
      if (link.kind.targetsFirst !== targetsFirst) continue;
      const holdings = entities.flatMap((owner) => holdingOf(link, owner) ?? []);
      await link.kind.remove(edge, holdings, operation, removal);
    }
  };
  await removeEdges(false);
  await removeEntities(operation, model, entities, removal);
  await removeEdges(true);
}

/** What was never stored, or is already gone, has no row to remove. */
export function withRows({ target }: Link, entities: readonly object[]): object[] {
  return [...new Set(entities)].filter((entity) => target.modelOf(entity) && trackerOf(target).get(entity));
}

/** Restores the entities, and those of their loaded relatives that are trashed. A link that was deleted stays deleted. */
export async function restoreGraph(
  operation: WriteOperation,
  graph: Plan,
  entities: readonly object[],
  isRoot = true,
): Promise<void> {
  if (entities.length === 0) return;
  const { model } = graph;
  const isTrashed = (entity: object): boolean =>
    model.deletedAt !== undefined &&
    (rawOf(trackerOf(model).get(entity) as Snapshot, model.deletedAt) ?? null) !== null;
  const restoreEdges = async (targetsFirst: boolean): Promise<void> => {
    for (const { link, below } of edgesOf(graph)) {
      if (link.kind.targetsFirst !== targetsFirst) continue;
      const related = entities.flatMap((owner) => holdingOf(link, owner)?.state.current ?? []);
      const own = related.filter(
        (entity) => entity instanceof (link.target.definition.entity as new () => object),
      );
      await restoreGraph(operation, below, withRows(link, own), false);
    }
  };
  await restoreEdges(true);
  const due = isRoot ? entities : entities.filter(isTrashed);
  if (due.length > 0) await removeEntities(operation, model, due, 'restore');
  await restoreEdges(false);
}
