import { followWrite, relationState } from '../../../entities/relation-state';
import { settlePivot } from '../../../entities/tracking/pivot-values';
import type { MatchKey } from '../../../fields/codec';
import { rowIdentity } from '../../../persistence/entities/pending-row';
import type { RelationCall } from '../../../persistence/graph/relation-writes';
import { inList } from '../../../query/filters/condition';
import { pivotOperand, requiring, revise } from '../../../query/plan/plan';
import { everyEntity, read, readingOf } from '../../../reading/read';
import type { Properties } from '../../../support/objects';
import { planOfOwner } from '../../relation-plan';
import { pivotOf } from './diff';
import type { Pair, PivotWriter, WantedLink } from './pivot-writer';

/** A link as the caller named it: by entity or by key. */
export interface NamedLink extends WantedLink {
  readonly related: unknown;
}

/** Keeps a loaded many-to-many in step with the links that were just written. */
export async function followLinks(
  call: RelationCall,
  links: PivotWriter,
  linked: readonly NamedLink[],
  gone: readonly Pair[],
): Promise<void> {
  const { operation, model, owner, relation } = call;
  const current = relationState(model, owner, relation)?.current;
  if (!current) return;
  const keyOf = linkKeys(call, links);
  const listed = new Map(current.map((entity) => [keyOf(entity), entity]));
  const added = new Map<MatchKey | undefined, object>();
  const unknown: Pair[] = [];
  for (const { pair, related } of linked) {
    const entity = listed.get(links.keyOf(pair)) ?? (links.isEntity(related) ? related : undefined);
    if (entity) added.set(links.keyOf(pair), entity);
    else unknown.push(pair);
  }
  for (const entity of await fetchTargets(call, links, unknown))
    if (!added.has(keyOf(entity))) added.set(keyOf(entity), entity);

  const removed = new Set<MatchKey | undefined>(gone.map((pair) => links.keyOf(pair)));
  followWrite(operation, model, owner, relation, (list) => {
    const kept = list.filter((entity) => !removed.has(keyOf(entity)));
    const keys = new Set(kept.map(keyOf));
    return [...kept, ...[...added].flatMap(([key, entity]) => (keys.has(key) ? [] : [entity]))];
  });
  followPivots(call, links, linked);
}

export function followPivots(call: RelationCall, links: PivotWriter, written: readonly WantedLink[]): void {
  const { operation, model, owner, relation, link } = call;
  const keyOf = linkKeys(call, links);
  const valuesByKey = new Map<MatchKey | undefined, unknown>(
    written.map(({ pair, values }) => [links.keyOf(pair), values]),
  );
  for (const entity of relationState(model, owner, relation)?.current ?? []) {
    const pivot = pivotOf(link, entity) as Properties | undefined;
    const values = pivot && (valuesByKey.get(keyOf(entity)) as Properties | undefined);
    if (!values) continue;
    // A hidden field is in `pivot` only if `withPivot` named it.
    const shown = Object.fromEntries(
      Object.entries(values).filter(
        ([name]) => name in pivot || !links.pivot.model.column(name).field.hidden,
      ),
    );
    const merged = { ...pivot, ...shown };
    settlePivot(operation, links.pivot.model, merged, shown, pivot);
    operation.set(link.target.modelOf(entity), entity, 'pivot', merged);
  }
}

/** Gives the key of an entity's link; `undefined` for one that has no key yet. */
function linkKeys(
  { owner, link }: RelationCall,
  links: PivotWriter,
): (entity: object) => MatchKey | undefined {
  const ownerKey = links.ownerKey(owner);
  const known = new Map<object, MatchKey | undefined>();
  return (entity) => {
    if (!known.has(entity))
      known.set(
        entity,
        rowIdentity(link.target, entity) === entity
          ? undefined
          : links.keyOf([...ownerKey, ...links.targetKey(entity)]),
      );
    return known.get(entity);
  };
}

async function fetchTargets(
  { model, owner, link }: RelationCall,
  { pivot }: PivotWriter,
  pairs: readonly Pair[],
): Promise<object[]> {
  if (pairs.length === 0) return [];
  const lists = pivot.targetColumns.map((_, index) =>
    pairs.map((pair) => pair[pivot.ownerColumns.length + index]),
  );
  const plan = requiring(
    revise(planOfOwner(link, model, owner), { primary: true }),
    inList(link.target, pivot.targetColumns.map(pivotOperand), lists),
  );
  return read(() => readingOf(plan), everyEntity);
}
