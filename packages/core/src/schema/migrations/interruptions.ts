import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { type LockRequest, LockTimeout } from '../locking';
import type { History, RunRow } from './history';

/** Long enough to outwait a process that only reads the history. */
const GLANCE_MS = 500;

/** Waits for the lock that a marked run holds. A start mark that is still there then has lost its process. */
export function findInterrupted(history: History, wait: Omit<LockRequest, 'transaction'>): Promise<RunRow[]> {
  const { session } = history;
  const { locks } = schemaDialectOf(session.connection);
  return locks.exclusively(session, { ...wait, transaction: false }, () => history.unfinished());
}

/** For a caller that must not wait: while another process holds the lock, a marked run counts as still running. */
export async function glanceAtInterrupted(history: History): Promise<RunRow[]> {
  if ((await history.unfinished()).length === 0) return [];
  return findInterrupted(history, { timeoutMs: GLANCE_MS }).catch((error: unknown) => {
    if (error instanceof LockTimeout) return [];
    throw error;
  });
}

export function refuseInterrupted([run]: readonly RunRow[]): void {
  if (!run) return;
  const { name, state } = run;
  throw new SchemaError(
    [
      `The migration ${quote(name)} was interrupted while it was being ${state === 'applying' ? 'applied' : 'reverted'}, and part of it may be in the database. Nothing runs until you say which way you settled it.`,
      `Once all of its changes are there: holloway migrate mark ${name}`,
      `Once none of them is: holloway migrate mark ${name} --pending`,
    ].join('\n'),
  );
}
