import { QueryError, TransactionError } from '../errors';
import { andThen } from '../support/maybe-promise';
import { quote } from '../support/messages';
import type { MaybePromise } from '../support/objects';
import type { Database } from '../support/untyped';
import { currentContext, currentTransaction, transactionsOf } from './ambient';
import type { PoolOptions } from './config/connection-options';
import { DatabaseFacts } from './database-facts';
import type { Dialect, Sql } from './dialects/dialect';
import type { Failure } from './failure';
import type { Replicas } from './pool/replicas';
import type { Server } from './pool/server';
import { ServerChoice } from './pool/server-choice';
import type { Statement, StatementResult } from './session';
import { runImplicitTransaction } from './transactions/run-transaction';
import type { Transaction } from './transactions/transaction';

/** Where the statements of one call go. A Tree shares one route, and so stays on one server. */
export interface Route {
  readonly primary: boolean;
  readonly timeoutMs?: number;
  /** The ORM's own transaction around a write, which need not be ambient. */
  readonly transaction?: Transaction;
  servers?: Map<Connection, ServerChoice>;
}

function openedByUser({ implicit, parent }: Transaction): boolean {
  return !implicit || (parent !== undefined && openedByUser(parent));
}

/**
 * SQLite answers at once, so work that a transaction's callback did not await could finish before the commit, and
 * then fail on a server. A server's answer comes after all pending promise jobs, and so does the next tick.
 */
function asFromServer(result: StatementResult): MaybePromise<StatementResult> {
  // Under a test's fake timers, the tick would never come.
  if ('clock' in process.nextTick) return result;
  return new Promise((resolve) => process.nextTick(resolve, result));
}

/** A named database: its primary, its replicas, and the choice between them and the ambient transaction. */
export class Connection {
  readonly db: Database;
  readonly facts = new DatabaseFacts(this);

  constructor(
    readonly name: string,
    /** All the connections of its registry, by name. The map also stands for that registry in the ambient state. */
    readonly owner: ReadonlyMap<string, Connection>,
    readonly dialect: Dialect,
    readonly pool: Required<PoolOptions>,
    readonly primary: Server,
    private readonly replicas: Replicas | undefined,
    createDatabase: (connection: Connection) => Database,
  ) {
    this.db = createDatabase(this);
  }

  /** Call it before the first query, while the session that `openConnection` made is the only one. */
  async allowZeroDates(): Promise<void> {
    for (const { endpoint } of this.replicas?.servers ?? []) endpoint.allowZeroDates?.();
    const statement = this.primary.endpoint.allowZeroDates?.();
    if (statement) await this.primary.execute(statement, [], undefined);
  }

  execute(statement: Statement, parameters: readonly unknown[], route: Route): MaybePromise<StatementResult> {
    const plain = statement.forPlainIndexes;
    if (!plain) return this.#execute(statement, parameters, route);
    const { table, column, sources } = plain;
    const question = (): Sql => this.dialect.planner.hasPlainIndexes?.(table, column) as Sql;
    return andThen(this.facts.ask(['plain', table, column], question, route), ([[isPlain]]) => {
      if (!isPlain) return this.#execute(statement, parameters, route);
      const values = sources.map((source) =>
        typeof source === 'number' ? parameters[source] : source.value,
      );
      return this.#execute(plain.statement, values, route);
    });
  }

  #execute(
    statement: Statement,
    parameters: readonly unknown[],
    route: Route,
  ): MaybePromise<StatementResult> {
    const transaction = this.#transactionOf(route);
    if (statement.writes) this.noteWrite();
    if (transaction?.implicit && transaction !== route.transaction && this.#needsSavepoint(statement, route))
      return runImplicitTransaction(this, false, async (own) =>
        own.execute(statement, parameters, route.timeoutMs),
      );
    if (transaction) {
      const result = transaction.execute(statement, parameters, route.timeoutMs);
      return result instanceof Promise || !openedByUser(transaction) ? result : asFromServer(result);
    }

    const { replicas, primary } = this;
    if (!replicas || statement.writes || this.#readsPrimary(route))
      return primary.execute(statement, parameters, route.timeoutMs);
    const servers = (route.servers ??= new Map<Connection, ServerChoice>());
    let choice = servers.get(this);
    if (!choice) servers.set(this, (choice = new ServerChoice(primary, replicas)));
    return choice.read((server) => server.execute(statement, parameters, route.timeoutMs));
  }

  /** Whether two reads on this route could run at once. A transaction has one session, and so has SQLite. */
  overlapsReads(route: Route): boolean {
    return !this.primary.endpoint.singleSession && !this.#transactionOf(route);
  }

  /** Where a read outside a transaction would go; `undefined` if a replica has yet to be chosen. */
  serverOf(route: Route): Server | undefined {
    return !this.replicas || this.#readsPrimary(route) ? this.primary : route.servers?.get(this)?.server;
  }

  /** What the database meant by refusing a statement, where that makes no error class of its own. */
  failureKindOf(error: unknown): Failure['kind'] | undefined {
    return error instanceof QueryError ? this.primary.endpoint.classify(error.cause).kind : undefined;
  }

  /**
   * A listener may catch the failure of a statement of its own. Its caller never asked for a transaction, and must
   * not lose the write around it. A plain mapped read has no failure to expect, and is spared the round trips.
   */
  #needsSavepoint({ writes }: Statement, { primary, timeoutMs }: Route): boolean {
    return this.dialect.errorsAbortTransaction && (writes || primary || timeoutMs !== undefined);
  }

  /** Refuses a write that would slip out of the transaction around it, and keeps later reads on the primary. */
  noteWrite(): void {
    const explicit = transactionsOf(this.owner).filter((transaction) => !transaction.implicit);
    if (explicit.length > 0 && !explicit.some((transaction) => transaction.connection === this)) {
      throw new TransactionError(
        `A transaction on ${quote(explicit[0].connection.name)} cannot undo a write to ${quote(this.name)}. Wrap it in orm.transaction(fn, { connection: ${quote(this.name)} }), or use orm.afterCommit.`,
      );
    }
    currentContext(this.owner)?.written.add(this);
  }

  async close(): Promise<void> {
    await Promise.all([this.primary, ...(this.replicas?.servers ?? [])].map((server) => server.pool.close()));
  }

  #transactionOf({ transaction }: Route): Transaction | undefined {
    return transaction?.connection === this ? transaction : currentTransaction(this);
  }

  /** A call that has begun on a replica stays there, even if its context writes meanwhile. */
  #readsPrimary({ primary, servers }: Route): boolean {
    return primary || (!servers?.has(this) && currentContext(this.owner)?.written.has(this) === true);
  }
}
