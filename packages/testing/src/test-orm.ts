import { type ConnectionOptions, type ConnectOptions, DefinitionError, Holloway } from '@holloway/core';
import { createOnServer, isServerUrl, uniqueName, withDatabase } from './server-database';
import type { TestDatabase } from './test-database';

/** The options of `Holloway.connect`, all optional, and `sync`. */
export interface TestOrmOptions extends Partial<ConnectOptions> {
  /** `false` creates no tables, as when migrations do. */
  readonly sync?: boolean;
}

/**
 * Connects to an empty database and creates the tables: SQLite in memory, or a throwaway database on the
 * server that `url` names. Named connections get one each. `orm.close()` drops them.
 *
 * @example
 * const orm = await createTestOrm({ mappers: [User], url: process.env.TEST_DATABASE_URL });
 * await orm.getMapper(User).store(new User('Ada'));
 * await orm.close();
 */
export async function createTestOrm(options: TestOrmOptions = {}): Promise<Holloway> {
  if (typeof options !== 'object' || Array.isArray(options))
    throw new DefinitionError(
      'createTestOrm takes an object of options, as in createTestOrm({ mappers: [User] }).',
    );
  const { sync = true, url = 'sqlite::memory:', mappers = [], connections, ...others } = options;
  const databases: TestDatabase[] = [];
  let close: (() => Promise<void>) | undefined;
  const closeAndDrop = async (): Promise<void> => {
    try {
      await close?.();
    } finally {
      await Promise.all(databases.map((database) => database.drop()));
    }
  };

  try {
    const primary = await redirect({ ...others, url }, databases);
    const named: [string, ConnectionOptions][] = [];
    for (const [name, connection] of Object.entries(connections ?? {})) {
      const given = typeof connection === 'string' ? { url: connection } : connection;
      named.push([name, await redirect(given, databases)]);
    }
    const orm = await Holloway.connect({ ...primary, mappers, connections: Object.fromEntries(named) });
    close = orm.close.bind(orm);
    orm.close = closeAndDrop;
    if (sync) await orm.schema.sync();
    return orm;
  } catch (error) {
    // The first failure is the one that explains what went wrong.
    await closeAndDrop().catch(() => undefined);
    throw error;
  }
}

async function redirect<Options extends ConnectionOptions>(
  options: Options,
  databases: TestDatabase[],
): Promise<Options> {
  if (!isServerUrl(options?.url)) return options;
  if (options.driverOptions?.database ?? options.driverOptions?.connectionString) {
    throw new DefinitionError(
      'createTestOrm cannot keep tests out of a database that `driverOptions` names. Name it in `url` instead.',
    );
  }
  const name = uniqueName();
  const database = await createOnServer(options, name);
  databases.push(database);
  const replicas = options.replicas?.map((replica) => withDatabase(replica, name));
  return { ...options, url: database.url, replicas };
}
