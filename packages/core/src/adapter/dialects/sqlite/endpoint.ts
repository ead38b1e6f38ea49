import { fileURLToPath } from 'node:url';
import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { malformedUrl } from '../../config/server-url';
import { sqliteDialect } from './dialect';
import { classifySqliteError } from './errors';
import { type SqliteModule, SqliteSession } from './session';

const DEFAULT_BUSY_TIMEOUT_MS = 5000;

/** `sqlite:app.db`, `sqlite://app.db`, `sqlite:///var/app.db`, `file:./app.db` and `sqlite::memory:`. */
export function pathOf(url: string): string {
  const encoded =
    /^file:\/\/\//i.test(url) && URL.canParse(url) && !/%(?![0-9a-f]{2})|%2f|%[89a-f]/i.test(url);
  const path = encoded ? fileURLToPath(url) : url.replace(/^[a-z3]+:(?:\/\/)?/i, '');
  if (path.trim() === '' || url.includes('?') || path.includes('\0')) {
    throw malformedUrl(
      'must be sqlite:<path> or sqlite::memory:, with any options given as `driverOptions`.',
    );
  }
  return path === '/:memory:' ? ':memory:' : path;
}

export const sqliteEndpoint: EndpointFactory = (url, options) => {
  const path = pathOf(url);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const Database = loadDriver<SqliteModule>('better-sqlite3', () => require('better-sqlite3'));
  const { timeout = DEFAULT_BUSY_TIMEOUT_MS, ...driverOptions } = options.driverOptions ?? {};
  return {
    system: 'sqlite',
    label: `SQLite at ${path}`,
    singleSession: true,
    open: () =>
      new Promise((resolve) => {
        // The driver's own wait for a busy file would block the thread, so the session does the waiting.
        const database = new Database(path, { ...driverOptions, timeout: 0 });
        resolve(new SqliteSession(database, Number(timeout), options.preparedStatements !== false));
      }),
    describe: () => sqliteDialect,
    classify: classifySqliteError,
  };
};
