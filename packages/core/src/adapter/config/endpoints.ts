import { describe } from '../../support/messages';
import type { EndpointFactory } from '../dialects/dialect';
import type * as Mysql from '../dialects/mysql/endpoint';
import type * as Postgres from '../dialects/postgres/endpoint';
import { malformedUrl } from './server-url';
import type * as Sqlite from '../dialects/sqlite/endpoint';

/* eslint-disable @typescript-eslint/no-require-imports -- a dialect is loaded, like its driver, only when a URL names it */
const postgres = (): EndpointFactory =>
  (require('../dialects/postgres/endpoint') as typeof Postgres).postgresEndpoint;
const mysql = (): EndpointFactory => (require('../dialects/mysql/endpoint') as typeof Mysql).mysqlEndpoint;
const sqliteModule = (): typeof Sqlite => require('../dialects/sqlite/endpoint') as typeof Sqlite;
/* eslint-enable @typescript-eslint/no-require-imports */
const sqlite = (): EndpointFactory => sqliteModule().sqliteEndpoint;

const BY_SCHEME = new Map(
  Object.entries({
    postgres,
    postgresql: postgres,
    mysql,
    mysql2: mysql,
    mariadb: mysql,
    sqlite,
    sqlite3: sqlite,
    file: sqlite,
  }),
);

export function endpointFactoryFor(url: unknown): EndpointFactory {
  if (typeof url !== 'string') throw malformedUrl(`is ${describe(url)}. Is its environment variable set?`);
  const load = BY_SCHEME.get(url.trim().split(':', 1)[0].toLowerCase());
  if (load && url.includes(':')) return load();
  throw malformedUrl('must start with postgres://, mysql://, mariadb:// or sqlite: (as in sqlite::memory:).');
}

/** The file that connecting to this URL would create if it were missing. */
export function databaseFileOf(url: string): string | undefined {
  const path = endpointFactoryFor(url) === sqlite() ? sqliteModule().pathOf(url.trim()).trim() : undefined;
  return path === ':memory:' ? undefined : path;
}
