import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import { describe } from '../../support/messages';
import { isThenable } from '../../support/objects';
import { addCondition, callerCondition, deferredCallerCondition } from '../filters/condition';
import { appended, NO_CONDITIONS } from './condition-list';
import { checkDepth } from './limits';
import { blankPlan, type Plan, revise } from './plan';

export const PLAN = Symbol('plan');

export interface Planned {
  readonly [PLAN]: Plan;
}

/** Wraps a plan in the query that a user's callback receives. It comes from above, as queries also run. */
export type Wrap = (plan: Plan) => Planned;

function planOf(value: unknown): Plan | undefined {
  return (value as Partial<Planned> | null | undefined)?.[PLAN];
}

function invoke(
  subject: string,
  plan: Plan,
  callback: unknown,
  args: readonly unknown[],
): [result: unknown, plan?: Plan] {
  if (typeof callback !== 'function')
    throw new InvalidQueryError(`${subject} must be a function, but got ${describe(callback)}.`);
  const origin = {};
  const result: unknown = callback(
    plan.model.wrap(revise(plan, { origin, depth: checkDepth(plan.depth + 1) })),
    ...args,
  );
  if (result === undefined) {
    throw new InvalidQueryError(
      `${subject} returned nothing. Queries are immutable, so return the one you built: (q) => q.where(…).`,
    );
  }
  const returned = planOf(result);
  if (returned && returned.origin !== origin) {
    throw new InvalidQueryError(
      `${subject} returned another query than the one it was given. Build on its first argument.`,
    );
  }
  return [result, returned && revise(returned, { origin: plan.origin, depth: plan.depth })];
}

function notAQuery(subject: string, result: unknown): InvalidQueryError {
  if (isThenable(result)) result.then(undefined, () => undefined);
  return new InvalidQueryError(
    `${subject} must return its query, without running or awaiting it, but gave ${describe(result)}.`,
  );
}

/** Lets a callback carry the query on. */
export function continueWith(subject: string, plan: Plan, callback: unknown, ...args: unknown[]): Plan {
  const [result, returned] = invoke(subject, plan, callback, args);
  if (!returned) throw notAQuery(subject, result);
  return returned;
}

/** Runs a callback whose conditions are grouped apart from the earlier ones. It may end the query and return anything. */
export function runScope(
  subject: string,
  plan: Plan,
  scope: unknown,
  args: readonly unknown[],
): [result: unknown, plan?: Plan] {
  const earlier = deferredCallerCondition(plan);
  const sealed = earlier
    ? revise(plan, { where: NO_CONDITIONS, requiredConditions: [...plan.requiredConditions, earlier] })
    : plan;
  const [result, returned] = invoke(subject, sealed, scope, args);
  if (!returned) return [result];
  const added = callerCondition(returned);
  const where =
    earlier && added && plan.where.alternatives > 1 ? appended(NO_CONDITIONS, 'and', earlier) : plan.where;
  return [
    result,
    addCondition(revise(returned, { requiredConditions: plan.requiredConditions, where }), 'and', added),
  ];
}

export function constrain(subject: string, plan: Plan, constraint: unknown): Plan {
  const [result, returned] = runScope(subject, plan, constraint, []);
  if (!returned) throw notAQuery(subject, result);
  return returned;
}

/** Runs a callback on a query of its own, of which only the named parts may be changed. */
export function isolated(
  subject: string,
  plan: Plan,
  allowed: readonly (keyof Plan)[],
  callback: unknown,
  ...args: unknown[]
): Plan {
  const start = revise(blankPlan(plan.model, plan.link, plan.depth, plan.breadth), {
    aggregates: plan.aggregates,
  });
  const result = continueWith(subject, start, callback, ...args);
  const part = changedPart(start, result, allowed);
  if (!part) return result;
  const may = allowed.includes('orders') ? 'filter and order' : 'filter';
  throw new InvalidQueryError(
    `${subject} may only ${may}, but it changed the query's ${part}. Do that on the query itself.`,
  );
}

export function changedPart(
  before: Plan,
  after: Plan,
  allowed: readonly (keyof Plan)[],
): keyof Plan | undefined {
  let part: keyof Plan;
  for (part in before) if (after[part] !== before[part] && !allowed.includes(part)) return part;
  return undefined;
}

/** The method `scopePublished` or `filterTag` of the model's mapper, or of an ancestor's. */
export function mapperMethod(model: Model, prefix: 'scope' | 'filter', name: unknown): unknown {
  if (typeof name !== 'string' || name === '') return undefined;
  const method = prefix + name[0].toUpperCase() + name.slice(1);
  for (const { mapper } of model.lineage.toReversed()) {
    const found: unknown = mapper && Reflect.get(mapper, method);
    if (typeof found === 'function') return found.bind(mapper);
  }
  return undefined;
}
