import { insideListeners } from '../adapter/ambient';
import type { Row } from '../adapter/session';
import { wrapList } from '../entities/access/collections';
import type { LoadedRelation } from '../entities/hydration/hydrator';
import { hydrateKnown } from '../entities/tracking/identity-map';
import { familyHears, notify } from '../model/notify';
import { appliesTo, type Branch, kindOf, type Relation } from '../model/relation';
import type { Load, Subquery } from '../query/plan/plan';
import { andThen } from '../support/maybe-promise';
import type { MaybePromise } from '../support/objects';
import type { Fetched, Found, LoadContext, LoadNode, Parents } from './load-node';
import { sideBySide } from './siblings';

const LOADED = ['loaded'] as const;
const NONE: readonly never[] = Object.freeze([]);

/** One branch of a relation, with the parents that it applies to. */
interface BranchLoad extends Subquery {
  /** The position of its relation among the parents' loads. */
  readonly loadIndex: number;
  /** The positions of those parents, unless it applies to all. */
  readonly places: readonly number[] | undefined;
}

/** Children are built before their parents, so that an immutable entity can be made whole. */
export function buildEntities(
  node: LoadNode,
  rows: readonly Row[],
  context: LoadContext,
): MaybePromise<object[]> {
  if (rows.length === 0) return [];
  if (node.plan.loads.length === 0) return hydrate(node, rows, NONE, context);
  return andThen(fetchBelow(node, rows, context), (assemble) => assemble());
}

/** Fetches every relation under a node's rows, at any depth. */
export function fetchBelow(node: LoadNode, rows: readonly Row[], context: LoadContext): Fetched<object[]> {
  const { plan, layout, trail } = node;
  if (rows.length === 0) return () => [];
  if (plan.loads.length === 0) return () => hydrate(node, rows, NONE, context);
  const parents = { model: plan.model, rows, positions: layout.positions };
  return andThen(
    fetchRelations(plan.loads, parents, trail, context),
    (assemble) => () => hydrate(node, rows, assemble(), context),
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

export function loadRelations(
  loads: readonly Load[],
  parents: Parents,
  trail: readonly Relation[],
  context: LoadContext,
): MaybePromise<LoadedRelation[]> {
  return andThen(fetchRelations(loads, parents, trail, context), (assemble) => assemble());
}

function fetchRelations(
  loads: readonly Load[],
  parents: Parents,
  trail: readonly Relation[],
  outer: LoadContext,
): Fetched<LoadedRelation[]> {
  const { model, rows, positions } = parents;
  const branches = branchesFor(loads, parents);
  const fetched = sideBySide(
    outer,
    branches,
    ({ branch }) => (branch.target ?? model).connection,
    ({ branch, plan, loadIndex, places }, context) =>
      kindOf(branch).load(branch, {
        plan,
        parents: places ? { model, rows: places.map((place) => rows[place]), positions } : parents,
        trail: [...trail, loads[loadIndex].relation],
        context,
        fetchBelow: (node, own) => fetchBelow(node, own, context),
      }),
  );
  return andThen(fetched, (assemblers) => () => {
    const results = loads.map(({ relation }) => {
      const values = new Array<unknown>(rows.length).fill(relation.partial ? undefined : null);
      return { values, originals: values.slice() };
    });
    branches.forEach((load, index) => distribute(load, assemblers[index](), results[load.loadIndex]));
    return results;
  });
}

function branchesFor(loads: readonly Load[], parents: Parents): BranchLoad[] {
  const branches: BranchLoad[] = [];
  loads.forEach(({ relation, subqueries }, loadIndex) => {
    if (relation.branches.some(({ kind }) => kind.checkUnmatched)) checkUnmatched(relation, parents);
    for (const { branch, plan } of subqueries) {
      const places = branch.when.length > 0 ? placesFor(branch, parents) : undefined;
      if (places?.length !== 0) branches.push({ branch, plan, loadIndex, places });
    }
  });
  return branches;
}

/** Gives each parent what a branch found for it. */
function distribute(
  { branch, places }: BranchLoad,
  { groups, keys }: Found,
  { values, originals }: { values: unknown[]; originals: unknown[] },
): void {
  for (let index = 0; index < keys.length; index++) {
    const place = places ? places[index] : index;
    const group = keys[index] < 0 ? undefined : groups[keys[index]];
    originals[place] = branch.many ? (group ?? NONE) : (group?.[0] ?? null);
    values[place] = branch.many ? wrapList(branch, group ? group.slice() : []) : originals[place];
  }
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
