import { messageOf } from '../support/messages';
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
  /** Rows in which a value changed, where the database says. */
  readonly changed?: number;
}

/** The database that a session reached. */
export interface Peer {
  /** As OpenTelemetry names it. */
  readonly product: 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';
  /** Its name, or the path of a SQLite file. */
  readonly database: string | undefined;
  /** A name, an address or the path of a socket. */
  readonly host?: string;
  readonly port?: number;
}

/** One physical connection. It runs one statement at a time and throws its driver's own errors. */
export interface Session {
  readonly peer: Peer;
  /** A server's own version, and the oldest that understands all of Holloway's SQL. */
  readonly version?: { readonly actual: string; readonly oldest: string };
  /** False once the connection is lost. */
  readonly alive: boolean;
  /** It still works, but should not go back into the pool. */
  readonly worn?: boolean;
  /** As the database reports it. */
  readonly inTransaction: boolean;
  run(statement: Statement, parameters: readonly unknown[]): MaybePromise<StatementResult>;
  /** Asks the server to stop the running statement. Absent where that cannot be done. */
  cancel?(): Promise<void>;
  /** Whether its socket keeps the process from exiting. */
  keepProcessAlive?(keep: boolean): void;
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

const LEFT_OPEN =
  "a transaction was left open by `sessionSql`, or by the server's own set-up of the connection.";

export function sessionSqlFailed(cause: unknown): never {
  throw new Error(`a statement of \`sessionSql\` failed: ${messageOf(cause)}`, { cause });
}

/** Gives the session once `steps` have run on it. If they fail or outlast the timeout, it is dropped. */
export async function setUp<Opened extends Session>(
  session: Opened,
  timeoutMs: number | undefined,
  steps: () => Promise<unknown>,
): Promise<Opened> {
  const timer = timeoutMs === undefined ? undefined : setTimeout(() => session.destroy(), timeoutMs);
  try {
    await steps();
    if (session.inTransaction) throw new Error(LEFT_OPEN);
    return session;
  } catch (error) {
    session.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** A stream that `driverOptions` supplies need not be a socket. */
export function holdSocket(socket: { ref?(): void; unref?(): void }, keep: boolean): void {
  if (keep) socket.ref?.();
  else socket.unref?.();
}
