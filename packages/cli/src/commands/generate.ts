import type { Holloway } from '@holloway/core';
import { type Connection, type MigrationFormat, registryOf, schemaTools } from '@holloway/core/internal';
import type { HollowayConfig } from '../config';
import { CommandError } from '../errors';
import { note, print, withProgress } from '../output';
import { count, shortPath } from '../text';
import { describeChange, NO_CHANGES, requireConsent } from './changes';
import { chosenConnection, registryOptions, withOrm } from './database';
import type { Invocation } from './invocation';
import { type MigrationFiles, migrationFiles, orNone } from './migration-source';
import { formatFor, titleOf, writeMigration } from './new-migration';
import { definitionsOf, readConfig } from './read-config';

const BLANK: Readonly<Record<MigrationFormat, string>> = {
  ts: `import type { Migration } from '@holloway/core';

export const up: Migration['up'] = async (_db) => {};

export const down: Migration['down'] = async (_db) => {};
`,
  esm: 'export async function up(db) {}\n\nexport async function down(db) {}\n',
  cjs: 'exports.up = async (db) => {};\n\nexports.down = async (db) => {};\n',
};

export async function generate(invocation: Invocation): Promise<void> {
  const { flags, argument = 'migration' } = invocation;
  const title = titleOf(argument);
  const config = await readConfig(invocation);
  const files = migrationFiles(config, invocation, chosenConnection(config, flags));
  const format = formatFor(files.directory, invocation);

  const source = flags.empty ? BLANK[format] : await fromDiff(config, invocation, files, format);
  if (source === undefined) {
    print(`${NO_CHANGES} For a blank migration, add --empty.`);
  } else if (flags['dry-run']) {
    print(source.trimEnd());
  } else {
    const { file } = writeMigration(files.directory, title, format, source);
    print(`Wrote ${shortPath(file)}`);
  }
}

function fromDiff(
  config: HollowayConfig,
  invocation: Invocation,
  files: MigrationFiles,
  format: MigrationFormat,
): Promise<string | undefined> {
  const { flags } = invocation;
  const connection = chosenConnection(config, flags);
  return withOrm(registryOptions(config, flags, definitionsOf(config, invocation)), async (orm) => {
    const known = await orm.schema.status({ ...orNone(files), connection });
    const pending = known.filter(({ state }) => state === 'pending').length;
    if (pending > 0) {
      throw new CommandError(
        `${count(pending, 'migration is', 'migrations are')} pending, and a new one would repeat those changes. First run: holloway migrate up`,
      );
    }
    const { changes, source } = await withProgress('reading the schema', () =>
      schemaTools().generateMigration(registryOf(orm), { connection, format }),
    );
    if (known.length === 0) await warnOfNoBaseline(orm, connection, files);
    if (!flags['dry-run']) requireConsent(changes, flags);
    for (const change of changes) note(describeChange(change));
    return changes.length === 0 ? undefined : source;
  });
}

async function warnOfNoBaseline(orm: Holloway, name: string, { table }: MigrationFiles): Promise<void> {
  const tables = await schemaTools().introspect(registryOf(orm).connections.get(name) as Connection);
  if (tables.every((found) => found.name === table)) return;
  note(
    'warning: The database has tables that no migration creates, so the migrations cannot build it anew. First run: holloway migrate baseline',
  );
}
