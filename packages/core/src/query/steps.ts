import { LONGEST_TIMEOUT_MS } from '../adapter/config/connection-options';
import { toList } from '../support/objects';
import { addAggregate } from './loads/aggregates';
import { continueWith } from './plan/callbacks';
import { addCondition } from './filters/condition';
import { type Filter, FILTERS } from './filters/filters';
import { toCount } from './plan/limits';
import { addLoad, dropLoad, namedConstraints } from './loads/loads';
import { addChronology, addOrder } from './plan/ordering';
import { type Aggregate, type Plan, revise } from './plan/plan';
import { rowLock } from './plan/row-lock';
import { liftScopes, setTrashed } from './scopes/scopes';
import { select, withPivot } from './plan/selection';
import type { LockOptions } from './api/operands';

/** One call on a query: the plan before it and its arguments give the plan after it. */
export type Step = (plan: Plan, args: readonly unknown[]) => Plan;

function filterSteps(name: string, filter: Filter): [string, Step][] {
  return [
    [name, (plan, args) => addCondition(plan, 'and', filter(plan, args))],
    [
      `or${name[0].toUpperCase()}${name.slice(1)}`,
      (plan, args) => addCondition(plan, 'or', filter(plan, args)),
    ],
  ];
}

function counting(method: string, summary: 'count' | 'exists'): Step {
  return (plan, args) =>
    namedConstraints(method, args).reduce(
      (next, [text, constraint]) => addAggregate(next, summary, text, constraint),
      plan,
    );
}

function summarizing(summary: Aggregate['summary']): Step {
  return (plan, [relation, field, constraint]) => addAggregate(plan, summary, relation, constraint, field);
}

/** Every method that returns a query, apart from `scope` and `apply`, which may also end one. */
export const STEPS: Readonly<Record<string, Step>> = {
  ...Object.fromEntries(Object.entries(FILTERS).flatMap(([name, filter]) => filterSteps(name, filter))),
  when(plan, [value, then, otherwise]) {
    if (value) return continueWith("when's callback", plan, then, value);
    return otherwise === undefined ? plan : continueWith("when's callback", plan, otherwise);
  },
  withoutGlobalScope: (plan, [name]) => liftScopes(plan, [name]),
  withoutGlobalScopes: (plan, args) =>
    args.length === 0 ? revise(plan, { liftedScopes: 'all' }) : liftScopes(plan, toList(args[0])),
  withTrashed: (plan) => setTrashed(plan, 'with'),
  onlyTrashed: (plan) => setTrashed(plan, 'only'),

  select: (plan, args) => select(plan, args.flat()),
  orderBy: (plan, [field, direction]) => addOrder(plan, field, direction),
  latest: (plan, [field]) => addChronology(plan, field, 'desc'),
  oldest: (plan, [field]) => addChronology(plan, field, 'asc'),
  limit: (plan, [count]) => revise(plan, { limit: toCount('limit', count, 0) }),
  offset: (plan, [count]) => revise(plan, { offset: toCount('offset', count, 0) }),
  lockForUpdate: (plan, [options]) => revise(plan, { lock: rowLock(false, options as LockOptions) }),
  sharedLock: (plan, [options]) => revise(plan, { lock: rowLock(true, options as LockOptions) }),
  timeout: (plan, [milliseconds]) =>
    revise(plan, { timeoutMs: toCount('timeout', milliseconds, 1, LONGEST_TIMEOUT_MS) }),
  usePrimary: (plan) => revise(plan, { primary: true }),

  with: (plan, args) =>
    namedConstraints('with', args).reduce(
      (next, [path, constraint]) => addLoad(next, path, constraint),
      plan,
    ),
  without: (plan, args) => args.flat().reduce(dropLoad, plan),
  withPivot: (plan, args) => withPivot(plan, args.flat()),
  withCount: counting('withCount', 'count'),
  withExists: counting('withExists', 'exists'),
  withSum: summarizing('sum'),
  withAvg: summarizing('avg'),
  withMin: summarizing('min'),
  withMax: summarizing('max'),
};
