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
