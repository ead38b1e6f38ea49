import { InvalidQueryError, InvalidValueError } from '../../errors';
import type { Scalar } from '../../fields/codec';
import type { Model } from '../../model/model';
import { type Link, nameOf, type Relation } from '../../model/relation';
import type { RelationSyncResult } from '../../query/api/relation-query';
import { linksOf } from '../../relations/relation-plan';
import { describe } from '../../support/messages';
import { toList } from '../../support/objects';
import { pointAt, pointerToOwner } from './children';
import { storeThroughMapper } from '../entities/dispatch';
import { pointerTo } from './foreign-keys';
import { PivotWriter } from './pivot-writer';
import { RelationProperty, type NamedLink } from './relation-property';
import { runWrite, type WriteOperation } from '../write-operation';
import { orThrowVeto } from '../writes';

/** The writes of one entity's relation. Each is all or nothing, and keeps the relation's property in step if it is loaded. */
export class RelationWriter {
  readonly #link: Link;

  constructor(
    private readonly model: Model,
    private readonly owner: object,
    private readonly relation: Relation,
  ) {
    [this.#link] = linksOf(relation);
  }

  attach(related: unknown, pivot?: unknown): Promise<void> {
    return this.#withLinks('attach', async (operation, links, ownerKey) => {
      const wanted = wantedLinks(links, ownerKey, related, pivot);
      await links.ensure(wanted);
      await this.#property(operation).followLinks(links, wanted, []);
    });
  }

  detach(args: readonly unknown[]): Promise<number> {
    return this.#withLinks('detach', async (operation, links, ownerKey) => {
      const pairs =
        args.length > 0
          ? wantedLinks(links, ownerKey, args[0], undefined).map(({ pair }) => pair)
          : undefined;
      const rows = pairs ? [...new Set((await links.find(pairs)).flat())] : await links.visibleRows(ownerKey);
      const gone = rows.map((row) => links.pairOf(row));
      await links.remove(rows);
      await this.#property(operation).followLinks(links, [], pairs ? [...pairs, ...gone] : gone);
      return rows.length;
    });
  }

  sync(related: unknown, pivot?: unknown): Promise<RelationSyncResult> {
    return this.#withLinks('sync', async (operation, links, ownerKey) => {
      if (!Array.isArray(related))
        throw new InvalidValueError(`sync takes a list of entities or keys, but got ${describe(related)}.`);
      const wanted = wantedLinks(links, ownerKey, related, pivot);
      // The database says which rows the wanted keys are, as its collation may join keys that differ here.
      const kept = new Set(
        (await links.find(wanted.map(({ pair }) => pair)))
          .flat()
          .map((row) => links.keyOf(links.pairOf(row))),
      );
      const surplus = (await links.visibleRows(ownerKey)).filter(
        (row) => !kept.has(links.keyOf(links.pairOf(row))),
      );
      const gone = surplus.map((row) => links.pairOf(row));
      await links.remove(surplus);
      const outcome = await links.ensure(wanted);
      await this.#property(operation).followLinks(links, wanted, gone);
      const [attached, detached, updated] = [outcome.made, gone, outcome.updated].map((pairs) =>
        pairs.map((pair) => links.identifierOf(pair)),
      );
      return { attached, detached, updated };
    });
  }

  updatePivot(related: unknown, pivot: unknown): Promise<number> {
    return this.#withLinks('updatePivot', async (operation, links, ownerKey) => {
      const wanted = wantedLinks(links, ownerKey, related, pivot ?? null);
      const found = await links.find(wanted.map(({ pair }) => pair));
      const edited = found.flatMap((rows, index) =>
        rows.filter((row) => links.edit(row, wanted[index].values)),
      );
      await storeThroughMapper(operation, links.pivot.model, edited);
      this.#property(operation).followPivots(links, wanted);
      return new Set(found.flat()).size;
    });
  }

  /** `null` dissociates. */
  associate(method: string, related: unknown): Promise<void> {
    const { model, owner, relation } = this;
    return this.#run(method, ['owner'], model, async (operation) => {
      for (const [column, value] of pointerTo(relation, related))
        operation.set(model, owner, column.name, value);
      if (!relation.definition.detached) operation.set(model, owner, relation.name, related);
      await storeThroughMapper(operation, model, [owner]);
    });
  }

  add(related: unknown, pivot?: unknown): Promise<void> {
    const link = this.#link;
    const entities = toList(related) as object[];
    return this.#run('add', ['target', 'pivot'], link.target, async (operation) => {
      if (!link.many && entities.length !== 1)
        throw new InvalidValueError(`${nameOf(link)} holds one entity, so add takes one.`);
      if (link.holder === 'target') {
        const pointers = pointerToOwner(link, this.owner);
        for (const child of entities) pointAt(operation, link, child, pointers, true);
      }
      await storeThroughMapper(operation, link.target, entities);
      if (link.holder === 'pivot') return this.attach(entities, pivot);
      this.#property(operation).addChildren(entities);
    });
  }

  #property(operation: WriteOperation): RelationProperty {
    return new RelationProperty(operation, this.model, this.owner, this.#link);
  }

  #withLinks<Result>(
    method: string,
    work: (operation: WriteOperation, links: PivotWriter, ownerKey: Scalar[]) => Promise<Result>,
  ): Promise<Result> {
    return this.#run(method, ['pivot'], this.#link.pivot?.model ?? this.model, (operation) => {
      const links = new PivotWriter(operation, this.#link);
      return work(operation, links, links.ownerKey(this.owner));
    });
  }

  #run<Result>(
    method: string,
    holders: readonly Link['holder'][],
    written: Model,
    work: (operation: WriteOperation) => Promise<Result>,
  ): Promise<Result> {
    const { holder, definition } = this.#link;
    return orThrowVeto(() => {
      if (holders.includes(holder)) return runWrite(written, 'ambient', false, work);
      const fitting = {
        owner: 'associate or dissociate',
        target: 'add',
        pivot: 'attach, detach, sync, updatePivot or add',
      }[holder];
      throw new InvalidQueryError(
        `${nameOf(this.relation)} is a ${definition.kind} relation, which has no ${method}. Use ${fitting}.`,
      );
    });
  }
}

/** Each entry is an entity, a key, or a pair of either with its own pivot values. */
function wantedLinks(
  links: PivotWriter,
  ownerKey: readonly Scalar[],
  given: unknown,
  shared: unknown,
): NamedLink[] {
  return Array.from(toList(given), (entry) => {
    const [related, own] = Array.isArray(entry) ? (entry as unknown[]) : [entry];
    const values = { ...links.checkValues(shared), ...links.checkValues(own) };
    return { pair: [...ownerKey, ...links.targetKey(related)], values, related };
  });
}
