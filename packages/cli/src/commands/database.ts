import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type ConnectionOptions, type ConnectOptions, Holloway, type MapperDefinition } from '@holloway/core';
import {
  databaseFileOf,
  DEFAULT_CONNECTION,
  isPlainObject,
  parseServerUrl,
  suggest,
  systemOf,
} from '@holloway/core/internal';
import type { Flags } from '../command-line/commands';
import type { HollowayConfig } from '../config';
import { CommandError } from '../errors';
import { CONFIG_FILES, findUp } from '../loading/source-files';
import { note, withProgress } from '../output';
import { shortPath } from '../text';

export function connectionNames(config: HollowayConfig): string[] {
  return [DEFAULT_CONNECTION, ...Object.keys(config.connections ?? {})];
}

/** The connection that --connection names, or else the main one. */
export function chosenConnection(config: HollowayConfig, { connection = DEFAULT_CONNECTION }: Flags): string {
  const known = connectionNames(config);
  if (known.includes(connection)) return connection;
  throw new CommandError(
    `The config has no connection ${JSON.stringify(connection)}. ${suggest(connection, known)}`,
  );
}

/** The connection that --connection names, or else all of them. */
export function chosenConnections(config: HollowayConfig, flags: Flags): string[] {
  return flags.connection ? [chosenConnection(config, flags)] : connectionNames(config);
}

/** Schema work belongs on the primary, and may take longer than the application lets a query take. */
export function connectionOptions(config: HollowayConfig, flags: Flags, name: string): ConnectionOptions {
  const isMain = name === DEFAULT_CONNECTION;
  const own = isMain ? config : config.connections?.[name];
  const given: Partial<ConnectionOptions> = typeof own === 'string' ? { url: own } : (own ?? {});
  const override = name === chosenConnection(config, flags) ? flags.url : undefined;
  const url = override ?? given.url ?? (isMain ? process.env.DATABASE_URL : undefined);
  if (!url) {
    const problem = isMain
      ? 'There is no database URL. Give --url, set `url` in the config, or set DATABASE_URL.'
      : `The connection ${JSON.stringify(name)} has no \`url\`. Is its environment variable set?`;
    throw new CommandError(problem + dotenvHint(flags));
  }
  const { pool, preparedStatements, driverOptions, sessionSql, log = config.log } = given;
  const password = override && hasPassword(override) ? undefined : given.password;
  return { url, password, sessionSql, log: toStandardError(log), pool, preparedStatements, driverOptions };
}

function hasPassword(url: string): boolean {
  return (systemOf(url) ?? 'sqlite') !== 'sqlite' && parseServerUrl(url.trim()).password !== undefined;
}

/** Standard output is for results. */
function toStandardError(log: ConnectionOptions['log']): ConnectionOptions['log'] {
  if (log !== true && !isPlainObject(log)) return log;
  const options = { ...(log !== true && log), print: note };
  return options as ConnectionOptions['log'];
}

/** A .env may name the production database, so it is never read unasked. */
function dotenvHint({ dotenv, config }: Flags): string {
  const places = ['.', dirname(config ?? findUp(process.cwd(), CONFIG_FILES) ?? '.')];
  const file = places.map((place) => resolve(place, '.env')).find((candidate) => existsSync(candidate));
  return dotenv === undefined && file ? ` To read the .env file, add: --dotenv ${shortPath(file)}` : '';
}

/** The SQLite file that connecting would create. */
export function missingFileOf({ url }: ConnectionOptions): string | undefined {
  const file = databaseFileOf(url);
  return file === undefined || existsSync(file) ? undefined : resolve(file);
}

/** For a command with nothing to put into a new file. Before the first migration it is normal that there is none. */
export function withoutCreating(options: ConnectionOptions): ConnectionOptions {
  const file = missingFileOf(options);
  if (file === undefined) return options;
  note(`warning: ${file} does not exist, so it counts as an empty database.`);
  const driverOptions = { ...options.driverOptions, readonly: false, fileMustExist: false };
  return { ...options, url: 'sqlite::memory:', driverOptions };
}

/** For a command that is about what a database already holds. */
export function existingDatabase(options: ConnectionOptions): ConnectionOptions {
  const file = missingFileOf(options);
  if (file !== undefined) throw new CommandError(`${file} does not exist. Check the path in the URL.`);
  return options;
}

/** Every connection, with the mappers. Only those in `changed` may get a new file. */
export function registryOptions(
  config: HollowayConfig,
  flags: Flags,
  mappers: readonly MapperDefinition[],
  changed: readonly string[] = [],
): ConnectOptions {
  const optionsOf = (name: string): ConnectionOptions => {
    const options = connectionOptions(config, flags, name);
    return changed.includes(name) ? options : withoutCreating(options);
  };
  const [main, ...others] = connectionNames(config);
  return {
    ...optionsOf(main),
    connections: Object.fromEntries(others.map((name) => [name, optionsOf(name)])),
    naming: config.naming,
    mappers,
  };
}

export async function withOrm<Result>(
  options: ConnectOptions | ConnectionOptions,
  work: (orm: Holloway) => Promise<Result>,
): Promise<Result> {
  const orm = await withProgress('connecting', () => Holloway.connect({ mappers: [], ...options }));
  try {
    return await work(orm);
  } finally {
    await orm.close();
  }
}
