import { readdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SchemaError } from '../../errors';
import { messageOf, quote } from '../../support/messages';
import { warn } from '../../support/warn';
import type { Migration, MigrationSource } from '../types';
import { checksumOf } from './checksum';

export interface FoundMigration {
  /** As its file spells it, which is how the history records it. */
  readonly name: string;
  load(): Promise<Migration>;
  /** `undefined` for one that has no file. */
  checksum(): Promise<string | undefined>;
}

/** By `keyOf` their names, in order of name. */
export type Migrations = ReadonlyMap<string, FoundMigration>;

const EXTENSION = /\.[cm]?[jt]s$/;
const NOT_A_MIGRATION = /^[._]|\.(?:d|test|spec)\.[cm]?[jt]s$/;
const LOOKS_LIKE_ONE = /^\d|\.(?:sql|[cm]?[jt]sx?)$/i;
const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];
const LONGEST_NAME = 255;
const MOST_NAMED = 10;

/** File systems and archives change the Unicode form of a file's name, which makes no other migration of it. */
export function keyOf(name: string): string {
  return name.normalize('NFC');
}

export async function findMigrations({
  directory,
  migrations,
  load = loadFile,
}: MigrationSource): Promise<Migrations> {
  if ((typeof directory === 'string') === (typeof migrations === 'object' && migrations !== null)) {
    throw new SchemaError(
      "Say where the migrations are with either `directory` or `migrations`, as in { directory: 'migrations' }.",
    );
  }
  const found = new Map<string, FoundMigration>();
  const add = (name: string, read: () => unknown, file?: string): void => {
    if (found.has(keyOf(name))) {
      const twins = file ? `files in ${directory}` : 'keys of `migrations`';
      throw new SchemaError(`Two ${twins} are the migration ${quote(name)}. Keep one.`);
    }
    if (name.length > LONGEST_NAME) {
      throw new SchemaError(
        `The migration ${quote(name)} needs a name of at most ${LONGEST_NAME} characters.`,
      );
    }
    found.set(keyOf(name), {
      name,
      load: () => toMigration(name, read),
      checksum: async () => (file === undefined ? undefined : checksumOf(file)),
    });
  };
  for (const [name, migration] of Object.entries(migrations ?? {})) add(name, () => migration);
  for (const entry of typeof directory === 'string' ? await filesIn(directory) : []) {
    const file = resolve(directory as string, entry);
    // Without the extension, so that a source file and its compiled form are one migration.
    add(entry.replace(EXTENSION, ''), () => load(file), file);
  }
  return new Map([...found].sort(([a], [b]) => compareNames(a, b)));
}

/** Numbers count by value, so that 10 follows 9, and no locale has a say. */
export function compareNames(a: string, b: string): number {
  const [first, second] = [a, b].map(
    (name) => `${name.replace(/\d+/g, (digits) => digits.padStart(32, '0'))}\0${name}`,
  );
  return first < second ? -1 : Number(first > second);
}

async function filesIn(directory: string): Promise<string[]> {
  const entries = await readdir(directory).catch((cause: unknown) => {
    throw new SchemaError(
      `The migrations directory ${resolve(directory)} cannot be read (${messageOf(cause)}). Create it, or correct \`directory\`.`,
      { cause },
    );
  });
  const files = entries.filter((entry) => EXTENSION.test(entry) && !NOT_A_MIGRATION.test(entry));
  warnOfSkipped(directory, entries, files);
  return files;
}

/** What is named after a migration, such as its source map or the SQL that it reads, belongs to it. */
function warnOfSkipped(directory: string, entries: readonly string[], files: readonly string[]): void {
  const names = new Set(files.map((file) => file.replace(EXTENSION, '')));
  const belongs = (entry: string): boolean =>
    entry.split('.').some((_, last, parts) => names.has(parts.slice(0, last + 1).join('.')));
  const skipped = entries.filter(
    (entry) => LOOKS_LIKE_ONE.test(entry) && !NOT_A_MIGRATION.test(entry) && !belongs(entry),
  );
  if (skipped.length === 0) return;
  const more = skipped.length > MOST_NAMED ? ` and ${skipped.length - MOST_NAMED} more` : '';
  warn(
    'HOLLOWAY_MIGRATION_SKIPPED',
    `Skipped in ${directory}: ${skipped.slice(0, MOST_NAMED).map(quote).join(', ')}${more}. A migration is a file directly in that directory whose name ends in .js, .cjs, .mjs, .ts, .cts or .mts. Start the name of anything else with _.`,
  );
}

/** `require` comes first, as test runners and TypeScript hooks take part in it. */
function loadFile(file: string): unknown {
  if (!/\.m[jt]s$/.test(file)) {
    try {
      return createRequire(file)(file);
    } catch (error) {
      if (!NEEDS_IMPORT.includes((error as { code: string }).code)) throw error;
    }
  }
  return import(pathToFileURL(file).href);
}

async function toMigration(name: string, read: () => unknown): Promise<Migration> {
  let loaded: (Partial<Migration> & { default?: Partial<Migration> }) | undefined;
  try {
    loaded = (await read()) as typeof loaded;
  } catch (cause) {
    throw new SchemaError(
      `The migration ${quote(name)} could not be loaded: ${messageOf(cause)}. If it is TypeScript, compile it first or run it with the holloway command.`,
      { cause },
    );
  }
  const migration = loaded?.up ? loaded : loaded?.default;
  if (typeof migration?.up === 'function') return migration as Migration;
  throw new SchemaError(
    `The migration ${quote(name)} must export a function \`up\`. A file that is no migration needs a name that starts with _.`,
  );
}
