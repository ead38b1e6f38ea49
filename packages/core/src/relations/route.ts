import { currentTransaction } from '../adapter/ambient';
import type { Connection, Route } from '../adapter/connection';
import type { Model } from '../model/model';
import type { ResolvedPlan } from '../query/plan/plan';
import { warn } from '../support/warn';

const warned = new WeakSet<Connection>();

/** Where a plan's reads go. Below the root of a Tree, a plan's own timeout, lock or `usePrimary` refines the route above it. */
export function routeOf(plan: ResolvedPlan, above?: Route): Route {
  const { lock, timeoutMs = above?.timeoutMs } = plan;
  if (lock) warnOfIdleLock(plan.model);
  if (plan.primary || lock) return { primary: true, timeoutMs, transaction: above?.transaction };
  if (!above) return { primary: false, timeoutMs };
  if (timeoutMs === above.timeoutMs) return above;
  // The two routes share their choice of servers, which may not have been made yet.
  above.servers ??= new Map();
  return { ...above, timeoutMs };
}

function warnOfIdleLock({ connection, name }: Model): void {
  if (warned.has(connection) || currentTransaction(connection)) return;
  warned.add(connection);
  warn(
    'HOLLOWAY_LOCK_OUTSIDE_TRANSACTION',
    `A query of ${name} locks its rows outside a transaction, so the lock is gone as soon as they are read. Put the read and the write that follows it in orm.transaction.`,
  );
}
