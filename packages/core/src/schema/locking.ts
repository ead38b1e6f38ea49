import { setTimeout as delay } from 'node:timers/promises';
import { currentTransaction } from '../adapter/ambient';
import type { Connection } from '../adapter/connection';
import { command, type Row } from '../adapter/session';
import { SchemaError } from '../errors';

export interface LockRequest {
  /** Whether the work runs in a transaction, as far as the database has them for it. */
  readonly transaction: boolean;
  readonly timeoutMs?: number;
  readonly onWait?: () => void;
}

/** The wait for the lock ran out. */
export class LockTimeout extends SchemaError {}

const DEFAULT_TIMEOUT_MS = 600_000;
const LONGEST_PAUSE_MS = 250;

/** Polls, because a session that blocks on the lock would hold up the CREATE INDEX CONCURRENTLY it waits for. */
export async function waitForLock(request: LockRequest, tryLock: () => Promise<boolean>): Promise<void> {
  const { timeoutMs = DEFAULT_TIMEOUT_MS, onWait } = request;
  const deadline = performance.now() + timeoutMs;
  for (let tries = 0; !(await tryLock()); tries++) {
    if (performance.now() >= deadline) {
      throw new LockTimeout(
        `Another process has been changing the schema for over ${timeoutMs} ms. Let it finish, or raise \`lockTimeoutMs\`.`,
      );
    }
    if (tries === 0) onWait?.();
    await delay(Math.min(10 * 2 ** tries, LONGEST_PAUSE_MS));
  }
}

/** A session outside the pool, so that holding a lock in it works with a pool of one. */
export async function withSpareSession<Result>(
  { primary }: Connection,
  work: (run: (sql: string) => Promise<Row[]>) => Promise<Result>,
): Promise<Result> {
  const session = await primary.endpoint.open();
  try {
    return await work(async (sql) => (await primary.run(session, command(sql), [])).rows);
  } finally {
    session.destroy();
  }
}

export function checkCanLock(subject: string, connection: Connection, timeoutMs: unknown): void {
  if (timeoutMs !== undefined && !(typeof timeoutMs === 'number' && timeoutMs >= 0)) {
    throw new SchemaError(`${subject}: \`lockTimeoutMs\` must be a number of milliseconds.`);
  }
  if (currentTransaction(connection)) {
    throw new SchemaError(`${subject} manages its own transactions. Call it outside orm.transaction.`);
  }
}
