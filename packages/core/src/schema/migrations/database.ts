import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type QueryResult,
  type TransactionSettings,
} from 'kysely';
import { SchemaError } from '../../errors';
import type { Database, Untyped } from '../../support/untyped';
import type { Recorder } from './recorder';

/** The Kysely instance that a migration gets. */
export function kyselyOn(recorder: Recorder): Database {
  const { dialect } = recorder.session.connection;
  return new Kysely<Record<string, Untyped>>({
    dialect: {
      createDriver: () => new RecordingDriver(recorder),
      createAdapter: () => dialect.createAdapter(),
      createQueryCompiler: () => dialect.createQueryCompiler(),
      createIntrospector: (db) => dialect.createIntrospector(db),
    },
  });
}

class RecordingDriver implements Driver, DatabaseConnection {
  constructor(private readonly recorder: Recorder) {}

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { recorder } = this;
    const { sql, parameters } = query;
    const run = (): Promise<QueryResult<Row>> => recorder.session.sql.executeQuery<Row>(query);
    return (await recorder.send({ sql, parameters }, run)) ?? { rows: [] };
  }

  streamQuery<Row>(): AsyncIterableIterator<QueryResult<Row>> {
    throw new SchemaError('A migration cannot stream. Page through the rows by key.');
  }

  acquireConnection(): Promise<DatabaseConnection> {
    return Promise.resolve(this);
  }

  async beginTransaction(
    _connection: DatabaseConnection,
    { isolationLevel, accessMode }: TransactionSettings,
  ): Promise<void> {
    if (isolationLevel === 'snapshot') {
      throw new SchemaError(
        'No supported database has the isolation level "snapshot". Use "repeatable read".',
      );
    }
    const { dialect } = this.recorder.session.connection;
    for (const sql of dialect.begin(isolationLevel, accessMode === 'read only')) {
      await this.executeQuery(CompiledQuery.raw(sql));
    }
  }

  async commitTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('commit'));
  }

  async rollbackTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('rollback'));
  }

  // The runner opens the session and gives it back.
  async init(): Promise<void> {}
  async releaseConnection(): Promise<void> {}
  async destroy(): Promise<void> {}
}
