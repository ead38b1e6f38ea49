import { inspect } from 'node:util';
import type { MigrateOptions, MigrationResult } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';
import { note, print, withProgress } from '../output';
import { count, oneLine } from '../text';
import { chosenConnection, connectionOptions, existingDatabase, withOrm, withoutCreating } from './database';
import type { Invocation } from './invocation';
import { migrationFiles, orNone } from './migration-source';
import { readConfig } from './read-config';

const WORDS = {
  migrate: { doing: 'Applying', done: 'Applied', idle: 'No migration is pending.' },
  rollback: { doing: 'Reverting', done: 'Reverted', idle: 'There is no migration to revert.' },
};

const WAITING = 'Waiting for another process that is changing the schema';

export function up(invocation: Invocation): Promise<void> {
  return run('migrate', invocation, undefined);
}

export function down(invocation: Invocation): Promise<void> {
  const { all, steps } = invocation.flags;
  return run('rollback', invocation, all ? Number.MAX_SAFE_INTEGER : steps ? Number(steps) : undefined);
}

export async function mark(invocation: Invocation): Promise<void> {
  const { flags, argument } = invocation;
  const config = await readConfig(invocation);
  const connection = chosenConnection(config, flags);
  const files = orNone(migrationFiles(config, invocation, connection));
  const state = flags.pending ? 'pending' : 'applied';
  await withOrm(existingDatabase(connectionOptions(config, flags, connection)), (orm) =>
    schemaTools().markMigration(registryOf(orm), argument as string, state, files, () => note(WAITING)),
  );
  print(oneLine(`Marked ${argument} as ${state}.`));
}

async function run(
  direction: keyof typeof WORDS,
  invocation: Invocation,
  steps: number | undefined,
): Promise<void> {
  const { flags } = invocation;
  const { doing, done, idle } = WORDS[direction];
  const dryRun = flags['dry-run'];
  const config = await readConfig(invocation);
  const connection = chosenConnection(config, flags);
  const files = migrationFiles(config, invocation, connection);
  const options = connectionOptions(config, flags, connection);

  const results = await withOrm(
    {
      ...(direction === 'migrate' && !dryRun ? options : withoutCreating(options)),
      naming: config.naming,
      clock: config.clock,
      mappers: [],
    },
    (orm) =>
      withProgress('reading the migrations', (setActivity) => {
        const onProgress: MigrateOptions['onProgress'] = (progress) => {
          if (progress.event === 'waiting') {
            note(WAITING);
            setActivity('waiting');
          } else if (progress.event === 'started') {
            note(`${doing} ${progress.name}`);
            setActivity(`${doing.toLowerCase()} ${progress.name}`);
          } else {
            print(oneLine(`${done} ${progress.name} (${Math.round(progress.durationMs)} ms)`));
          }
        };
        return orm.schema[direction]({
          ...files,
          to: flags.to,
          steps,
          dryRun,
          ...(!dryRun && { onProgress }),
        });
      }),
  );

  if (dryRun) print(results.length === 0 ? `-- ${idle}` : results.flatMap(sqlOf).join('\n'));
  else print(results.length === 0 ? idle : `${done} ${count(results.length, 'migration')}.`);
}

function sqlOf({ name, statements }: MigrationResult): string[] {
  return [
    `-- ${oneLine(name)}`,
    ...statements.map(({ sql, parameters }) => {
      const values = oneLine(inspect(parameters, { breakLength: Infinity, maxArrayLength: null }));
      return parameters.length === 0 ? `${sql};` : `${sql}; -- parameters: ${values}`;
    }),
  ];
}
