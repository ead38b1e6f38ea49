import { describe } from '../../support/messages';
import type { Endpoint, EndpointFactory } from '../dialects/dialect';
import type * as Mysql from '../dialects/mysql/endpoint';
import type * as Postgres from '../dialects/postgres/endpoint';
import type * as Sqlite from '../dialects/sqlite/endpoint';
import type * as SqlitePath from '../dialects/sqlite/path';
import { malformedUrl } from './url-parameters';

type System = Endpoint['system'];

/* eslint-disable @typescript-eslint/no-require-imports -- a dialect is loaded, like its driver, only when a URL names it */
const FACTORIES: Readonly<Record<System, () => EndpointFactory>> = {
  postgresql: () => (require('../dialects/postgres/endpoint') as typeof Postgres).postgresEndpoint,
  mysql: () => (require('../dialects/mysql/endpoint') as typeof Mysql).mysqlEndpoint,
  sqlite: () => (require('../dialects/sqlite/endpoint') as typeof Sqlite).sqliteEndpoint,
};
const sqlitePath = (): typeof SqlitePath => require('../dialects/sqlite/path') as typeof SqlitePath;
/* eslint-enable @typescript-eslint/no-require-imports */

const BY_SCHEME = new Map<string | undefined, System>([
  ['postgres', 'postgresql'],
  ['postgresql', 'postgresql'],
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
  ['file', 'sqlite'],
]);

/** The kind of database that a URL's scheme names, if it names one. */
export function systemOf(url: unknown): System | undefined {
  return typeof url === 'string' ? BY_SCHEME.get(/^\s*(\w+):/.exec(url)?.[1].toLowerCase()) : undefined;
}

function checkedSystemOf(url: unknown): System {
  const system = systemOf(url);
  if (system) return system;
  if (typeof url !== 'string') throw malformedUrl(`is ${describe(url)}. Is its environment variable set?`);
  if (/^\s*["'`]/.test(url))
    throw malformedUrl(
      'is in quotes. Remove them; some ways of loading an .env file keep them in the value.',
    );
  throw malformedUrl('must start with postgres://, mysql://, mariadb:// or sqlite: (as in sqlite::memory:).');
}

export function endpointFactoryFor(url: unknown): EndpointFactory {
  return FACTORIES[checkedSystemOf(url)]();
}

/** The file that connecting to this URL would create if it were missing. */
export function databaseFileOf(url: string): string | undefined {
  if (checkedSystemOf(url) !== 'sqlite') return undefined;
  const { pathOf, IN_MEMORY } = sqlitePath();
  const path = pathOf(url.trim()).trim();
  return path === IN_MEMORY ? undefined : path;
}
