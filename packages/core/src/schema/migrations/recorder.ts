import { setImmediate as nextTurn } from 'node:timers/promises';
import { SchemaError } from '../../errors';
import { messageOf } from '../../support/messages';
import type { MaybePromise } from '../../support/objects';
import type { ForeignKeyWatch } from '../dialects/schema-dialect';
import { changesDatabase } from '../outcome';
import type { SchemaSession } from '../session';
import type { MigrationResult } from '../types';

const LEADING_COMMENTS = /^(?:\s|--[^\n]*|\/\*(?!M?!)[^]*?\*\/)*/;
const CONTROLS_TRANSACTION =
  /^(?:begin|start\s+transaction|commit|end|abort|rollback(?!\s+(?:\w+\s+)?to\b))\b/i;
const PLAIN =
  /^(?:create|alter|drop|rename|comment|truncate|insert|update|delete|with|select|savepoint|release)\b/i;
const REACHES_SESSION = /\b(?:set_config|temp|temporary|pg_temp)\b|:=|;\s*\S/i;

type Sent = MigrationResult['statements'][number];

interface RecorderSettings {
  readonly transaction: boolean;
  readonly dryRun?: boolean;
  readonly foreignKeys?: ForeignKeyWatch;
}

/** Every statement of a migration passes through here, in turn, so that a failure can say what was applied. */
export class Recorder {
  readonly statements: Sent[] = [];
  /** The statements that changed something and that no rollback takes back. */
  readonly applied: string[] = [];
  mayHaveChangedSession = false;
  usedMappers = false;
  /** Those of the open transaction, if there is one. */
  #uncommitted: string[] | undefined;
  /** `returned` is the moment after the migration's function has, in which work that it did not await shows. */
  #phase: 'running' | 'returned' | 'ended' = 'running';
  #notAwaited: SchemaError | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly session: SchemaSession,
    readonly settings: RecorderSettings,
  ) {
    this.#uncommitted = settings.transaction ? [] : undefined;
  }

  get inTransaction(): boolean {
    return this.#uncommitted !== undefined;
  }

  /** Runs the migration's function. Once this settles, no statement of it is running or can follow. */
  async record(migrate: () => unknown): Promise<void> {
    try {
      const returned = await migrate();
      this.#phase = 'returned';
      await this.#queue;
      await nextTurn();
      if (this.#notAwaited) throw this.#notAwaited;
      if (typeof (returned as { compile?: unknown } | undefined)?.compile === 'function') {
        throw new SchemaError('It returned a query that was never run. End the query with .execute().');
      }
      if (!this.settings.transaction && this.inTransaction)
        throw new SchemaError('It left a transaction open.');
    } finally {
      // A statement left waiting by a failed Promise.all must not slip in after the rollback.
      this.#phase = 'ended';
      await this.#queue;
    }
  }

  /** Resolves to `undefined` in a dry run. A mapper begins a transaction only where the database has ended the migration's. */
  send<Result>(
    statement: Sent,
    run: () => MaybePromise<Result>,
    byMapper = false,
  ): Promise<Result | undefined> {
    this.usedMappers ||= byMapper;
    return new Promise((resolve, reject) => {
      this.#queue = this.#queue
        .then(() => this.#execute(statement, run, byMapper))
        .then(resolve, (cause: Error) => {
          // Nobody awaits it, so a rejection would end the process. The migration fails in its place.
          if (this.#phase !== 'returned') return reject(cause);
          this.#notAwaited ??= new SchemaError(
            `It returned before this statement had run: ${statement.sql}\n${messageOf(cause)}`,
            { cause },
          );
        });
    });
  }

  async #execute<Result>(
    statement: Sent,
    run: () => MaybePromise<Result>,
    byMapper: boolean,
  ): Promise<Result | undefined> {
    const { sql } = statement;
    const text = sql.replace(LEADING_COMMENTS, '');
    const controls = CONTROLS_TRANSACTION.test(text);
    if (this.#phase !== 'running') {
      throw new SchemaError(
        'The migration has ended. Await each of its statements, and use for…of in place of forEach(async …).',
      );
    }
    if (controls && this.settings.transaction && !byMapper) {
      throw new SchemaError(
        'A migration already runs in a transaction. To manage your own, export `transaction = false`.',
      );
    }
    const commits = this.inTransaction && this.session.connection.dialect.implicitCommit?.test(text) === true;
    this.mayHaveChangedSession ||= !PLAIN.test(text) || REACHES_SESSION.test(text);
    let result: Result | undefined;
    try {
      await this.settings.foreignKeys?.before(sql);
      if (!this.settings.dryRun) result = await run();
    } catch (error) {
      // Such a statement commits before it runs, unless it cannot even be parsed; committing here settles which.
      if (commits) await this.session.tidy('commit');
      throw error;
    } finally {
      if (commits) this.#commit();
    }
    this.statements.push(statement);
    if (!controls && changesDatabase(text)) (this.#uncommitted ?? this.applied).push(sql);
    else if (/^(?:begin|start)/i.test(text)) this.#uncommitted = [];
    else if (/^(?:commit|end)/i.test(text)) this.#commit();
    else if (controls) this.#uncommitted = undefined;
    return result;
  }

  #commit(): void {
    for (const sql of this.#uncommitted ?? []) this.applied.push(sql);
    this.#uncommitted = undefined;
  }
}
