import { DEFAULT_CONNECTION } from '@holloway/core/internal';
import { CommandError } from '../errors';
import { note, print } from '../output';
import { count, oneLine, shortPath } from '../text';
import { describeChange, readChanges } from './changes';
import {
  chosenConnection,
  chosenConnections,
  connectionOptions,
  registryOptions,
  withOrm,
  withoutCreating,
} from './database';
import type { Invocation } from './invocation';
import { migrationFiles, orNone } from './migration-source';
import { definitionsOf, readConfig } from './read-config';

export async function status(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  const config = await readConfig(invocation);
  const connection = chosenConnection(config, flags);
  const files = migrationFiles(config, invocation, connection);
  const options = withoutCreating(connectionOptions(config, flags, connection));
  const migrations = await withOrm(options, (orm) => orm.schema.status(orNone(files)));
  if (migrations.length === 0) print(`There are no migrations in ${shortPath(files.directory)}.`);
  const width = Math.max(...migrations.map(({ name }) => name.length));
  const stateWidth = migrations.some(({ interrupted }) => interrupted) ? 'interrupted'.length : 0;
  for (const { state, name, appliedAt, interrupted } of migrations) {
    const shown = (interrupted ? 'interrupted' : state).padEnd(stateWidth);
    print(oneLine(`${shown}  ${name.padEnd(width)}  ${appliedAt?.toISOString() ?? ''}`));
  }
}

export async function check(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  const config = await readConfig(invocation);
  const options = registryOptions(config, flags, definitionsOf(config, invocation));
  return withOrm(options, async (orm) => {
    let pending = 0;
    let unsettled = false;
    for (const connection of chosenConnections(config, flags)) {
      const files = migrationFiles(config, invocation, connection);
      const isMain = connection === DEFAULT_CONNECTION;
      // A directory that the config names must be there, or a typo in it would pass the check.
      const source = isMain && config.migrations?.directory ? files : orNone(files);
      for (const { state, name, interrupted, edited } of await orm.schema.status({ ...source, connection })) {
        const label = isMain ? name : `${connection}/${name}`;
        if (state === 'missing') note(`warning: ${label} is applied, but its file is missing.`);
        if (edited)
          note(
            `warning: ${label} was edited after it was applied, so a new database may come out differently.`,
          );
        if (interrupted) note(`warning: ${label} was interrupted, and part of it may be in the database.`);
        unsettled ||= interrupted === true;
        if (state !== 'pending') continue;
        print(oneLine(`pending  ${label}`));
        pending++;
      }
    }
    const changes = await readChanges(orm, flags.connection);
    for (const change of changes) print(`drift    ${describeChange(change)}`);
    if (unsettled) {
      throw new CommandError(
        'A migration was interrupted. Finish or undo it by hand, and then run: holloway migrate mark <name> [--pending]',
      );
    }
    if (pending > 0) {
      throw new CommandError(
        `${count(pending, 'migration is', 'migrations are')} pending. Run: holloway migrate up`,
      );
    }
    if (changes.length > 0) {
      throw new CommandError(
        `The database is ${count(changes.length, 'change')} away from the mappers. Run: holloway migrate generate`,
      );
    }
    print('No migration is pending, and the database matches the mappers.');
  });
}
