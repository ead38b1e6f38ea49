import type { Session, Statement, StatementResult } from '../session';

/** How long a server has to act on a cancel request before its connection is dropped. */
const GRACE_MS = 2000;

export class TimedOut extends Error {
  constructor(
    timeoutMs: number,
    /** The server did not act on the cancel request either. */
    readonly silent: boolean,
    cause: unknown,
  ) {
    super(`no answer within ${timeoutMs} ms`, { cause });
  }
}

/** The clock is the client's, so a timeout needs no connection state and also catches a server that is silent. */
export async function runWithin(
  timeoutMs: number,
  session: Session,
  statement: Statement,
  parameters: readonly unknown[],
): Promise<StatementResult> {
  let cancelled: Promise<void> | undefined;
  let grace: NodeJS.Timeout | undefined;
  const timer = setTimeout(() => {
    cancelled = new Promise((resolve) => {
      grace = setTimeout(() => resolve(session.destroy()), GRACE_MS);
      session.cancel?.().then(resolve, () => resolve());
    });
  }, timeoutMs);

  try {
    const result = await session.run(statement, parameters);
    // An interrupted read can end without an error and with rows missing. A write that ended has happened.
    if (cancelled && !statement.writes && !statement.controlsTransaction) throw new Error('interrupted');
    return result;
  } catch (error) {
    throw cancelled ? new TimedOut(timeoutMs, !session.alive, error) : error;
  } finally {
    clearTimeout(timer);
    // A cancel request still on its way would hit the session's next statement.
    await cancelled;
    clearTimeout(grace);
  }
}
