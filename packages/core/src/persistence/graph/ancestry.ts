import type { Row } from '../../adapter/session';
import { wholeLayout } from '../../entities/hydration/layout';
import { indexedRow } from '../../entities/tracking/refresh-entity';
import { identityOf } from '../../entities/tracking/snapshot';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isLink } from '../../model/relation';
import { rowOperand } from '../../query/plan/plan';
import { wholeTable } from '../../query/scopes/resolve-plan';
import { lookUp, visiblePlan } from '../../reading/look-up';
import { fetchByKeys } from '../../relations/fetch-rows';
import { KeySet } from '../../relations/key-set';
import { sameItems } from '../../support/list-edits';
import { groupBy } from '../../support/objects';
import { rowIdentity } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';

/** A foreign key that some relation implies. Each table is named by the root of its class hierarchy. */
export interface ForeignKey {
  readonly child: Model;
  readonly columns: readonly Column[];
  readonly parent: Model;
  readonly parentColumns: readonly Column[];
}

/** The foreign keys along which deleting a row of `top` might cascade, among the tables that `models` relate to. */
export function foreignKeysBelow(top: Model, models: readonly Model[]): ForeignKey[] {
  const byParent = groupBy(foreignKeysAround([top, ...models]), ({ parent }) => parent);
  const tables = new Set([top]);
  for (const table of tables) for (const { child } of byParent.get(table) ?? []) tables.add(child);
  return [...tables].flatMap((table) => byParent.get(table) ?? []);
}

function foreignKeysAround(models: readonly Model[]): ForeignKey[] {
  const keys: ForeignKey[] = [];
  const roots = new Set(models.map(({ root }) => root));
  for (const root of roots) {
    const links = root.family.flatMap(({ relations }) =>
      [...relations.values()].flatMap(({ branches }) => branches.filter(isLink)),
    );
    for (const { ownerColumns, target, targetColumns, pivot, kind } of links) {
      if (target.connection !== root.connection) continue;
      roots.add(target.root);
      const key = kind.targetsFirst
        ? { child: root, columns: ownerColumns, parent: target.root, parentColumns: targetColumns }
        : { child: target.root, columns: targetColumns, parent: root, parentColumns: ownerColumns };
      if (!pivot && !keys.some((known) => isSameKey(known, key))) keys.push(key);
    }
  }
  return keys;
}

/** A has-many and its belongs-to imply one key. */
function isSameKey(a: ForeignKey, b: ForeignKey): boolean {
  const indexes = (key: ForeignKey): number[] =>
    [...key.columns, ...key.parentColumns].map(({ index }) => index);
  return a.child === b.child && a.parent === b.parent && sameItems(indexes(a), indexes(b));
}

/** An entity's stored row, with one of its foreign keys. */
interface Start {
  readonly entity: object;
  readonly key: ForeignKey;
}

/** A row on the way up. `node` is where it started, or an `Ancestor`. */
interface Climb {
  readonly node: Start | Ancestor;
  readonly row: Row;
  readonly key: ForeignKey;
}

/** A row that was reached, as the list of what points at it. */
type Ancestor = (Start | Ancestor)[];

/**
 * Those of `starts` whose key leads up, along `keys`, to the row of one of `tops`. The database is asked, since the
 * rows between them may not be loaded, and only it knows which text keys are equal.
 */
export async function descendantsAmong<Own extends Start>(
  operation: WriteOperation,
  starts: readonly Own[],
  keys: readonly ForeignKey[],
  top: Model,
  tops: readonly object[],
): Promise<Own[]> {
  const ancestors = new Map(keys.map(({ parent }) => [parent, new Map<unknown, Ancestor>()]));
  for (let level = await firstLevel(operation, starts); level.length > 0;) {
    const next: Climb[] = [];
    for (const [key, climbs] of groupBy(level, (climb) => climb.key)) {
      const known = ancestors.get(key.parent) as Map<unknown, Ancestor>;
      for (const { identity, row, children } of await parentsOf(operation, key, climbs)) {
        const node = known.get(identity) ?? [];
        if (!known.has(identity))
          for (const own of keys) if (own.child === key.parent) next.push({ node, row, key: own });
        known.set(identity, node);
        for (const child of children) node.push(child.node);
      }
    }
    level = next;
  }
  const below = new Set<Start | Ancestor>(
    tops.map((entity) => ancestors.get(top)?.get(rowIdentity(top, entity)) ?? []),
  );
  for (const node of below) if (Array.isArray(node)) for (const child of node) below.add(child);
  return starts.filter((start) => below.has(start));
}

async function firstLevel({ route }: WriteOperation, starts: readonly Start[]): Promise<Climb[]> {
  const level: Climb[] = [];
  for (const [model, group] of groupBy(starts, ({ key }) => key.child)) {
    const entities = group.map(({ entity }) => entity);
    (await lookUp(visiblePlan(model, true), entities, route)).forEach((stored, index) => {
      if (stored) level.push({ node: group[index], row: indexedRow(model, stored), key: group[index].key });
    });
  }
  return level;
}

async function parentsOf(
  { route }: WriteOperation,
  { columns, parent, parentColumns }: ForeignKey,
  climbs: readonly Climb[],
): Promise<{ identity: unknown; row: Row; children: Climb[] }[]> {
  const keySet = new KeySet(parentColumns);
  const positions = keySet.addRows(
    climbs.map(({ row }) => row),
    columns,
    columns.map(({ index }) => index),
  );
  const byPosition = groupBy(climbs.keys(), (index) => positions[index]);
  const shape = wholeLayout(parent);
  const found = await fetchByKeys(
    { plan: wholeTable(parent), layout: shape },
    parentColumns.map(rowOperand),
    keySet,
    route,
  );
  return found.rows.map((row, at) => ({
    identity: identityOf(parent, { row, shape }),
    row: indexedRow(parent, { row, shape }),
    children: (byPosition.get(found.keys[at]) ?? []).map((index) => climbs[index]),
  }));
}
