import { CommitUnknownError, ConnectionError, HollowayError } from '../../errors';
import type { MaybePromise } from '../../support/objects';
import type { PoolOptions } from '../config/connection-options';
import type { Endpoint } from '../dialects/dialect';
import { type Failure, toError } from '../failure';
import { isTraced, queryChannel, type QueryObservers } from '../observers';
import { Pool } from './pool';
import type { Session, Statement, StatementResult } from '../session';
import { runWithin, TimedOut } from './watchdog';

export interface ServerSettings {
  readonly connection: string;
  readonly replica: boolean;
  readonly pool: Required<PoolOptions>;
  readonly statementTimeoutMs: number | undefined;
  readonly observers: QueryObservers;
}

/** One statement on its way. */
interface Attempt {
  readonly session: Session;
  readonly statement: Statement;
  readonly parameters: readonly unknown[];
  /** The session goes back to the pool afterwards. */
  readonly release: boolean;
  /** Taken only while someone listens. */
  readonly startedAt: number | undefined;
  /** If the connection is lost now, the write may still have been made. */
  readonly commits: boolean;
  readonly inTransaction: boolean;
}

/** A primary or a replica. Every statement passes through here, to be timed, reported and have its error typed. */
export class Server {
  readonly pool: Pool;
  /** The sessions whose latest transaction was begun as read-only. */
  readonly #readOnly = new WeakSet<Session>();

  constructor(
    readonly endpoint: Endpoint,
    private readonly settings: ServerSettings,
  ) {
    this.pool = new Pool(endpoint, settings.pool);
  }

  /** Runs a statement on any free session. The result is no promise when nothing had to be waited for. */
  execute(
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs?: number,
  ): MaybePromise<StatementResult> {
    const session = this.pool.acquire();
    if (session instanceof Promise)
      return session.then((free) => this.run(free, statement, parameters, timeoutMs, true));
    return this.run(session, statement, parameters, timeoutMs, true);
  }

  run(
    session: Session,
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs = this.settings.statementTimeoutMs,
    release = false,
  ): MaybePromise<StatementResult> {
    if (!isTraced(queryChannel) || statement.unobserved)
      return this.#run(session, statement, parameters, timeoutMs, release);
    const { connection, replica } = this.settings;
    const traced = queryChannel.tracePromise(
      async () => this.#run(session, statement, parameters, timeoutMs, release),
      {
        sql: statement.sql,
        parameters,
        connection,
        replica,
        system: this.endpoint.system,
        ...session.peer,
      },
    ) as unknown as Promise<StatementResult>;
    // Callers test for this realm's Promise, which under jest is not the one that Node made.
    return Promise.resolve(traced);
  }

  #run(
    session: Session,
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs: number | undefined,
    release: boolean,
  ): MaybePromise<StatementResult> {
    const startedAt = this.settings.observers.active && !statement.unobserved ? performance.now() : undefined;
    const { inTransaction } = session;
    const commits = session.alive && (inTransaction ? statement.sql === 'commit' : statement.writes);
    const attempt = { session, statement, parameters, release, startedAt, commits, inTransaction };
    if (statement.controlsTransaction && !inTransaction) {
      if (/\bread only\b/i.test(statement.sql)) this.#readOnly.add(session);
      else this.#readOnly.delete(session);
    }
    let result: MaybePromise<StatementResult>;
    try {
      if (!session.alive) throw new Error('it ended while idle');
      result =
        timeoutMs !== undefined && session.cancel
          ? runWithin(timeoutMs, session, statement, parameters)
          : session.run(statement, parameters);
    } catch (cause) {
      throw this.#fail(attempt, cause);
    }
    if (result instanceof Promise) return this.#finishLater(attempt, result);
    this.#finish(attempt);
    return result;
  }

  #finishLater(attempt: Attempt, pending: Promise<StatementResult>): Promise<StatementResult> {
    return pending.then(
      (result) => {
        this.#finish(attempt);
        return result;
      },
      (cause: unknown) => {
        throw this.#fail(attempt, cause);
      },
    );
  }

  #finish({ session, statement, parameters, release, startedAt }: Attempt, error?: HollowayError): void {
    if (release) this.pool.release(session);
    if (startedAt === undefined) return;
    const { observers, connection, replica } = this.settings;
    const durationMs = performance.now() - startedAt;
    observers.notify({
      sql: statement.sql,
      parameters,
      durationMs,
      connection,
      replica,
      ...(error && { error }),
    });
  }

  #fail(attempt: Attempt, cause: unknown): HollowayError {
    const error = this.#translate(attempt, cause);
    this.#finish(attempt, error);
    return error;
  }

  #translate(
    { session, statement, parameters, commits, inTransaction }: Attempt,
    cause: unknown,
  ): HollowayError {
    if (cause instanceof HollowayError) return cause;
    const failure: Failure =
      cause instanceof TimedOut ? { kind: 'timeout', message: cause.message } : this.endpoint.classify(cause);
    if (failure.kind === 'connection') session.destroy();
    // After a failover, the other sessions lead to the same dead or demoted server.
    const meantReadOnly = this.settings.replica || (inTransaction && this.#readOnly.has(session));
    const demoted = failure.kind === 'readOnly' && !meantReadOnly;
    if (demoted || (cause instanceof TimedOut && cause.silent)) this.pool.renew();
    // A firewall or a restart that dropped one connection unseen has probably dropped the idle ones too.
    else if (failure.kind === 'connection') this.pool.closeIdle();
    const lost = `The connection to ${this.endpoint.label} was lost (${failure.message})`;
    if (!session.alive && commits && failure.kind !== 'tooLarge') {
      return new CommitUnknownError(
        `${lost} while committing, so the write may or may not have been applied. Check before you repeat it.`,
        { cause },
      );
    }
    if (!session.alive && failure.kind !== 'timeout' && failure.kind !== 'tooLarge') {
      return new ConnectionError(`${lost}. Nothing uncommitted was kept; the work can be tried again.`, {
        cause,
      });
    }
    return toError(failure, statement.sql, parameters, cause);
  }
}
