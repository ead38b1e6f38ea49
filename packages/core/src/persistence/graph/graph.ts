import { changedColumns } from '../../entities/tracking/changes';
import { pivotEdits, settlePivot } from '../../entities/tracking/pivot-values';
import { readField, readValues } from '../../entities/access/read-entity';
import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import { type Link, nameOf } from '../../model/relation';
import type { Plan } from '../../query/plan/plan';
import type { Properties } from '../../support/objects';
import {
  hasMovedOn,
  type Holding,
  holdingsOf,
  pointAt,
  pointerToOwner,
  remember,
  rowIdentity,
} from './children';
import { storeThroughMapper } from '../entities/dispatch';
import { linkTo } from './foreign-keys';
import { type Edge, edgesOf, ownersOf } from './graph-paths';
import { PivotWriter, type Pair, type WantedLink } from './pivot-writer';
import { type Removal, removeEntities } from '../entities/remove';
import type { WriteOperation } from '../write-operation';

/** The entities that the owners' belongs-to or morph-to points at through this link. */
function targetsOf(link: Link, owners: readonly object[]): object[] {
  const targets = holdingsOf(link.owner, link, owners).flatMap(({ current }) => current);
  const relation = link.owner.relation(link.definition.name);
  return [...new Set(targets)].filter((target) => linkTo(relation, target).target === link.target);
}

function isClean(model: Model, entity: object): boolean {
  const member = model.modelOf(entity);
  return changedColumns(member, readValues(member, entity), trackerOf(model).get(entity)).length === 0;
}

/** Stores entities with their relations: first what they point at, then themselves, then what points at them. */
export class GraphStore {
  readonly #stored = new Set<object>();

  constructor(private readonly operation: WriteOperation) {}

  async store(graph: Plan, entities: readonly object[]): Promise<void> {
    if (entities.length === 0) return;
    const { model } = graph;
    for (const entity of entities) model.modelOf(entity);
    const edges = edgesOf(graph);
    for (const { link, below } of edges) {
      if (link.holder === 'owner') await this.store(below, targetsOf(link, ownersOf(link, entities)));
    }
    // An entity that the graph reaches twice is stored again only if it has changed in between.
    const due = entities.filter((entity) => !this.#stored.has(entity) || !isClean(model, entity));
    for (const entity of due) this.#stored.add(entity);
    await storeThroughMapper(this.operation, model, due);

    for (const edge of edges) {
      const { link } = edge;
      if (link.holder === 'owner') continue;
      const holdings = holdingsOf(link.owner, link, ownersOf(link, entities));
      await (link.holder === 'target'
        ? this.#storeChildren(edge, holdings)
        : this.#storeLinked(edge, holdings));
      for (const { owner, current } of holdings) remember(this.operation, link, owner, current);
    }
  }

  async #storeChildren({ link, below }: Edge, holdings: readonly Holding[]): Promise<void> {
    const { target } = link;
    const children = holdings.flatMap(({ current }) => current);
    const kept = new Set(children.map((child) => rowIdentity(target, child)));
    const dropped = holdings.flatMap(({ owner, original }) =>
      original.filter(
        (child) =>
          trackerOf(target).get(child) &&
          !kept.has(rowIdentity(target, child)) &&
          !hasMovedOn(link, child, owner),
      ),
    );
    // Removing comes first, so that a replacement can take over a unique value.
    if (link.definition.saveStrategy === 'replace' && dropped.length > 0)
      await removeEntities(this.operation, target, dropped, 'remove');

    for (const { owner, current, original } of holdings) {
      const known = new Set(original);
      const added = current.filter((child) => !known.has(child));
      const pointers = added.length > 0 ? pointerToOwner(link, owner) : [];
      for (const child of added) pointAt(this.operation, link, child, pointers, false);
    }
    await this.store(below, children);
  }

  async #storeLinked({ link, below }: Edge, holdings: readonly Holding[]): Promise<void> {
    await this.store(below, [...new Set(holdings.flatMap(({ current }) => current))]);
    const links = new PivotWriter(this.operation, link);
    const { model } = links.pivot;
    const wanted: (WantedLink & { pivot: unknown })[] = [];
    const dropped: Pair[] = [];
    for (const { owner, current, original } of holdings) {
      const ownerKey = links.ownerKey(owner);
      const pairOf = (entity: object): Pair => [...ownerKey, ...links.targetKey(entity)];
      const before = new Map(original.map(pairOf).map((pair) => [links.keyOf(pair), pair]));
      const now = new Set<unknown>();
      for (const entity of current) {
        const pair = pairOf(entity);
        const pivot = readField(link.target.modelOf(entity), entity, 'pivot');
        const linked = before.has(links.keyOf(pair));
        const values = linked ? pivotEdits(model, pivot) : pivot;
        if (!linked || values !== undefined) wanted.push({ pair, values, pivot });
        now.add(links.keyOf(pair));
      }
      for (const [key, pair] of before) if (!now.has(key)) dropped.push(pair);
    }
    if (link.definition.saveStrategy !== 'add') await links.remove((await links.find(dropped)).flat());
    await links.ensure(wanted);
    for (const { pivot, values } of wanted)
      if (pivot) settlePivot(this.operation, model, pivot, values as Properties);
  }
}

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
  const edges = edgesOf(graph);
  // What was never stored, or is already gone, has no row to remove.
  const stored = ({ target }: Link, related: readonly object[]): object[] =>
    [...new Set(related)].filter((entity) => trackerOf(target).get(entity));

  for (const { link, below } of edges) {
    if (link.holder === 'owner') continue;
    const holdings = holdingsOf(link.owner, link, ownersOf(link, entities));
    if (link.holder === 'target') {
      const children = holdings.flatMap(({ owner, current }) =>
        stored(link, current).filter((child) => !hasMovedOn(link, child, owner)),
      );
      await removeGraph(operation, below, children, removal);
      continue;
    }
    if (below.loads.length > 0) {
      throw new InvalidQueryError(
        `Removing ${nameOf(link)} removes its links and leaves its targets, so the path cannot go on below it.`,
      );
    }
    const links = new PivotWriter(operation, link);
    const pairs = holdings.flatMap(({ owner, current, original }) =>
      stored(link, [...original, ...current]).map((entity) => [
        ...links.ownerKey(owner),
        ...links.targetKey(entity),
      ]),
    );
    await links.remove((await links.find(pairs)).flat());
    for (const { owner } of holdings) remember(operation, link, owner, []);
  }
  await removeEntities(operation, model, entities, removal);
  for (const { link, below } of edges) {
    if (link.holder === 'owner')
      await removeGraph(operation, below, stored(link, targetsOf(link, ownersOf(link, entities))), removal);
  }
}
