import { setTimeout as delay } from 'node:timers/promises';
import { BoundedCache } from '../../../support/bounded-cache';
import type { MaybePromise, Properties } from '../../../support/objects';
import {
  command,
  type Peer,
  type Row,
  type Session,
  sessionSqlFailed,
  setUp,
  type Statement,
  type StatementResult,
} from '../../session';
import { type FunctionHost, registerFunctions } from './functions';
import { TableKinds } from './table-kinds';

/** The parts of better-sqlite3 that are used here; its own types would make it a build dependency. */
interface Prepared {
  readonly reader: boolean;
  readonly readonly: boolean;
  raw(enabled: boolean): Prepared;
  columns(): { name: string }[];
  safeIntegers(enabled: boolean): Prepared;
  /** The driver binds arguments faster than the items of an array. */
  all(...parameters: readonly unknown[]): Row[];
  get(...parameters: readonly unknown[]): Row | undefined;
  run(...parameters: readonly unknown[]): { changes: number; lastInsertRowid: bigint };
}

interface Database extends FunctionHost {
  readonly name: string;
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): Prepared;
  pragma(text: string, options?: { simple: true }): unknown;
  close(): void;
}

export type SqliteModule = new (path: string, options: object) => Database;

interface SessionSettings {
  readonly busyTimeoutMs: number;
  readonly keepsStatements: boolean;
  readonly sessionSql: readonly string[];
}

const MOST_PREPARED = 500;
const LONGEST_PAUSE_MS = 25;
const BEGIN = command('begin immediate');
const COMMIT = command('commit');
const ROLLBACK = command('rollback');
const NOT_IN_TRANSACTIONS = /^(?:\s|--.*|\/\*[^]*?\*\/)*(?:vacuum|attach|detach|savepoint)\b/i;

function isBusy(error: unknown): boolean {
  const { code } = error as { code?: string };
  return code === 'SQLITE_BUSY' || code === 'SQLITE_BUSY_RECOVERY';
}

/** Hand-written SQL has no field to say what an integer is, so it is a number wherever that is exact. */
function narrowed(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** The driver binds every number as a float, which a text column would compare as '1.0'. */
function asInteger(value: unknown): unknown {
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

/** The driver's own objects are made by generated code, which some runtimes forbid. */
function toObjects(prepared: Prepared, rows: readonly Row[]): Properties[] {
  const names = prepared.columns().map(({ name }) => name);
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, narrowed(row[index])])));
}

export class SqliteSession implements Session {
  alive = true;
  /** Kept here, as asking the driver for it costs a native call on every read. */
  inTransaction = false;
  readonly tableKinds = new TableKinds((sql, ...parameters) =>
    this.database
      .prepare(sql)
      .raw(true)
      .get(...parameters),
  );
  readonly #prepared = new BoundedCache<Statement, Prepared>(MOST_PREPARED);

  readonly peer: Peer;

  private constructor(
    private readonly database: Database,
    private readonly settings: SessionSettings,
  ) {
    this.peer = { product: 'sqlite', database: database.name };
  }

  static open(database: Database, settings: SessionSettings): Promise<SqliteSession> {
    const session = new SqliteSession(database, settings);
    return setUp(session, undefined, async () => {
      try {
        for (const sql of settings.sessionSql) await session.run(command(sql), []);
      } catch (error) {
        sessionSqlFailed(error);
      }
      registerFunctions(database);
      session.#checkFile();
    });
  }

  run(statement: Statement, parameters: readonly unknown[]): MaybePromise<StatementResult> {
    try {
      return this.#attempt(statement, parameters);
    } catch (error) {
      if (!isBusy(error)) throw error;
      const deadline = performance.now() + this.settings.busyTimeoutMs;
      return statement.writes && !this.inTransaction && !NOT_IN_TRANSACTIONS.test(statement.sql)
        ? this.#writeWhenFree(statement, parameters, deadline)
        : this.#runWhenFree(statement, parameters, deadline);
    }
  }

  close(): Promise<void> {
    return Promise.resolve(this.destroy());
  }

  destroy(): void {
    this.alive = false;
    if (this.database.open) this.database.close();
  }

  /** SQLite does not look at a file until it is asked something. Any other problem is for a statement to report. */
  #checkFile(): void {
    try {
      this.database.pragma('schema_version');
    } catch (error) {
      if ((error as { code?: string }).code === 'SQLITE_NOTADB') throw error;
    }
  }

  /**
   * Without WAL, a write on its own gives up its lock each time it meets a reader, so readers that overlap would keep
   * it out for good. A transaction whose commit is busy keeps the lock, which holds new readers back.
   */
  async #writeWhenFree(
    statement: Statement,
    parameters: readonly unknown[],
    deadline: number,
  ): Promise<StatementResult> {
    await this.#runWhenFree(BEGIN, [], deadline);
    try {
      const result = await this.#runWhenFree(statement, parameters, deadline);
      await this.#runWhenFree(COMMIT, [], deadline);
      return result;
    } finally {
      if (this.alive && this.inTransaction) this.#attempt(ROLLBACK, []);
    }
  }

  async #runWhenFree(
    statement: Statement,
    parameters: readonly unknown[],
    deadline: number,
  ): Promise<StatementResult> {
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      try {
        return this.#attempt(statement, parameters);
      } catch (error) {
        if (!isBusy(error) || performance.now() >= deadline) throw error;
      }
      await delay(Math.ceil(Math.random() * pause));
    }
  }

  #attempt(statement: Statement, given: readonly unknown[]): StatementResult {
    const parameters = statement.details ? given.map(asInteger) : given;
    try {
      const prepared = this.#prepared.get(statement) ?? this.#prepare(statement);
      return statement.mustNotWrite && !prepared.readonly
        ? this.#withoutWriting(() => this.#step(prepared, statement, parameters))
        : this.#step(prepared, statement, parameters);
    } catch (error) {
      this.inTransaction = this.database.inTransaction;
      throw error;
    }
  }

  #step(prepared: Prepared, statement: Statement, parameters: readonly unknown[]): StatementResult {
    if (!prepared.reader) {
      const { changes, lastInsertRowid } = prepared.run(...parameters);
      if (!statement.reusable) this.inTransaction = this.database.inTransaction;
      return { rows: [], affected: changes, insertId: lastInsertRowid };
    }
    if (statement.oneRow) {
      const row = prepared.get(...parameters);
      return { rows: row ? [row] : [], affected: 0 };
    }
    const found = prepared.all(...parameters);
    const rows = statement.returns === 'objects' ? (toObjects(prepared, found) as unknown as Row[]) : found;
    return { rows, affected: statement.writes ? rows.length : 0 };
  }

  /** SQLite has no read-only transaction. The pragma expires every prepared statement, so it is set only when needed. */
  #withoutWriting(work: () => StatementResult): StatementResult {
    const before = Number(this.database.pragma('query_only', { simple: true }));
    this.database.pragma('query_only = 1');
    try {
      return work();
    } finally {
      this.database.pragma(`query_only = ${before}`);
    }
  }

  #prepare(statement: Statement): Prepared {
    if (!statement.reusable && /^\s*(?:create|drop|alter)\b/i.test(statement.sql)) this.tableKinds.forget();
    const prepared = this.database.prepare(statement.sql);
    prepared.safeIntegers(statement.wideIntegers || !prepared.reader);
    if (prepared.reader) prepared.raw(true);
    return statement.reusable && this.settings.keepsStatements
      ? this.#prepared.set(statement, prepared)
      : prepared;
  }
}
