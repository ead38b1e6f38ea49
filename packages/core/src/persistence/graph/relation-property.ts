import { settlePivot } from '../../entities/tracking/pivot-values';
import { readField } from '../../entities/access/read-entity';
import { relatedOf } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { MatchKey } from '../../fields/codec';
import type { Model } from '../../model/model';
import type { Link } from '../../model/relation';
import { inList } from '../../query/filters/condition';
import { requiring, pivotOperand, revise } from '../../query/plan/plan';
import { everyEntity, read, readingOf } from '../../reading/read';
import { entitiesIn, wrapList } from '../../relations/collections';
import { relationPlan } from '../../relations/relation-plan';
import type { Properties } from '../../support/objects';
import { remember, rowIdentity } from './children';
import type { PivotWriter, Pair, WantedLink } from './pivot-writer';
import type { WriteOperation } from '../write-operation';

/** A link as the caller named it: by entity or by key. */
export interface NamedLink extends WantedLink {
  readonly related: unknown;
}

/** Keeps one entity's relation property in step with the writes of that relation, if it is loaded. */
export class RelationProperty {
  readonly #name: string;

  constructor(
    private readonly operation: WriteOperation,
    private readonly model: Model,
    private readonly owner: object,
    private readonly link: Link,
  ) {
    this.#name = link.definition.name;
  }

  addChildren(children: readonly object[]): void {
    const { target, many } = this.link;
    const added = new Set(children.map((child) => rowIdentity(target, child)));
    this.#change((list) => [
      ...list.filter((child) => many && !added.has(rowIdentity(target, child))),
      ...new Set(children),
    ]);
  }

  async followLinks(links: PivotWriter, linked: readonly NamedLink[], gone: readonly Pair[]): Promise<void> {
    const current = this.#current();
    if (!current) return;
    const keyOf = this.#keys(links);
    const listed = new Map(current.map((entity) => [keyOf(entity), entity]));
    const added = new Map<MatchKey | undefined, object>();
    const unknown: Pair[] = [];
    for (const { pair, related } of linked) {
      const entity = listed.get(links.keyOf(pair)) ?? (links.isEntity(related) ? related : undefined);
      if (entity) added.set(links.keyOf(pair), entity);
      else unknown.push(pair);
    }
    for (const entity of await this.#fetch(links, unknown))
      if (!added.has(keyOf(entity))) added.set(keyOf(entity), entity);

    const removed = new Set<MatchKey | undefined>(gone.map((pair) => links.keyOf(pair)));
    this.#change((list) => {
      const kept = list.filter((entity) => !removed.has(keyOf(entity)));
      const keys = new Set(kept.map(keyOf));
      return [...kept, ...[...added].flatMap(([key, entity]) => (keys.has(key) ? [] : [entity]))];
    });
    this.followPivots(links, linked);
  }

  followPivots(links: PivotWriter, written: readonly WantedLink[]): void {
    const { operation, link } = this;
    const keyOf = this.#keys(links);
    const valuesByKey = new Map<MatchKey | undefined, unknown>(
      written.map(({ pair, values }) => [links.keyOf(pair), values]),
    );
    for (const entity of this.#current() ?? []) {
      const member = link.target.modelOf(entity);
      const pivot = readField(member, entity, 'pivot') as Properties | undefined;
      const values = pivot && (valuesByKey.get(keyOf(entity)) as Properties | undefined);
      if (!values) continue;
      const merged = {
        ...pivot,
        ...Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)),
      };
      settlePivot(operation, links.pivot.model, merged, values, pivot);
      operation.set(member, entity, 'pivot', merged);
    }
  }

  #current(): object[] | undefined {
    const value = readField(this.model, this.owner, this.#name);
    return value === undefined ? undefined : entitiesIn(this.link, value);
  }

  /** Gives the key of an entity's link; `undefined` for one that has no key yet. */
  #keys(links: PivotWriter): (entity: object) => MatchKey | undefined {
    const ownerKey = links.ownerKey(this.owner);
    return (entity) =>
      rowIdentity(this.link.target, entity) === entity
        ? undefined
        : links.keyOf([...ownerKey, ...links.targetKey(entity)]);
  }

  async #fetch({ pivot }: PivotWriter, pairs: readonly Pair[]): Promise<object[]> {
    if (pairs.length === 0) return [];
    const { model, owner, link } = this;
    const lists = pivot.targetColumns.map((_, index) =>
      pairs.map((pair) => pair[pivot.ownerColumns.length + index]),
    );
    const plan = requiring(
      revise(relationPlan(model, owner, model.relation(this.#name)), { primary: true }),
      inList(link.target, pivot.targetColumns.map(pivotOperand), lists),
    );
    return read(() => readingOf(plan), everyEntity);
  }

  /** Changes both the property and the record of what was loaded, so that pending edits to the list stay pending. */
  #change(change: (entities: readonly object[]) => object[]): void {
    const { operation, model, owner, link } = this;
    const current = this.#current();
    if (!current) return;
    const changed = change(current);
    operation.set(model, owner, this.#name, link.many ? wrapList(link, changed) : (changed[0] ?? null));
    remember(
      operation,
      link,
      owner,
      change(entitiesIn(link, relatedOf(trackerOf(model).get(owner), this.#name))),
    );
  }
}
