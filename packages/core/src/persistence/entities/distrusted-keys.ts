import { indexedShape, withRaws } from '../../entities/tracking/snapshot';
import type { Scalar } from '../../fields/codec';
import type { Model } from '../../model/model';
import { appliesTo, type Link, ownerColumnsOf } from '../../model/relation';
import { convertKey } from '../../relations/key-set';
import { memoize } from '../../support/memoize';
import type { Properties } from '../../support/objects';
import { checkReference, isScoped, targetReference } from '../graph/references';
import type { WriteOperation } from '../write-operation';
import { pointingRelations } from './foreign-keys';
import type { PendingRow } from './pending-row';

/** The foreign keys that plain data has set, and that no scope has seen. A request's `siteId` may be another tenant's. */
const distrusted = new WeakMap<object, readonly Link[]>();
/** The tables that have had such a key, so that the others need not ask for each entity. */
const tables = new WeakSet<Model>();

const pointingLinks = memoize((model: Model): Link[] =>
  pointingRelations(model).flatMap(({ branches }) => branches as Link[]),
);

/** Notes the belongs-to keys among `data`. A copy takes over those of its `origin`. */
export function distrustKeys(model: Model, entity: object, data: Properties, origin = entity): void {
  let links = origin === entity ? undefined : distrusted.get(origin);
  for (const link of pointingLinks(model)) {
    if (
      !isScoped(link.target) ||
      !ownerColumnsOf(link).some(({ name }) => data[name.split('.', 1)[0]] !== undefined)
    )
      continue;
    links = [...new Set([...(links ?? distrusted.get(entity) ?? []), link])];
  }
  if (!links) return;
  distrusted.set(entity, links);
  tables.add(model.root);
}

export function hasDistrustedKeys(root: Model): boolean {
  return tables.has(root);
}

/** Checks the noted keys that prepared items are about to write, in one look-up for each relation. */
export async function checkDistrustedKeys(
  operation: WriteOperation,
  items: readonly PendingRow[],
): Promise<void> {
  const keysByLink = new Map<Link, Scalar[][]>();
  for (const { model, entity, snapshot, columns, raws } of items) {
    for (const link of distrusted.get(entity) ?? []) {
      if (!ownerColumnsOf(link).some((column) => columns.includes(column))) continue;
      const { row, shape } = withRaws(
        snapshot ?? { row: raws, shape: indexedShape(model.root), related: undefined },
        raws,
      );
      const key =
        appliesTo(link, row, shape.positions) &&
        convertKey(link.ownerColumns, link.targetColumns, ({ index }) => row[index]);
      if (key) (keysByLink.get(link) ?? (keysByLink.set(link, []).get(link) as Scalar[][])).push(key);
    }
  }
  for (const [link, keys] of keysByLink) {
    for (const reference of targetReference(link, []))
      await checkReference(operation, { ...reference, keys });
  }
}
