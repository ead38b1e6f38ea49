import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import { quote, suggest } from '../../support/messages';
import { union } from '../../support/objects';
import { type Plan, revise } from '../plan/plan';

export const SOFT_DELETES = 'softDeletes';

export function scopeNamesOf(model: Model): string[] {
  return [...model.lineage, ...model.family].flatMap((member) => [...member.ownScopes.keys()]);
}

export function liftScopes(plan: Plan, names: readonly unknown[]): Plan {
  const { model, liftedScopes } = plan;
  const known = scopeNamesOf(model);
  if (model.deletedAt) known.push(SOFT_DELETES);
  for (const name of names) {
    if (known.includes(name as string)) continue;
    throw new InvalidQueryError(
      `${model.name} has no global scope ${quote(name)}. ${suggest(name, new Set(known))}`,
    );
  }
  return liftedScopes === 'all'
    ? plan
    : revise(plan, { liftedScopes: union(liftedScopes, names as string[]) });
}

export function setTrashed(plan: Plan, trashed: Plan['trashed']): Plan {
  if (plan.model.deletedAt) return revise(plan, { trashed });
  throw new InvalidQueryError(
    `${plan.model.name} has no soft deletes. Switch them on with \`softDeletes: true\`.`,
  );
}

/** What `{ withoutGlobalScopes: true }` does to a plan of the call that has it. */
export function unscoped(plan: Plan): Plan {
  return revise(plan, { liftedScopes: 'all', unscoped: true });
}
