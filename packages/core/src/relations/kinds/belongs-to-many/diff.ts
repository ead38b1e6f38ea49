import { readField } from '../../../entities/access/read-entity';
import { markStored, type RelationState } from '../../../entities/relation-state';
import { pivotEdits, settlePivot } from '../../../entities/tracking/pivot-values';
import { InvalidQueryError } from '../../../errors';
import { type Link, nameOf, type Pivot, removesOrphans } from '../../../model/relation';
import { lacksKey } from '../../../persistence/entities/foreign-keys';
import type { ChangeSet, Progress, Task } from '../../../persistence/graph/change-set';
import type { Edge } from '../../../persistence/graph/graph-paths';
import type { Holding } from '../../../persistence/graph/holding';
import { withRows } from '../../../persistence/graph/remove-graph';
import type { WriteOperation } from '../../../persistence/write-operation';
import { groupBy, type Properties } from '../../../support/objects';
import { type Pair, PivotWriter, type WantedLink } from './pivot-writer';

export function hasLinkEdits(link: Link, { current, added, removed }: RelationState): boolean {
  const { model } = link.pivot as Pivot;
  return (
    added.length > 0 ||
    (removed.length > 0 && removesOrphans(link)) ||
    current.some((entity) => pivotEdits(model, pivotOf(link, entity)) !== undefined)
  );
}

export function diffLinks({ link, below }: Edge, holdings: readonly Holding[], changes: ChangeSet): void {
  for (const { state } of holdings) for (const entity of state.added) changes.arrivals.push([entity, link]);
  changes.addGraph(below, [...new Set(holdings.flatMap(({ state }) => state.current))]);
  const { connection, table } = (link.pivot as Pivot).model;
  const task = changes.task(
    JSON.stringify([connection.name, table.schema, table.name]),
    () => new LinkChanges(changes.progress),
  );
  for (const holding of holdings) task.holdings.add(holding);
}

export function pivotOf({ target }: Link, entity: object): unknown {
  return readField(target.modelOf(entity), entity, 'pivot');
}

interface Edits {
  readonly links: PivotWriter;
  readonly wanted: (WantedLink & { readonly pivot: unknown; readonly isNew: boolean })[];
  readonly dropped: Pair[];
}

/** The changes to one pivot table, through however many relations. All of its removals go before its additions. */
class LinkChanges implements Task {
  readonly holdings = new Set<Holding>();

  constructor(private readonly progress: Progress) {}

  pointsAt(): object[] {
    return [...this.holdings].flatMap(({ owner, state }) => [owner, ...state.current]);
  }

  async run(operation: WriteOperation): Promise<void> {
    const due = [...this.holdings].filter((holding) => !this.progress.written.has(holding));
    const edits = Array.from(
      groupBy(due, ({ link }) => link),
      ([link, own]) => editsOf(new PivotWriter(operation, link), own),
    );
    // A link that was taken out of one list and put into another is the same row, and keeps its values.
    const kept = new Set(
      edits.length > 1
        ? edits.flatMap(({ links, wanted }) =>
            wanted.flatMap(({ pair, isNew }) => (isNew ? [links.rowOf(pair)] : [])),
          )
        : [],
    );
    for (const { links, dropped } of edits) {
      const gone = kept.size > 0 ? dropped.filter((pair) => !kept.has(links.rowOf(pair))) : dropped;
      await links.remove((await links.find(gone)).flat());
    }
    for (const { links, wanted } of edits) {
      await links.ensure(wanted);
      for (const { pivot, values } of wanted)
        if (pivot) settlePivot(operation, links.pivot.model, pivot, (values ?? {}) as Properties);
    }
    for (const holding of due) this.progress.written.add(holding);
  }
}

/** Links are compared by their keys, since a copy or a reload of a target is the same link. */
function editsOf(links: PivotWriter, holdings: readonly Holding[]): Edits {
  const { link } = links;
  const edits: Edits = { links, wanted: [], dropped: [] };
  for (const { owner, state } of holdings) {
    const ownerKey = links.ownerKey(owner);
    const pairOf = (entity: object): Pair => [...ownerKey, ...links.targetKey(entity)];
    const hasRow = (entity: object): boolean => !lacksKey(link.target, entity, link.targetColumns);
    const before = new Map(
      state.original
        .filter(hasRow)
        .map(pairOf)
        .map((pair) => [links.keyOf(pair), pair]),
    );
    const now = new Set<unknown>();
    for (const entity of state.current) {
      const pair = pairOf(entity);
      const pivot = pivotOf(link, entity);
      const isNew = !before.has(links.keyOf(pair));
      const values = isNew ? pivot : pivotEdits(links.pivot.model, pivot);
      if (isNew || values !== undefined) edits.wanted.push({ pair, values, pivot, isNew });
      now.add(links.keyOf(pair));
    }
    if (removesOrphans(link)) for (const [key, pair] of before) if (!now.has(key)) edits.dropped.push(pair);
  }
  return edits;
}

/** Removes the links that were loaded, and leaves their targets. */
export async function removeLinks(
  { link, below }: Edge,
  holdings: readonly Holding[],
  operation: WriteOperation,
): Promise<void> {
  if (below.loads.length > 0) {
    throw new InvalidQueryError(
      `Removing ${nameOf(link)} removes its links and leaves its targets, so the path cannot go on below it.`,
    );
  }
  const links = new PivotWriter(operation, link);
  const pairs = holdings.flatMap(({ owner, state }) =>
    withRows(link, [...state.original, ...state.current]).map((entity) => [
      ...links.ownerKey(owner),
      ...links.targetKey(entity),
    ]),
  );
  await links.remove((await links.find(pairs)).flat());
  for (const { model, owner, relation } of holdings) markStored(operation, model, owner, relation, []);
}
