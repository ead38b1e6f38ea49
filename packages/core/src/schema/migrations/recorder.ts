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
import type { SchemaSession } from '../session';
import type { MigrationResult } from '../types';

const LEADING_COMMENTS = /^(?:\s|--[^\n]*|\/\*[^]*?\*\/)*/;
const CONTROLS_TRANSACTION =
  /^(?:begin|start\s+transaction|commit|end|abort|rollback(?!\s+(?:\w+\s+)?to\b))\b/i;
const CHANGES_NOTHING = /^(?:select|show|explain|describe|set\s+transaction)\b/i;

/** The Kysely instance that a migration gets. It notes what ran, so that a failure can say what was applied. */
export class Recorder implements Driver, DatabaseConnection {
  readonly db: Database;
  readonly statements: MigrationResult['statements'][number][] = [];
  /** The statements that changed something and that no rollback takes back. */
  readonly applied: string[] = [];
  /** Those of the open transaction, if there is one. */
  #uncommitted: string[] | undefined;
  #closed = false;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly session: SchemaSession,
    private readonly transaction: boolean,
    private readonly dryRun: boolean,
  ) {
    const { dialect } = session.connection;
    this.#uncommitted = transaction ? [] : undefined;
    this.db = new Kysely<Record<string, Untyped>>({
      dialect: {
        createDriver: () => this,
        createAdapter: () => dialect.createAdapter(),
        createQueryCompiler: () => dialect.createQueryCompiler(),
        createIntrospector: (db) => dialect.createIntrospector(db),
      },
    });
  }

  /** A statement left running by a failed Promise.all must not slip in after the rollback. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#queue;
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const result = this.#queue.then(() => this.#execute<Row>(query));
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #execute<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { sql, parameters } = query;
    const text = sql.replace(LEADING_COMMENTS, '');
    const controls = CONTROLS_TRANSACTION.test(text);
    if (this.#closed) throw new SchemaError('The migration has ended. Await each of its statements.');
    if (controls && this.transaction) {
      throw new SchemaError(
        'A migration already runs in a transaction. To manage your own, export `transaction = false`.',
      );
    }
    const commits =
      this.#uncommitted !== undefined && this.session.connection.dialect.implicitCommit?.test(text) === true;
    let result: QueryResult<Row> = { rows: [] };
    try {
      if (!this.dryRun) result = await this.session.db.executeQuery<Row>(query as CompiledQuery<Row>);
    } catch (error) {
      // Such a statement commits before it runs, unless it cannot even be parsed; committing here settles which.
      if (commits) await this.session.tidy('commit');
      throw error;
    } finally {
      if (commits) this.#commit();
    }
    this.statements.push({ sql, parameters });
    if (!controls && !CHANGES_NOTHING.test(text)) (this.#uncommitted ?? this.applied).push(sql);
    else if (/^(?:begin|start)/i.test(text)) this.#uncommitted = [];
    else if (/^(?:commit|end)/i.test(text)) this.#commit();
    else if (controls) this.#uncommitted = undefined;
    return result;
  }

  #commit(): void {
    this.applied.push(...(this.#uncommitted ?? []));
    this.#uncommitted = undefined;
  }

  /** It began a transaction of its own and did not end it. */
  get leftOpen(): boolean {
    return !this.transaction && this.#uncommitted !== undefined;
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
    for (const sql of this.session.connection.dialect.begin(isolationLevel, accessMode === 'read only')) {
      await this.executeQuery(CompiledQuery.raw(sql));
    }
  }

  async commitTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('commit'));
  }

  async rollbackTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('rollback'));
  }

  // The migrator opens the session and gives it back.
  async init(): Promise<void> {}
  async releaseConnection(): Promise<void> {}
  async destroy(): Promise<void> {}
}
