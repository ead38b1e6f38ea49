import { AsyncResource } from 'node:async_hooks';
import {
  type ConnectionProvider,
  type DatabaseConnection,
  DefaultConnectionProvider,
  type Driver,
} from 'kysely';
import { TransactionError } from '../../errors';
import { warn } from '../../support/warn';
import { currentTransaction } from '../ambient';
import type { Connection } from '../connection';
import type { Session } from '../session';
import { runTransaction, type TransactionOptions } from '../transactions/run-transaction';
import type { Transaction } from '../transactions/transaction';
import type { SessionSource } from '../transactions/transaction-link';
import { TurnLock } from '../transactions/turn-lock';
import { HandWrittenSql } from './kysely-driver';

type Work = (binding: Binding) => unknown;
type Consumer<Result> = (sql: DatabaseConnection) => Promise<Result>;

/** Where the statements of a Kysely instance go. */
export interface Binding extends ConnectionProvider {
  readonly isTransaction: boolean;
  transaction(work: Work, options: TransactionOptions): Promise<unknown>;
  /** Keeps the work on one session. */
  hold(work: Work): Promise<unknown>;
}

/** `orm.db` itself: the transaction around each call, or any session. */
export class AmbientBinding extends DefaultConnectionProvider implements Binding {
  readonly isTransaction = false;

  constructor(
    private readonly connection: Connection,
    driver: Driver,
  ) {
    super(driver);
  }

  transaction(work: Work, options: TransactionOptions): Promise<unknown> {
    return transact(this.connection, work, options);
  }

  async hold(work: Work): Promise<unknown> {
    const { connection } = this;
    if (currentTransaction(connection)) return work(new TransactionBinding(connection, false));
    const binding = new SessionBinding(connection, await connection.primary.pool.acquire());
    try {
      return await work(binding);
    } finally {
      await binding.end();
    }
  }
}

function transact(connection: Connection, work: Work, options: TransactionOptions): Promise<unknown> {
  return runTransaction(connection, () => work(new TransactionBinding(connection, true)), options);
}

/** Whether the running code is in this transaction, or in a savepoint of it. */
function isInside(connection: Connection, transaction: Transaction | undefined): boolean {
  for (let level = currentTransaction(connection); level; level = level.parent)
    if (level === transaction) return true;
  return false;
}

/** The transaction in which it was made, even for code that runs in another async context, as a job queue does. */
class TransactionBinding implements Binding {
  readonly #transaction: Transaction | undefined;
  readonly #origin = new AsyncResource('HollowayTransaction');

  constructor(
    private readonly connection: Connection,
    readonly isTransaction: boolean,
  ) {
    this.#transaction = currentTransaction(connection);
  }

  provideConnection<Result>(consumer: Consumer<Result>): Promise<Result> {
    return this.#enter(() => consumer(new HandWrittenSql(this.connection, undefined)));
  }

  transaction(work: Work, options: TransactionOptions): Promise<unknown> {
    return this.#enter(() => transact(this.connection, work, options));
  }

  hold(work: Work): Promise<unknown> {
    return Promise.resolve(this).then(work);
  }

  #enter<Result>(work: () => Result): Result {
    if (isInside(this.connection, this.#transaction)) return work();
    if (!this.#transaction?.durable) return this.#origin.runInAsyncScope(work);
    // The first release let it stand for `orm.db`, as in an afterCommit callback.
    warn(
      'HOLLOWAY_TRANSACTION_OUTLIVED',
      "A transaction's Kysely instance was used after the commit, so the statement is no part of it. Await the work inside the callback, or use orm.db.",
    );
    return work();
  }
}

/** One session, for `db.connection()`. Its statements and its transactions take turns. */
class SessionBinding implements Binding, SessionSource {
  readonly isTransaction = false;
  readonly #sql: HandWrittenSql;
  readonly #turns: TurnLock;
  #latestTransaction: Transaction | undefined;
  #ended = false;

  constructor(
    private readonly connection: Connection,
    private readonly session: Session,
  ) {
    this.#sql = new HandWrittenSql(connection, session);
    this.#turns = new TurnLock(connection.pool.acquireTimeoutMs, () => undefined);
  }

  async provideConnection<Result>(consumer: Consumer<Result>): Promise<Result> {
    // Inside its own transaction, a turn would never come.
    if (isInside(this.connection, this.#latestTransaction))
      return consumer(new HandWrittenSql(this.connection, undefined));
    await this.#takeTurn();
    try {
      return await consumer(this.#sql);
    } finally {
      this.release();
    }
  }

  transaction(work: Work, options: TransactionOptions): Promise<unknown> {
    const { connection } = this;
    if (isInside(connection, this.#latestTransaction)) return transact(connection, work, options);
    const begun = (): unknown => {
      this.#latestTransaction = currentTransaction(connection);
      return work(new TransactionBinding(connection, true));
    };
    return runTransaction(connection, begun, options, this);
  }

  hold(work: Work): Promise<unknown> {
    return Promise.resolve(this).then(work);
  }

  async acquire(): Promise<Session> {
    await this.#takeTurn();
    if (!this.session.inTransaction) return this.session;
    this.release();
    throw new TransactionError(
      'A hand-written BEGIN is open on this connection. End it before transaction().',
    );
  }

  release(): void {
    this.#turns.release();
  }

  /** Lets the work that has begun finish, and gives the session back. */
  async end(): Promise<void> {
    await this.#takeTurn();
    this.#ended = true;
    this.release();
    await this.#sql.release();
  }

  async #takeTurn(): Promise<void> {
    await this.#turns.acquire();
    if (!this.#ended) return;
    this.release();
    throw new TransactionError(
      'This connection is back in the pool. Await all of its work inside its callback.',
    );
  }
}
