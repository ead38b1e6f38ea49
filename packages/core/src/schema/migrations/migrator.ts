import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { checkCanLock } from '../locking';
import { withSession } from '../session';
import type { MigrateOptions, MigrationResult } from '../types';
import { type AppliedRow, History } from './history';
import { findInterrupted, glanceAtInterrupted, refuseInterrupted } from './interruptions';
import type { MigrationHost } from './mappers';
import { connectionFor, noSuchMigration } from './options';
import { type Direction, lockWaitOf, type LoadedMigration, MigrationRunner } from './runner';
import { findMigrations, keyOf, type Migrations } from './source';

export async function runMigrations(
  host: MigrationHost,
  direction: Direction,
  options: MigrateOptions,
): Promise<MigrationResult[]> {
  const subject = direction === 'up' ? 'schema.migrate' : 'schema.rollback';
  const connection = connectionFor(subject, host, options);
  const { steps, to, lockTimeoutMs } = options;
  checkCanLock(subject, connection, lockTimeoutMs);
  if (steps !== undefined && !((Number.isInteger(steps) || steps === Infinity) && steps > 0)) {
    throw new SchemaError(`${subject}: \`steps\` must be a whole number above 0.`);
  }
  const migrations = await findMigrations(options);
  if (to !== undefined && !migrations.has(keyOf(String(to)))) throw noSuchMigration(to, migrations.keys());

  const { history, chosen } = await withSession(connection, async (session) => {
    const { locks } = schemaDialectOf(connection);
    const wait = lockWaitOf(options);
    const locked = <Result>(work: () => Promise<Result>): Promise<Result> =>
      options.dryRun ? work() : locks.exclusively(session, { ...wait, transaction: true }, work);
    const [found, applied] = await locked(async () => {
      const found = await History.find(session, options.table);
      return [found, await found.applied()] as const;
    });
    const keys = choose(migrations, applied, direction, options);
    // An instance that has nothing to run, and does not know the migration, may start all the same.
    if ((await found.unfinished()).some(({ name }) => keys.length > 0 || migrations.has(keyOf(name)))) {
      refuseInterrupted(await (options.dryRun ? glanceAtInterrupted(found) : findInterrupted(found, wait)));
    }
    // All are loaded first, so that a broken file stops the run before anything changes.
    const chosen: LoadedMigration[] = [];
    for (const key of keys) chosen.push(await load(migrations, key, direction));
    const needsTables = chosen.length > 0 && !options.dryRun && !found.complete;
    return { history: needsTables ? await locked(() => found.completed()) : found, chosen };
  });
  return new MigrationRunner(host, history, direction, options).runAll(chosen);
}

function choose(
  migrations: Migrations,
  applied: ReadonlyMap<string, AppliedRow>,
  direction: Direction,
  { to, steps }: MigrateOptions,
): string[] {
  const last = to === undefined ? undefined : keyOf(to);
  if (direction === 'up') {
    const all = [...migrations.keys()];
    const wanted = last === undefined ? all : all.slice(0, all.indexOf(last) + 1);
    return wanted.filter((key) => !applied.has(key)).slice(0, steps);
  }
  const latestFirst = [...applied.keys()].reverse();
  if (last === undefined) return latestFirst.slice(0, steps ?? 1);
  if (applied.has(last)) return latestFirst.slice(0, latestFirst.indexOf(last)).slice(0, steps);
  throw new SchemaError(`The migration ${quote(to)} is not applied, so there is no going back to it.`);
}

async function load(migrations: Migrations, key: string, direction: Direction): Promise<LoadedMigration> {
  const found = migrations.get(key);
  const migration = await found?.load();
  if (found && typeof migration?.[direction] === 'function') {
    return { name: found.name, migration, checksum: await found.checksum() };
  }
  const problem = found ? 'it exports no function `down`. Write one' : 'its file is missing. Restore it';
  throw new SchemaError(`The migration ${quote(key)} cannot be undone: ${problem}. Nothing was changed.`);
}
