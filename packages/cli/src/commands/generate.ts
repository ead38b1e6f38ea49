import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type MigrationFormat, registryOf, schemaTools } from '@holloway/core/internal';
import type { HollowayConfig } from '../config';
import { CommandError, UsageError } from '../errors';
import { declaredFormat, isTypeScript } from '../loading/source-files';
import { note, print, withProgress } from '../output';
import { count, shortPath } from '../text';
import { describeChange, NO_CHANGES, requireConsent } from './changes';
import { chosenConnection, registryOptions, withOrm } from './database';
import type { Invocation } from './invocation';
import { type MigrationFiles, migrationFiles, orNone } from './migration-source';
import { definitionsOf, readConfig } from './read-config';

const LONGEST_TITLE = 50;

const BLANK: Readonly<Record<MigrationFormat, string>> = {
  ts: `import type { Migration } from '@holloway/core';

export const up: Migration['up'] = async (_db) => {};

export const down: Migration['down'] = async (_db) => {};
`,
  esm: 'export async function up(db) {}\n\nexport async function down(db) {}\n',
  cjs: 'exports.up = async (db) => {};\n\nexports.down = async (db) => {};\n',
};

export async function generate(invocation: Invocation): Promise<void> {
  const { flags, argument = 'migration', configFile } = invocation;
  const title = titleOf(argument);
  const config = await readConfig(invocation);
  const files = migrationFiles(config, invocation, chosenConnection(config, flags));
  const scriptFormat = declaredFormat(join(files.directory, 'new.js')) === 'module' ? 'esm' : 'cjs';
  const format = !configFile || isTypeScript(configFile) ? 'ts' : scriptFormat;

  const source = flags.empty ? BLANK[format] : await fromDiff(config, invocation, files, format);
  if (source === undefined) {
    print(`${NO_CHANGES} For a blank migration, add --empty.`);
  } else if (flags['dry-run']) {
    print(source.trimEnd());
  } else {
    const file = join(
      files.directory,
      `${nextStamp(files.directory)}_${title}.${format === 'ts' ? 'ts' : 'js'}`,
    );
    mkdirSync(files.directory, { recursive: true });
    writeFileSync(file, source, { flag: 'wx' });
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
    if (!flags['dry-run']) requireConsent(changes, flags);
    for (const change of changes) note(describeChange(change));
    return changes.length === 0 ? undefined : source;
  });
}

function titleOf(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\p{N}]+/gu);
  if (!words) throw new UsageError("A migration's name needs a letter or a digit, as in add_users.");
  return [...words.join('_')].slice(0, LONGEST_TITLE).join('');
}

/** The time in UTC, moved on if need be so that the new file sorts after every other that has a stamp. */
function nextStamp(directory: string): string {
  const names = existsSync(directory) ? readdirSync(directory) : [];
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return String(Math.max(now, ...names.map((name) => Number(/^\d{14}(?!\d)/.exec(name)?.[0] ?? 0) + 1)));
}
