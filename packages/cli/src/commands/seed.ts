import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Holloway } from '@holloway/core';
import { CommandError } from '../errors';
import { SCRIPT_EXTENSIONS } from '../loading/source-files';
import { print, withProgress } from '../output';
import { shortPath } from '../text';
import { chosenConnections, connectionOptions, existingDatabase, registryOptions, withOrm } from './database';
import type { Invocation } from './invocation';
import { defaultExportOf, definitionsOf, readConfig } from './read-config';

export async function seed(invocation: Invocation): Promise<void> {
  const { flags, loader } = invocation;
  const config = await readConfig(invocation);
  const definitions = definitionsOf(config, invocation);
  const file = seedFile(invocation);
  const fill = defaultExportOf(await loader.load(file));
  if (typeof fill !== 'function') {
    throw new CommandError(
      `${shortPath(file)} must export a function as the default, as in: export default async (orm) => { … }`,
    );
  }
  const connections = chosenConnections(config, flags);
  for (const name of connections) existingDatabase(connectionOptions(config, flags, name));
  // Unlike the schema commands, a seed uses the mappers, so it gets them as the application does.
  const { mappers = definitions, container, clock } = config;
  const options = { ...registryOptions(config, flags, definitions), mappers, container, clock };
  await withOrm(options, (orm) =>
    withProgress('seeding', () => inTransactions(orm, connections, () => fill(orm))),
  );
  print(`Ran ${shortPath(file)}`);
}

function seedFile({ argument, configFile = '.' }: Invocation): string {
  const candidates =
    argument === undefined
      ? SCRIPT_EXTENSIONS.map((type) => resolve(dirname(configFile), `seed.${type}`))
      : [resolve(argument)];
  const file = candidates.find((candidate) => existsSync(candidate));
  if (file) return file;
  throw new CommandError(
    argument === undefined
      ? 'There is no seed.ts (or .js) beside the config. Write one, or name the file: holloway seed db/demo.ts'
      : `There is no file ${argument}.`,
  );
}

async function inTransactions(
  orm: Holloway,
  [connection, ...others]: readonly string[],
  work: () => unknown,
): Promise<unknown> {
  if (connection === undefined) return work();
  return orm.transaction(() => inTransactions(orm, others, work), { connection });
}
