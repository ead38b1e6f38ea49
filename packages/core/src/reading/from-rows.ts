import type { Model } from '../model/model';
import { withoutEagerLoads } from '../query/loads/eager-loads';
import { blankPlan } from '../query/plan/plan';
import { wholeTable } from '../query/scopes/resolve-plan';
import { buildForeign } from '../relations/foreign-rows';
import { buildEntities } from '../relations/tree';
import { startLoad } from './read';

/** Entities from rows of hand-written SQL. Nothing is loaded for them, so this needs no statement. */
export function entitiesFromRows(model: Model, rows: unknown): object[] {
  const plan = withoutEagerLoads(blankPlan(model));
  const context = startLoad(wholeTable(model));
  return buildForeign(plan, rows, [], (node, own) => buildEntities(node, own, context)) as object[];
}
