import { messageOf } from '../support/messages';
import type { MaybePromise } from '../support/objects';

/** The columns that a parameter's values are compared with. `undefined` stands for one that holds no text. */
export interface ComparedText {
  readonly table: { readonly name: string; readonly schema?: string };
  readonly columns: readonly (string | undefined)[];
}

/** What a session must know of a statement with a filter, where only the server knows how it is best sent. */
export interface StatementDetails {
  /** By the place of each parameter. */
  readonly compared?: readonly (ComparedText | undefined)[];
  /** The places in a row of the long texts that the rows are sorted by. */
  readonly sortedTexts?: readonly number[];
  /** The same for enums, and the SQL to run instead if one turns out to be a native ENUM. */
  readonly sortedEnums?: { readonly places: readonly number[]; readonly otherwise: string };
  /** It must reach only the rows whose keys it has picked, so as to wait for no others. */
  readonly joinsByKey?: boolean;
}

/** Another way to write a statement, for a column whose indexes all hold NULL last. */
export interface PlainIndexForm {
  readonly table: ComparedText['table'];
  readonly column: string;
  readonly statement: Statement;
  /** For each of its parameters, the place of that value among the usual form's, or the value itself. */
  readonly sources: readonly (number | { readonly value: unknown })[];
}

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
  /** A question of the ORM's own about the database, which query listeners are not told of. */
  readonly unobserved?: boolean;
  readonly details?: StatementDetails;
  readonly forPlainIndexes?: PlainIndexForm;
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
