import type { MaybePromise } from '../support/objects';

export interface Statement {
  readonly sql: string;
  /** Rows as arrays for the ORM, as objects for SQL written by hand. */
  readonly returns: 'arrays' | 'objects';
  readonly writes: boolean;
  /** Likely to run again, so worth preparing. */
  readonly reusable: boolean;
  /** Its rows may hold integers past 2^53. */
  readonly wideIntegers: boolean;
  /** A read of which only the first row is wanted. */
  readonly oneRow?: boolean;
  readonly controlsTransaction?: boolean;
  /** Hand-written SQL in a read-only transaction, which may write although its keywords do not say so. */
  readonly mustNotWrite?: boolean;
}

export type Row = unknown[];

export interface StatementResult {
  readonly rows: Row[];
  /** Rows matched, whether or not a value changed. */
  readonly affected: number;
  readonly insertId?: bigint;
}

/** One physical connection. It runs one statement at a time and throws its driver's own errors. */
export interface Session {
  /** False once the connection is lost. */
  readonly alive: boolean;
  /** It still works, but should not go back into the pool. */
  readonly worn?: boolean;
  /** As the database reports it. */
  readonly inTransaction: boolean;
  run(statement: Statement, parameters: readonly unknown[]): MaybePromise<StatementResult>;
  /** Asks the server to stop the running statement. Absent where that cannot be done. */
  cancel?(): Promise<void>;
  close(): Promise<void>;
  /** Drops the connection without waiting for the server; a running statement rejects. */
  destroy(): void;
}

/** A statement of the adapter's own that changes no row. */
export function command(sql: string): Statement {
  return { sql, returns: 'arrays', writes: false, reusable: false, wideIntegers: false };
}

/** BEGIN, COMMIT and their kin. */
export function control(sql: string): Statement {
  return { ...command(sql), controlsTransaction: true };
}

/** Gives the session once `steps` have run on it. If they fail or outlast the timeout, it is dropped. */
export async function setUp<Opened extends Session>(
  session: Opened,
  timeoutMs: number,
  steps: () => Promise<unknown>,
): Promise<Opened> {
  const timer = setTimeout(() => session.destroy(), timeoutMs);
  try {
    await steps();
    return session;
  } catch (error) {
    session.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
