import { ConnectionError } from '../../errors';
import type { MaybePromise } from '../../support/objects';
import type { Server } from '../pool/server';
import { control, type Session, type Statement, type StatementResult } from '../session';

const ROLLBACK = control('rollback');
/** Made once, as every commit comes this way and a stack trace is costly. */
const ENDED_BY_STATEMENT = new Error('a statement committed it or rolled it back.');

/** Where a transaction gets its session: the pool, or a caller who holds one. */
export interface SessionSource {
  acquire(): MaybePromise<Session>;
  release(session: Session): void;
}

/** The session that a transaction and its savepoints share, and what the database has done to it. */
export class TransactionLink {
  /** Why the database ended the whole transaction, if it has. */
  endedBy: unknown;
  #session: Session | undefined;
  #running: Promise<void> | undefined;
  #lastActiveAt = performance.now();

  constructor(
    private readonly server: Server,
    private readonly source: SessionSource = server.pool,
  ) {}

  get quietForMs(): number {
    return this.#running ? 0 : performance.now() - this.#lastActiveAt;
  }

  /** A session that died in the pool shows only now, and nothing has happened yet, so another is tried. */
  async begin(statements: readonly string[], attempts: number): Promise<void> {
    const session = await this.source.acquire();
    try {
      for (const sql of statements) await this.server.run(session, control(sql), []);
      this.#session = session;
    } catch (error) {
      // A half-run BEGIN may have left an isolation level waiting for the next one.
      if (statements.length > 1) session.destroy();
      this.source.release(session);
      if (!(error instanceof ConnectionError) || attempts <= 0) throw error;
      return this.begin(statements, attempts - 1);
    }
  }

  run(
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs?: number,
  ): MaybePromise<StatementResult> {
    const session = this.#session as Session;
    const note = (error?: unknown): void => {
      this.#running = undefined;
      this.#lastActiveAt = performance.now();
      // A connection that was lost just after a good answer is for the next statement to report.
      if (session.inTransaction && (session.alive || error === undefined)) return;
      this.endedBy ??= error ?? ENDED_BY_STATEMENT;
    };
    try {
      const result = this.server.run(session, statement, parameters, timeoutMs);
      if (result instanceof Promise) this.#running = result.then(() => note(), note);
      else note();
      return result;
    } catch (error) {
      note(error);
      throw error;
    }
  }

  async settle(): Promise<void> {
    while (this.#running) await this.#running;
  }

  /** Rolls back whatever is still open, and gives the session back on every path. */
  async end(): Promise<void> {
    const session = this.#session;
    if (!session) return;
    this.#session = undefined;
    try {
      if (session.alive && session.inTransaction) await this.server.run(session, ROLLBACK, []);
    } catch {
      // The caller needs the error that led here, and a dropped connection rolls back too.
      session.destroy();
    }
    this.source.release(session);
  }
}
