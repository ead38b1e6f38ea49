import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { sqliteDialect } from './dialect';
import { classifySqliteError } from './errors';
import { pathOf } from './path';
import { type SqliteModule, SqliteSession } from './session';

const DEFAULT_BUSY_TIMEOUT_MS = 5000;

export const sqliteEndpoint: EndpointFactory = (url, options) => {
  const path = pathOf(url);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const Database = loadDriver<SqliteModule>('better-sqlite3', () => require('better-sqlite3'));
  const { timeout = DEFAULT_BUSY_TIMEOUT_MS, ...driverOptions } = options.driverOptions ?? {};
  const settings = {
    busyTimeoutMs: Number(timeout),
    keepsStatements: options.preparedStatements !== false,
    sessionSql: options.sessionSql ?? [],
  };
  let pooled: SqliteSession | undefined;
  return {
    system: 'sqlite',
    label: `SQLite at ${path}`,
    singleSession: true,
    // The driver's own wait for a busy file would block the thread, so the session does the waiting.
    async open() {
      const opened = await SqliteSession.open(new Database(path, { ...driverOptions, timeout: 0 }), settings);
      // A second session only holds a migration's lock, and a read in it would block the first one's commits.
      if (!pooled?.alive) pooled = opened;
      return opened;
    },

    describe: () => ({
      ...sqliteDialect,
      writes: { ...sqliteDialect.writes, tableKind: (table) => pooled?.tableKinds.of(table) ?? 'table' },
    }),
    classify: classifySqliteError,
  };
};
