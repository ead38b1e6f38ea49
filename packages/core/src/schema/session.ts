import { CompiledQuery } from 'kysely';
import { currentTransaction } from '../adapter/ambient';
import type { Connection } from '../adapter/connection';
import { HandWrittenSql } from '../adapter/kysely/kysely-driver';
import type { Session } from '../adapter/session';
import { QueryError } from '../errors';

/** One session on the primary, or the ambient transaction where there is one. */
export class SchemaSession {
  inTransaction: boolean;
  readonly sql: HandWrittenSql;

  constructor(
    readonly connection: Connection,
    /** `undefined` in the ambient transaction. */
    readonly held: Session | undefined,
  ) {
    this.inTransaction = held === undefined;
    this.sql = new HandWrittenSql(connection, held);
  }

  async run<Row>(sql: string, parameters: unknown[] = []): Promise<Row[]> {
    return (await this.sql.executeQuery<Row>(CompiledQuery.raw(sql, parameters))).rows;
  }

  /** For a question that the database may reject: `undefined` then, and an open transaction lives on. */
  async attempt<Row>(sql: string): Promise<Row[] | undefined> {
    const shielded = this.inTransaction && this.connection.dialect.errorsAbortTransaction;
    const ambient = shielded && currentTransaction(this.connection) !== undefined;
    try {
      if (ambient) return await this.connection.db.transaction().execute(() => this.run<Row>(sql));
      if (shielded) await this.run('savepoint holloway_attempt');
      return await this.run<Row>(sql);
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      if (shielded && !ambient) await this.run('rollback to savepoint holloway_attempt');
      return undefined;
    }
  }

  /** Runs `work` in the transaction that the caller has just begun, and ends it. */
  async commitAfter<Result>(work: () => Promise<Result>): Promise<Result> {
    this.inTransaction = true;
    try {
      const result = await work();
      await this.run('commit');
      return result;
    } catch (error) {
      await this.tidy('rollback');
      throw error;
    } finally {
      this.inTransaction = false;
    }
  }

  /** Cleans up without hiding the error that led here. A lost session has nothing left to clean. */
  async tidy(sql: string): Promise<void> {
    await this.run(sql).catch(() => undefined);
  }

  /** Keeps what is set on this session from the application: the pool closes it, and does not hand it out again. */
  discardAfterUse(): void {
    if (this.held) this.connection.primary.pool.retire(this.held);
  }
}

export async function withSession<Result>(
  connection: Connection,
  work: (session: SchemaSession) => Promise<Result>,
): Promise<Result> {
  const held = currentTransaction(connection) ? undefined : await connection.primary.pool.acquire();
  const session = new SchemaSession(connection, held);
  try {
    return await work(session);
  } finally {
    await session.sql.release();
  }
}
