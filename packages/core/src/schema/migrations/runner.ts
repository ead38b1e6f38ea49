import { CommitUnknownError, QueryError, SchemaError } from '../../errors';
import { messageOf, quote } from '../../support/messages';
import { warn } from '../../support/warn';
import { schemaDialectOf } from '../dialects/dialects';
import type { SchemaDialect } from '../dialects/schema-dialect';
import type { LockRequest } from '../locking';
import { describeOutcome } from '../outcome';
import { withSession } from '../session';
import type { MigrateOptions, Migration, MigrationResult } from '../types';
import { kyselyOn } from './database';
import type { History, RunRow } from './history';
import { findInterrupted, refuseInterrupted } from './interruptions';
import { contextOn, type MigrationHost } from './mappers';
import { Recorder } from './recorder';

export type Direction = 'up' | 'down';

export interface LoadedMigration {
  readonly name: string;
  readonly migration: Migration;
  readonly checksum: string | undefined;
}

export function lockWaitOf({ lockTimeoutMs, onProgress }: MigrateOptions): Omit<LockRequest, 'transaction'> {
  return { timeoutMs: lockTimeoutMs, onWait: () => onProgress?.({ event: 'waiting' }) };
}

/** Runs the migrations of one call of `migrate` or `rollback`. Each has the lock, and its transaction, to itself. */
export class MigrationRunner {
  readonly #results: MigrationResult[] = [];
  readonly #dialect: SchemaDialect;
  /** A migration has run a statement that may have changed its session, so the next one needs another. */
  #sessionChanged = false;

  constructor(
    private readonly host: MigrationHost,
    private history: History,
    private readonly direction: Direction,
    private readonly options: MigrateOptions,
  ) {
    this.#dialect = schemaDialectOf(history.session.connection);
  }

  async runAll(chosen: readonly LoadedMigration[]): Promise<MigrationResult[]> {
    const waiting = [...chosen].reverse();
    while (waiting.length > 0) {
      await withSession(this.history.session.connection, async (session) => {
        this.history = this.history.through(session);
        this.#sessionChanged = false;
        const restore = await this.#dialect.migrations.saveSettings?.(session);
        try {
          while (waiting.length > 0 && !this.#sessionChanged)
            await this.#runNext(waiting.pop() as LoadedMigration);
        } finally {
          await restore?.();
        }
      });
    }
    return this.#results;
  }

  async #runNext(loaded: LoadedMigration): Promise<void> {
    const { name } = loaded;
    const result = this.options.dryRun
      ? await this.#preview(loaded)
      : await this.#runOnce(loaded).catch((cause: unknown) => {
          // A deferred constraint fails only at the commit.
          const refused = cause instanceof QueryError && cause.sql === 'commit';
          throw refused ? this.#failure(name, [], cause) : cause;
        });
    if (!result) return;
    this.#results.push(result);
    this.options.onProgress?.({ event: 'finished', name, durationMs: result.durationMs });
  }

  #preview(loaded: LoadedMigration): Promise<MigrationResult> {
    const transaction = loaded.migration.transaction !== false;
    const recorder = new Recorder(this.history.session, { transaction, dryRun: true });
    return this.#call(loaded, recorder).catch((cause: unknown) => {
      const { name } = loaded;
      if (!recorder.usedMappers) throw this.#failure(name, [], cause);
      warn(
        'HOLLOWAY_DRY_RUN_INCOMPLETE',
        `The dry run shows only the start of ${quote(name)}, as its mappers get no answers from the database. It stopped with: ${messageOf(cause)}`,
      );
      return { name, statements: recorder.statements, durationMs: 0 };
    });
  }

  /** Another process may have run it, or been interrupted, since it was chosen. */
  async #runOnce(loaded: LoadedMigration): Promise<MigrationResult | undefined> {
    const { history } = this;
    const wait = lockWaitOf(this.options);
    const request = { ...wait, transaction: loaded.migration.transaction !== false };
    for (;;) {
      const outcome = await this.#dialect.locks.exclusively(history.session, request, async () => {
        if ((await history.isApplied(loaded.name)) === (this.direction === 'up')) return undefined;
        return (await history.unfinished()).length > 0 ? 'blocked' : this.#runAndRecord(loaded);
      });
      if (outcome !== 'blocked') return outcome;
      refuseInterrupted(await findInterrupted(history, wait));
    }
  }

  async #runAndRecord(loaded: LoadedMigration): Promise<MigrationResult> {
    const { name, migration, checksum } = loaded;
    const { history } = this;
    const { session } = history;
    const transaction = migration.transaction !== false;
    const atomic = transaction && this.#dialect.transactionalDdl;
    const previous = await history.lastRun(name);
    if (previous?.state === 'failed') warnOfRepeat(name);
    if (!atomic) await this.#markStart(name, previous, transaction);
    const foreignKeys = transaction ? this.#dialect.locks.watchForeignKeys?.(session) : undefined;
    const recorder = new Recorder(session, { transaction, foreignKeys });
    session.discardAfterUse();
    try {
      const result = await this.#call(loaded, recorder);
      await foreignKeys?.check();
      await (this.direction === 'up' ? history.add(name, checksum) : history.remove(name));
      return result;
    } catch (cause) {
      if (!atomic) await this.#markFailure(name, previous, recorder);
      throw this.#failure(name, recorder.applied, cause);
    } finally {
      this.#sessionChanged = recorder.mayHaveChangedSession;
    }
  }

  /** In a transaction, the mark is committed with the first statement that commits, and not before. */
  async #markStart(name: string, previous: RunRow | undefined, transaction: boolean): Promise<void> {
    const { session } = this.history;
    const state = this.direction === 'up' ? 'applying' : 'reverting';
    await this.history.setRun(name, { checksum: null, applied_at: null, ...previous, state });
    if (!transaction || !(await this.#dialect.migrations.hasNonTransactionalTables?.(session))) return;
    await session.run('commit');
    await session.run('begin');
  }

  /** The error tells what stayed applied, so the mark goes. If the session is lost, it stays as an interruption. */
  async #markFailure(name: string, previous: RunRow | undefined, { applied }: Recorder): Promise<void> {
    const { session } = this.history;
    if (session.held?.inTransaction) await session.tidy('rollback');
    const failed = { checksum: null, applied_at: null, ...previous, state: 'failed' as const };
    await this.history.setRun(name, applied.length > 0 ? failed : previous).catch(() => undefined);
  }

  async #call({ name, migration }: LoadedMigration, recorder: Recorder): Promise<MigrationResult> {
    this.options.onProgress?.({ event: 'started', name });
    const startedAt = performance.now();
    await recorder.record(() =>
      migration[this.direction]?.(kyselyOn(recorder), contextOn(recorder, this.host)),
    );
    return { name, statements: recorder.statements, durationMs: performance.now() - startedAt };
  }

  #failure(name: string, applied: readonly string[], cause: unknown): SchemaError {
    const up = this.direction === 'up';
    const earlier = this.options.dryRun ? [] : this.#results.map((result) => result.name);
    const partly = applied.length > 0 || cause instanceof CommitUnknownError;
    const lines = [
      `The migration ${quote(name)} ${up ? 'failed' : 'could not be undone'}: ${messageOf(cause)}`,
      partly ? describeOutcome(applied, cause) : 'None of it was applied.',
      applied.length > 0 &&
        `It still counts as ${up ? 'pending' : 'applied'}: undo those statements, or remove them from it, before you run it again.`,
      earlier.length > 0 && `${up ? 'Applied' : 'Undone'} before it: ${earlier.join(', ')}.`,
    ];
    return new SchemaError(lines.filter(Boolean).join('\n'), { cause });
  }
}

function warnOfRepeat(name: string): void {
  warn(
    'HOLLOWAY_MIGRATION_REPEATED',
    `The migration ${quote(name)} failed before, and some of its statements stayed applied. Unless you undid or removed them, they now run a second time.`,
  );
}
