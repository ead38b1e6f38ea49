import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from 'kysely';
import { InvalidQueryError, TransactionError } from '../../errors';
import { withCallerStack } from '../../support/caller-stack';
import type { MaybePromise } from '../../support/objects';
import { currentTransaction } from '../ambient';
import type { Connection } from '../connection';
import { checkParameterCount, toRawParameter } from './raw-parameters';
import { control, type Session, type Statement, type StatementResult } from '../session';

const LEADING_NOISE = /^(?:\s|\(|(?:--|#)[^\n]*|\/\*[^]*?\*\/)*/;
const READS = /^(?:select|values|show|explain|describe|pragma|table|set)\b/i;
const WRITING_CLAUSE =
  /\b(?:insert\s+into|delete\s+from|update\s+\S+\s+set|merge\s+into)\b|[()]\s*(?:(?:update|delete)\s|(?:insert|replace)\s+\w)/i;
const ENDS_TRANSACTION = /^(?:begin|start\s+transaction|commit|end|abort|rollback(?!\s+(?:\w+\s+)?to\b))\b/i;

export class AmbientDriver implements Driver {
  constructor(private readonly connection: Connection) {}

  async init(): Promise<void> {
    // The registry opened the pool.
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    const { connection } = this;
    const session = currentTransaction(connection) ? undefined : await connection.primary.pool.acquire();
    return new HandWrittenSql(connection, session);
  }

  releaseConnection(handle: DatabaseConnection): Promise<void> {
    return (handle as HandWrittenSql).release();
  }

  beginTransaction(): Promise<void> {
    return Promise.reject(new TransactionError('Use orm.transaction(fn): orm.db and every mapper join it.'));
  }

  commitTransaction(): Promise<void> {
    return this.beginTransaction();
  }

  rollbackTransaction(): Promise<void> {
    return this.beginTransaction();
  }

  destroy(): Promise<void> {
    return this.connection.close();
  }
}

/** Holds a session for as long as Kysely asks, or none when a transaction is ambient. */
export class HandWrittenSql implements DatabaseConnection {
  #lastFailed = false;

  constructor(
    private readonly connection: Connection,
    private readonly session: Session | undefined,
  ) {}

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    try {
      this.#lastFailed = false;
      const { dialect } = this.connection;
      checkParameterCount(dialect, query.parameters.length);
      const parameters = query.parameters.map((value) => toRawParameter(dialect, value));
      const { rows, affected, changed, insertId } = await this.#run(query.sql, parameters);
      return {
        rows: rows as Row[],
        numAffectedRows: BigInt(affected),
        insertId,
        ...(changed !== undefined && { numChangedRows: BigInt(changed) }),
      };
    } catch (error) {
      this.#lastFailed = true;
      throw withCallerStack(error);
    }
  }

  streamQuery<Row>(): AsyncIterableIterator<QueryResult<Row>> {
    throw new InvalidQueryError("orm.db does not stream. Use a mapper's stream(), or page by key.");
  }

  async release(): Promise<void> {
    const { session, connection } = this;
    if (!session) return;
    const leftOpen = session.alive && session.inTransaction;
    try {
      if (leftOpen) await connection.primary.run(session, control('rollback'), []);
    } catch {
      session.destroy();
    }
    connection.primary.pool.release(session);
    // After a failed statement, this error would hide the one that explains it.
    if (leftOpen && !this.#lastFailed) {
      throw new TransactionError(
        'A hand-written BEGIN was left open, and has been rolled back. Use orm.transaction(fn).',
      );
    }
  }

  #run(sql: string, parameters: readonly unknown[]): MaybePromise<StatementResult> {
    const { session, connection } = this;
    const text = sql.replace(LEADING_NOISE, '');
    const controlsTransaction = ENDS_TRANSACTION.test(text);
    const reads = READS.test(text) || (/^with\b/i.test(text) && !WRITING_CLAUSE.test(text));
    const writes = !reads && !controlsTransaction;
    const statement: Statement = {
      sql,
      returns: 'objects',
      writes,
      reusable: false,
      wideIntegers: true,
      controlsTransaction,
      mustNotWrite: currentTransaction(connection)?.readOnly,
    };
    if (session) {
      if (writes) connection.noteWrite();
      return connection.primary.run(session, statement, parameters);
    }
    if (controlsTransaction || connection.dialect.implicitCommit?.test(text)) {
      throw new TransactionError(
        'This statement would end the transaction around it. Run it outside orm.transaction.',
      );
    }
    return connection.execute(statement, parameters, { primary: true });
  }
}
