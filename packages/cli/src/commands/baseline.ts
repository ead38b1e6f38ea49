import { rmSync } from 'node:fs';
import { registryOf, schemaTools } from '@holloway/core/internal';
import { CommandError } from '../errors';
import { note, print, withProgress } from '../output';
import { count, shortPath } from '../text';
import { chosenConnection, connectionOptions, existingDatabase, withOrm } from './database';
import type { Invocation } from './invocation';
import { migrationFiles, orNone } from './migration-source';
import { formatFor, writeMigration } from './new-migration';
import { readConfig } from './read-config';

export async function baseline(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  const config = await readConfig(invocation);
  const connection = chosenConnection(config, flags);
  const files = migrationFiles(config, invocation, connection);
  const format = formatFor(files.directory, invocation);

  await withOrm(existingDatabase(connectionOptions(config, flags, connection)), async (orm) => {
    const others = (await orm.schema.status(orNone(files))).filter(({ state }) => state !== 'missing');
    if (others.length > 0 && !flags['dry-run']) {
      throw new CommandError(
        `A baseline is the first migration, but ${shortPath(files.directory)} has ${count(others.length, 'migration')}. To replace them, apply them to every database, and then delete their files.`,
      );
    }
    const tools = schemaTools();
    const { source, notes } = await withProgress('reading the schema', () =>
      tools.baselineMigration(registryOf(orm), { table: files.table, format }),
    );
    for (const text of notes) note(`warning: ${text}`);
    if (flags['dry-run']) return print(source.trimEnd());

    const { name, file } = writeMigration(files.directory, 'baseline', format, source);
    await tools.markMigration(registryOf(orm), name, 'applied', files).catch((error: unknown) => {
      // Left pending, it would be run on the database that it describes.
      rmSync(file);
      throw error;
    });
    print(`Wrote ${shortPath(file)}, and marked it as applied.`);
    print(`On each other database that has this schema already, run: holloway migrate mark ${name}`);
  });
}
