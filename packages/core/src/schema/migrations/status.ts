import { schemaDialectOf } from '../dialects/dialects';
import { checkCanLock } from '../locking';
import type { SchemaSource } from '../planning/plan';
import { withSession } from '../session';
import type { MigrationSource, MigrationStatus } from '../types';
import { wasEdited } from './checksum';
import { History } from './history';
import { findInterrupted, glanceAtInterrupted } from './interruptions';
import { connectionFor, noSuchMigration } from './options';
import { compareNames, findMigrations, keyOf } from './source';

export async function migrationStatus(
  source: SchemaSource,
  options: MigrationSource,
): Promise<MigrationStatus[]> {
  const connection = connectionFor('schema.status', source, options);
  const migrations = await findMigrations(options);
  return withSession(connection, async (session) => {
    const history = await History.find(session, options.table);
    // The lock cannot be taken in the caller's transaction, so there a run that has not ended counts as running.
    const runs = session.inTransaction ? [] : await glanceAtInterrupted(history);
    const interrupted = new Set(runs.map(({ name }) => keyOf(name)));
    const applied = await history.applied();
    const checksums = await history.checksums(applied);
    const statuses: MigrationStatus[] = [];
    for (const key of [...new Set([...migrations.keys(), ...applied.keys(), ...interrupted])].sort(
      compareNames,
    )) {
      const [migration, row, checksum] = [migrations.get(key), applied.get(key), checksums.get(key)];
      statuses.push({
        name: (migration ?? row)?.name ?? key,
        ...(row
          ? { state: migration ? 'applied' : 'missing', appliedAt: row.applied_at }
          : { state: 'pending' }),
        ...(interrupted.has(key) && { interrupted: true }),
        ...(checksum !== undefined && wasEdited(checksum, await migration?.checksum()) && { edited: true }),
      });
    }
    return statuses;
  });
}

/** Records a migration as applied or as pending, and runs nothing. One without a file must be on record already. */
export async function markMigration(
  source: SchemaSource,
  name: string,
  state: 'applied' | 'pending',
  options: MigrationSource,
  onWait?: () => void,
): Promise<void> {
  const connection = connectionFor('migrate mark', source, options);
  checkCanLock('migrate mark', connection, undefined);
  const migrations = await findMigrations(options);
  const migration = migrations.get(keyOf(name));
  await withSession(connection, async (session) => {
    const found = await History.find(session, options.table);
    const runs = (await found.unfinished()).length > 0 ? await findInterrupted(found, { onWait }) : [];
    const recorded = [...(await found.applied()).keys(), ...runs.map((run) => keyOf(run.name))];
    if (!migration && !recorded.includes(keyOf(name))) {
      throw noSuchMigration(name, new Set([...migrations.keys(), ...recorded]));
    }
    await schemaDialectOf(connection).locks.exclusively(session, { transaction: true, onWait }, async () => {
      const history = await found.completed();
      if (state === 'pending') await history.remove(name);
      else await history.add(migration?.name ?? name, await migration?.checksum());
    });
  });
}
