import { insideListeners } from '../adapter/ambient';
import type { Row } from '../adapter/session';
import { wrapList } from '../entities/access/collections';
import type { LoadedRelation } from '../entities/hydration/hydrator';
import { hydrateKnown } from '../entities/tracking/identity-map';
import { familyHears, notify } from '../model/notify';
import { appliesTo, type Branch, kindOf, type Relation } from '../model/relation';
import type { Load } from '../query/plan/plan';
import type { MaybePromise } from '../support/objects';
import type { Build, LoadContext, LoadNode, Parents } from './load-node';

const LOADED = ['loaded'] as const;
const NONE: readonly never[] = Object.freeze([]);

/** Children are built before their parents, so that an immutable entity can be made whole. */
export function buildEntities(
  node: LoadNode,
  rows: readonly Row[],
  context: LoadContext,
): MaybePromise<object[]> {
  const { plan, layout, trail } = node;
  if (rows.length === 0) return [];
  if (plan.loads.length === 0) return hydrate(node, rows, NONE, context);
  const parents = { model: plan.model, rows, positions: layout.positions };
  return loadRelations(plan.loads, parents, trail, context).then((relations) =>
    hydrate(node, rows, relations, context),
  );
}

export async function announceLoaded({ loaded }: Pick<LoadContext, 'loaded'>): Promise<void> {
  if (!loaded.some(([model]) => familyHears(model, LOADED))) return;
  await insideListeners(async () => {
    for (const [model, entities] of loaded) {
      for (const entity of entities) await notify(model.modelOf(entity), 'loaded', entity, () => ({}));
    }
  });
}

function hydrate(
  { plan: { model }, layout }: LoadNode,
  rows: readonly Row[],
  relations: readonly LoadedRelation[],
  context: LoadContext,
): object[] {
  const shared = context.identityMap && !layout.partial && !layout.pivot && model.primaryKey.length > 0;
  const entities = shared
    ? hydrateKnown(context.identityMap, layout, rows, relations)
    : layout.hydrate(rows, relations);
  if (familyHears(model, LOADED)) context.loaded.push([model, entities]);
  return entities;
}

export async function loadRelations(
  loads: readonly Load[],
  parents: Parents,
  trail: readonly Relation[],
  context: LoadContext,
): Promise<LoadedRelation[]> {
  const build: Build = (node, rows) => buildEntities(node, rows, context);
  const results: LoadedRelation[] = [];
  for (const { relation, subqueries } of loads) {
    const { rows } = parents;
    const values = new Array<unknown>(rows.length).fill(relation.partial ? undefined : null);
    const originals = new Array<unknown>(rows.length).fill(relation.partial ? undefined : null);
    if (relation.branches.some(({ kind }) => kind.checkUnmatched)) checkUnmatched(relation, parents);

    for (const { branch, plan } of subqueries) {
      const places = branch.when.length > 0 ? placesFor(branch, parents) : undefined;
      if (places?.length === 0) continue;
      const own = places ? { ...parents, rows: places.map((place) => rows[place]) } : parents;
      const request = { plan, parents: own, trail: [...trail, relation], context, build };
      const { groups, keys } = await kindOf(branch).load(branch, request);

      for (let index = 0; index < keys.length; index++) {
        const place = places ? places[index] : index;
        const group = keys[index] < 0 ? undefined : groups[keys[index]];
        originals[place] = branch.many ? (group ?? NONE) : (group?.[0] ?? null);
        values[place] = branch.many ? wrapList(branch, group ? group.slice() : []) : originals[place];
      }
    }
    results.push({ values, originals });
  }
  return results;
}

function placesFor(branch: Branch, { rows, positions }: Parents): number[] {
  return [...rows.keys()].filter((place) => appliesTo(branch, rows[place], positions));
}

function checkUnmatched({ branches }: Relation, { rows, positions }: Parents): void {
  for (const row of rows) {
    if (branches.some((branch) => appliesTo(branch, row, positions))) continue;
    for (const branch of branches) kindOf(branch).checkUnmatched?.(branch, row, positions);
  }
}
