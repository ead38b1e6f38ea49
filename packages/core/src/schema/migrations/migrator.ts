import { DEFAULT_CONNECTION } from '../../definition/build-definition';
import { CommitUnknownError, QueryError, SchemaError } from '../../errors';
import { checkOptions } from '../../support/check-options';
import { messageOf, quote, suggest } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { checkCanLock } from '../locking';
import { HISTORY_TABLE } from '../model/names';
import { describeOutcome } from '../outcome';
import { connectionNamed, type SchemaSource } from '../planning/plan';
import { type SchemaSession, withSession } from '../session';
import type { MigrateOptions, Migration, MigrationResult, MigrationSource, MigrationStatus } from '../types';
import { type AppliedMigration, History } from './history';
import { Recorder } from './recorder';
import { compareNames, findMigrations, type Migrations } from './source';

type Direction = 'up' | 'down';

// `status` takes them all too, so that one object serves the three calls.
// prettier-ignore
const OPTIONS = [
  'directory', 'migrations', 'load', 'connection', 'table', 'to', 'steps', 'dryRun', 'lockTimeoutMs', 'onProgress',
];

export async function migrationStatus(
  source: SchemaSource,
  options: MigrationSource,
): Promise<MigrationStatus[]> {
  checkOptions('schema.status', options, OPTIONS, SchemaError);
  const { connection = DEFAULT_CONNECTION, table = HISTORY_TABLE } = options;
  const migrations = await findMigrations(options);
  const history = await withSession(connectionNamed(source, connection), (session) =>
    new History(session, table).read(),
  );
  const applied = new Map(history?.map(({ name, appliedAt }) => [name, appliedAt]));
  return [...new Set([...migrations.keys(), ...applied.keys()])].sort(compareNames).map((name) => {
    const appliedAt = applied.get(name);
    return appliedAt
      ? { name, state: migrations.has(name) ? 'applied' : 'missing', appliedAt }
      : { name, state: 'pending' };
  });
}

export async function runMigrations(
  source: SchemaSource,
  direction: Direction,
  options: MigrateOptions,
): Promise<MigrationResult[]> {
  const subject = direction === 'up' ? 'schema.migrate' : 'schema.rollback';
  checkOptions(subject, options, OPTIONS, SchemaError);
  const { steps, to, lockTimeoutMs } = options;
  const connection = connectionNamed(source, options.connection ?? DEFAULT_CONNECTION);
  checkCanLock(subject, connection, lockTimeoutMs);
  if (steps !== undefined && !((Number.isInteger(steps) || steps === Infinity) && steps > 0)) {
    throw new SchemaError(`${subject}: \`steps\` must be a whole number above 0.`);
  }
  const migrations = await findMigrations(options);
  if (to !== undefined && !migrations.has(to)) {
    throw new SchemaError(`There is no migration ${quote(to)}. ${suggest(to, migrations.keys())}`);
  }
  return withSession(connection, (session) => new Run(session, migrations, direction, options).all());
}

/** One call of `migrate` or `rollback`. Each migration has the lock, and its transaction, to itself. */
class Run {
  readonly #results: MigrationResult[] = [];
  readonly #history: History;

  constructor(
    private readonly session: SchemaSession,
    private readonly migrations: Migrations,
    private readonly direction: Direction,
    private readonly options: MigrateOptions,
  ) {
    this.#history = new History(session, options.table ?? HISTORY_TABLE);
  }

  async all(): Promise<MigrationResult[]> {
    const { dryRun, onProgress } = this.options;
    const applied = dryRun
      ? await this.#history.read()
      : await this.#locked(true, () => this.#history.read());
    // All are loaded first, so that a broken file stops the run before anything changes.
    const chosen: [string, Migration][] = [];
    for (const name of this.#choose(applied ?? [])) chosen.push([name, await this.#load(name)]);
    if (!applied && !dryRun && chosen.length > 0) {
      await this.#locked(true, async () => (await this.#history.read()) ?? this.#history.create());
    }
    for (const [name, migration] of chosen) {
      const transaction = migration.transaction !== false;
      const result = dryRun
        ? await this.#run(name, migration, () => Promise.resolve())
        : await this.#locked(transaction, () => this.#runOnce(name, migration)).catch((cause: unknown) => {
            // A deferred constraint fails only at the commit.
            const refused = cause instanceof QueryError && cause.sql === 'commit';
            throw refused ? new SchemaError(this.#explain(name, [], cause), { cause }) : cause;
          });
      if (!result) continue;
      this.#results.push(result);
      onProgress?.({ event: 'finished', name, durationMs: result.durationMs });
    }
    return this.#results;
  }

  #choose(applied: readonly AppliedMigration[]): string[] {
    const { to, steps } = this.options;
    const done = applied.map(({ name }) => name);
    if (this.direction === 'up') {
      const all = [...this.migrations.keys()];
      const wanted = to === undefined ? all : all.slice(0, all.indexOf(to) + 1);
      return wanted.filter((name) => !done.includes(name)).slice(0, steps);
    }
    if (to === undefined) return done.reverse().slice(0, steps ?? 1);
    if (done.includes(to))
      return done
        .slice(done.indexOf(to) + 1)
        .reverse()
        .slice(0, steps);
    throw new SchemaError(`The migration ${quote(to)} is not applied, so there is no going back to it.`);
  }

  async #load(name: string): Promise<Migration> {
    const migration = await this.migrations.get(name)?.();
    if (typeof migration?.[this.direction] === 'function') return migration;
    const problem = migration
      ? 'it exports no function `down`. Write one'
      : 'its file is missing. Restore it';
    throw new SchemaError(`The migration ${quote(name)} cannot be undone: ${problem}. Nothing was changed.`);
  }

  #locked<Result>(transaction: boolean, work: () => Promise<Result>): Promise<Result> {
    const { lockTimeoutMs, onProgress } = this.options;
    const request = {
      transaction,
      timeoutMs: lockTimeoutMs,
      onWait: () => onProgress?.({ event: 'waiting' }),
    };
    return schemaDialectOf(this.session.connection).locks.exclusively(this.session, request, work);
  }

  /** Another process may have run it since it was chosen. */
  async #runOnce(name: string, migration: Migration): Promise<MigrationResult | undefined> {
    const applied = (await this.#history.read()) ?? [];
    if (applied.some((entry) => entry.name === name) === (this.direction === 'up')) return undefined;
    const { locks } = schemaDialectOf(this.session.connection);
    const checkForeignKeys =
      migration.transaction === false ? undefined : await locks.watchForeignKeys?.(this.session);
    return this.#run(name, migration, async () => {
      await checkForeignKeys?.();
      if (this.direction === 'down') await this.#history.remove(name);
      else await this.#history.add(name, (applied.at(-1)?.position ?? 0) + 1);
    });
  }

  async #run(name: string, migration: Migration, record: () => Promise<void>): Promise<MigrationResult> {
    const { dryRun = false, onProgress } = this.options;
    const recorder = new Recorder(this.session, migration.transaction !== false, dryRun);
    onProgress?.({ event: 'started', name });
    const startedAt = performance.now();
    try {
      await migration[this.direction]?.(recorder.db);
      await recorder.close();
      if (recorder.leftOpen) throw new SchemaError('It left a transaction open.');
      await record();
      return { name, statements: recorder.statements, durationMs: performance.now() - startedAt };
    } catch (cause) {
      await recorder.close();
      if (recorder.leftOpen && !dryRun) await this.session.tidy('rollback');
      throw new SchemaError(this.#explain(name, dryRun ? [] : recorder.applied, cause), { cause });
    }
  }

  #explain(name: string, applied: readonly string[], cause: unknown): string {
    const up = this.direction === 'up';
    const earlier = this.options.dryRun ? [] : this.#results.map((result) => result.name);
    return [
      `The migration ${quote(name)} ${up ? 'failed' : 'could not be undone'}: ${messageOf(cause)}`,
      applied.length === 0 && !(cause instanceof CommitUnknownError)
        ? 'None of it was applied.'
        : describeOutcome(applied, cause),
      applied.length > 0 &&
        `It still counts as ${up ? 'pending' : 'applied'}: undo those statements, or remove them from it, before you run it again.`,
      earlier.length > 0 && `${up ? 'Applied' : 'Undone'} before it: ${earlier.join(', ')}.`,
    ]
      .filter(Boolean)
      .join('\n');
  }
}
