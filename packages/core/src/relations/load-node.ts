import type { Route } from '../adapter/connection';
import type { Row } from '../adapter/session';
import { type Layout, layoutOf, wholeLayout } from '../entities/hydration/layout';
import type { IdentityMap } from '../entities/tracking/journal';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { ownerColumnsOf, type Relation } from '../model/relation';
import { withEagerLoads } from '../query/loads/eager-loads';
import { checkDepth } from '../query/plan/limits';
import type { Plan, ResolvedPlan } from '../query/plan/plan';
import type { MaybePromise } from '../support/objects';
import type { Overlap } from './overlap';

/** What the statements and entities of one Tree share. */
export interface LoadContext {
  readonly route: Route;
  readonly identityMap: IdentityMap | undefined;
  /** The entities that have `loaded` listeners, to be told once the Tree is whole. */
  readonly loaded: [Model, object[]][];
  /** Present from where the Tree branches, if its statements can run side by side. */
  readonly overlap?: Overlap;
}

/** One entity at one place in a Tree. */
export interface LoadNode {
  /** With its eager relations. */
  readonly plan: ResolvedPlan;
  readonly layout: Layout;
  /** The relations that lead here. */
  readonly trail: readonly Relation[];
}

/** Rows that relations are loaded for. */
export interface Parents {
  readonly model: Model;
  readonly rows: readonly Row[];
  readonly positions: readonly number[];
}

/** What one branch found: the values for each key, and each parent's key or -1. */
export interface Found {
  readonly groups: readonly (unknown[] | undefined)[];
  readonly keys: readonly number[];
}

/**
 * Rows that have all arrived, as the function that makes entities of them. Statements answer in any order, and
 * these functions are then called in the Tree's own.
 */
export type Fetched<Result> = MaybePromise<() => Result>;

/** Fetches what hangs from a node's rows. */
export type FetchBelow = (node: LoadNode, rows: readonly Row[]) => Fetched<object[]>;

/** What a kind of relation is given in order to load one branch. */
export interface LoadRequest {
  /** Absent when the rows do not become entities. */
  readonly plan: Plan | undefined;
  readonly parents: Parents;
  /** The relations that lead to the branch's rows, its own included. */
  readonly trail: readonly Relation[];
  readonly context: LoadContext;
  readonly fetchBelow: FetchBelow;
}

export function loadNode(
  resolved: ResolvedPlan,
  trail: readonly Relation[],
  needed: readonly Column[] = [],
): LoadNode {
  checkDepth(trail.length);
  const plan = withEagerLoads(resolved, trail);
  const { model, selected, aggregates, pivotColumns, loads } = plan;
  if (!selected && !pivotColumns && aggregates.length + loads.length === 0)
    return { plan, layout: wholeLayout(model), trail };
  const columns = selected ? withRequiredColumns(plan, [...selected, ...needed]) : model.selectable;
  const relations = loads.map(({ relation }) => relation.name);
  return {
    plan,
    layout: layoutOf(
      model,
      columns,
      aggregates.map(({ column }) => column),
      pivotColumns,
      relations,
    ),
    trail,
  };
}

/** A partial entity still needs its key and version to be stored, and the keys that its relations hang from. */
function withRequiredColumns({ model, loads }: Plan, wanted: readonly Column[]): Column[] {
  const branches = loads.flatMap(({ relation }) => relation.branches);
  const required = [
    ...wanted,
    ...model.primaryKey,
    model.version,
    model.discriminator,
    ...branches.flatMap(ownerColumnsOf),
  ];
  // An embedded value comes whole, since whether it is null depends on all of its columns.
  const properties = new Set(required.map((column) => column?.name.split('.', 1)[0]));
  const indexes = new Set(required.map((column) => column?.index));
  return model.selectable.filter(
    ({ name, index }) => indexes.has(index) || properties.has(name.split('.', 1)[0]),
  );
}
