import { setTimeout as delay } from 'node:timers/promises';
import { BoundedCache } from '../../../support/bounded-cache';
import type { MaybePromise, Properties } from '../../../support/objects';
import type { Row, Session, Statement, StatementResult } from '../../session';
import { type FunctionHost, registerFunctions } from './functions';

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
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): Prepared;
  pragma(text: string, options?: { simple: true }): unknown;
  close(): void;
}

export type SqliteModule = new (path: string, options: object) => Database;

const MOST_PREPARED = 500;
const LONGEST_PAUSE_MS = 25;

function isBusy(error: unknown): boolean {
  const { code } = error as { code?: string };
  return code === 'SQLITE_BUSY' || code === 'SQLITE_BUSY_RECOVERY';
}

/** Hand-written SQL has no field to say what an integer is, so it is a number wherever that is exact. */
function narrowed(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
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
  readonly #prepared = new BoundedCache<Statement, Prepared>(MOST_PREPARED);

  constructor(
    private readonly database: Database,
    private readonly busyTimeoutMs: number,
    private readonly keepsStatements: boolean,
  ) {
    registerFunctions(database);
  }

  run(statement: Statement, parameters: readonly unknown[]): MaybePromise<StatementResult> {
    try {
      return this.#attempt(statement, parameters);
    } catch (error) {
      if (!isBusy(error)) throw error;
      return this.#runWhenFree(statement, parameters);
    }
  }

  close(): Promise<void> {
    return Promise.resolve(this.destroy());
  }

  destroy(): void {
    this.alive = false;
    if (this.database.open) this.database.close();
  }

  async #runWhenFree(statement: Statement, parameters: readonly unknown[]): Promise<StatementResult> {
    const deadline = performance.now() + this.busyTimeoutMs;
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      await delay(Math.ceil(Math.random() * pause));
      try {
        return this.#attempt(statement, parameters);
      } catch (error) {
        if (!isBusy(error) || performance.now() >= deadline) throw error;
      }
    }
  }

  #attempt(statement: Statement, parameters: readonly unknown[]): StatementResult {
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
    const prepared = this.database.prepare(statement.sql);
    prepared.safeIntegers(statement.wideIntegers || !prepared.reader);
    if (prepared.reader) prepared.raw(true);
    return statement.reusable && this.keepsStatements ? this.#prepared.set(statement, prepared) : prepared;
  }
}
