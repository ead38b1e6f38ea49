import { join, resolve } from 'node:path';
import type { MapperDefinition } from '@holloway/core';
import * as core from '@holloway/core/internal';
import { CommandError } from '../errors';
import { planWithoutDrift } from '../introspect/plan-without-drift';
import { renderEntities } from '../introspect/render-entity';
import { writeFiles } from '../introspect/write-files';
import { declaredFormat } from '../loading/source-files';
import { note, print, withProgress } from '../output';
import { listOption, TableFilter } from '../table-filter';
import { count, shortPath } from '../text';
import { chosenConnection, connectionOptions, existingDatabase, withOrm } from './database';
import type { Invocation } from './invocation';
import { readConfig } from './read-config';

export async function introspect(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  const schemas = listOption('schema', flags.schema);
  const filter = new TableFilter(flags);
  // The config often imports the very files that are about to be written, so --url does without it.
  const config = flags.url && !flags.config && !flags.connection ? {} : await readConfig(invocation);
  const name = chosenConnection(config, flags);
  const options = existingDatabase(connectionOptions(config, flags, name));

  const { entities, warnings } = await withOrm(options, (orm) =>
    withProgress('reading the schema', async (setActivity) => {
      const connection = core.registryOf(orm).connections.get(core.DEFAULT_CONNECTION) as core.Connection;
      const database = await core.schemaTools().adopt(connection, {
        schemas,
        includes: (table) => table.name !== config.migrations?.table && filter.allows(table),
      });
      const [empty] = database.emptySchemas;
      if (empty !== undefined)
        throw new CommandError(`The schema ${core.quote(empty)} has no tables. Check the URL, and --schema.`);
      filter.reportUnmatched();
      if (database.tables.length === 0) {
        throw new CommandError(
          'There are no tables to write entities for. Check the URL, --schema and --exclude.',
        );
      }
      setActivity(`checking the entities of ${count(database.tables.length, 'table')}`);
      return planWithoutDrift(database, (mappers: readonly MapperDefinition[]) =>
        withOrm({ ...options, mappers }, (trial) => trial.schema.diff()),
      );
    }),
  );

  const directory = resolve(flags.out as string);
  const files = renderEntities(entities, {
    importSuffix: declaredFormat(join(directory, 'index.ts')) === 'module' ? '.js' : '',
    connection: name === core.DEFAULT_CONNECTION ? undefined : name,
  });
  if (flags['dry-run']) {
    for (const file of files) print(`// ${file.name}\n${file.text}`);
  } else {
    const written = writeFiles(directory, files, flags.force === true);
    const what = count(entities.length, 'entity', 'entities');
    const where = shortPath(directory);
    print(written === 0 ? `${where} is up to date.` : `Wrote ${what} and index.ts to ${where}`);
  }
  for (const warning of warnings) note(`warning: ${warning}`);
}
