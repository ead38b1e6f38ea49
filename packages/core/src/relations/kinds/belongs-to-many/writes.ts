import { isCollection, listOf } from '../../../entities/access/collections';
import { InvalidValueError } from '../../../errors';
import type { MatchKey, Scalar } from '../../../fields/codec';
import type { LinkKind } from '../../../model/branch-kind';
import { storeThroughMapper } from '../../../persistence/entities/dispatch';
import { ownerReference, targetReference } from '../../../persistence/graph/references';
import type { RelationCall } from '../../../persistence/graph/relation-writes';
import { storeList, writeChanges } from '../../../persistence/graph/write-changes';
import { runWrite, type WriteOperation } from '../../../persistence/write-operation';
import type { RelationSyncResult } from '../../../query/api/relation-query';
import { describe } from '../../../support/messages';
import { followLinks, followPivots, type NamedLink } from './loaded-links';
import { type Pair, PivotWriter } from './pivot-writer';

export const LINK_WRITES: LinkKind['writes'] = {
  attach,

  detach: (call, ...args) =>
    writeLinks(call, args.length > 0 ? args[0] : [], undefined, async (links, named, ownerKey) => {
      const pairs = named.map(({ pair }) => pair);
      const rows =
        args.length > 0 ? [...new Set((await links.find(pairs)).flat())] : await links.visibleRows(ownerKey);
      const gone = rows.map((row) => links.pairOf(row));
      await links.remove(rows);
      await followLinks(call, links, [], [...pairs, ...gone]);
      return rows.length;
    }),

  sync(call, related, pivot) {
    if (!isCollection(call.link.target, related))
      throw new InvalidValueError(`sync takes a list of entities or keys, but got ${describe(related)}.`);
    return writeLinks(call, related, pivot, async (links, named, ownerKey): Promise<RelationSyncResult> => {
      const keyOf = (row: object): MatchKey => links.keyOf(links.pairOf(row));
      // The database says which rows the wanted keys are, as its collation may join keys that differ here.
      const kept = new Set((await links.find(named.map(({ pair }) => pair))).flat().map(keyOf));
      const surplus = (await links.visibleRows(ownerKey)).filter((row) => !kept.has(keyOf(row)));
      const gone = surplus.map((row) => links.pairOf(row));
      await links.remove(surplus);
      const { made, updated } = await links.ensure(named);
      await followLinks(call, links, named, gone);
      const identifiers = (pairs: readonly Pair[]): unknown[] =>
        pairs.map((pair) => links.identifierOf(pair));
      return { attached: identifiers(made), detached: identifiers(gone), updated: identifiers(updated) };
    });
  },

  updatePivot: (call, related, pivot) =>
    writeLinks(call, related, pivot ?? null, async (links, named) => {
      const found = await links.find(named.map(({ pair }) => pair));
      const edited = found.flatMap((rows, index) =>
        rows.filter((row) => links.edit(row, named[index].values)),
      );
      await storeThroughMapper(call.operation, links.pivot.model, edited);
      followPivots(call, links, named);
      return new Set(found.flat()).size;
    }),

  add({ link, ...call }, related, pivot) {
    const entities = listOf(link.target, related) as object[];
    const write = async (operation: WriteOperation): Promise<void> => {
      await storeList(operation, link.target, entities);
      await attach({ link, ...call }, entities, pivot);
    };
    // The targets may be on another connection than the pivot.
    return link.target.connection === link.pivot?.model.connection
      ? write(call.operation)
      : runWrite(link.target, 'ambient', false, write);
  },
};

function attach(call: RelationCall, related: unknown, pivot: unknown): Promise<void> {
  return writeLinks(call, related, pivot, async (links, named) => {
    await links.ensure(named);
    await followLinks(call, links, named, []);
  });
}

/** Runs a write of one owner's links, once the scopes have allowed the owner and the targets that it names. */
async function writeLinks<Result>(
  { operation, link, owner }: RelationCall,
  given: unknown,
  shared: unknown,
  work: (links: PivotWriter, named: readonly NamedLink[], ownerKey: readonly Scalar[]) => Promise<Result>,
): Promise<Result> {
  const links = new PivotWriter(operation, link);
  const ownerKey = links.ownerKey(owner);
  // Each entry is an entity, a key, or a pair of either with its own pivot values.
  const named = listOf(link.target, given).map((entry): NamedLink => {
    const [related, own] = Array.isArray(entry) ? (entry as unknown[]) : [entry];
    const values = { ...links.checkValues(shared), ...links.checkValues(own) };
    return { pair: [...ownerKey, ...links.targetKey(related)], values, related };
  });
  let result: Result | undefined;
  await writeChanges(operation, (changes) => {
    changes.references.push(
      ...ownerReference(link, owner),
      ...targetReference(
        link,
        named.map(({ related }) => related),
      ),
    );
    changes.stages.push({ run: async () => (result = await work(links, named, ownerKey)) });
  });
  return result as Result;
}
