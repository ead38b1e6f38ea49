import { Holloway } from '@holloway/core';
import { createTestDatabase, createTestOrm, type TestOrmOptions } from '@holloway/testing';
import { type Product, testServers } from './servers';

export type DatabaseName = 'sqlite' | 'postgres' | 'mysql';

/** What it opens is closed and dropped after the test, or after the suite if it was opened in `beforeAll`. */
export interface Database {
  /** The dialect, which is 'mysql' on MariaDB too. */
  readonly name: DatabaseName;
  /** Tells Oracle's MySQL ('mysql') from MariaDB ('mariadb'). */
  readonly product: Product;
  /** The server's release, such as '15' or '8.4'; `undefined` for SQLite. */
  readonly version: string | undefined;
  /** The server's own URL; `undefined` for SQLite. */
  readonly serverUrl: string | undefined;
  /** An empty database with the tables synced. URLs in `url`, `replicas` and `connections` are used as given. */
  connect(options?: TestOrmOptions): Promise<Holloway>;
  /** The URL of an empty database, which is a file on SQLite. */
  create(): Promise<string>;
}

type Cleanup = () => Promise<void>;

type Target = Omit<Database, 'connect' | 'create'>;

const SQLITE: Target = { name: 'sqlite', product: 'sqlite', version: undefined, serverUrl: undefined };

const TARGETS: readonly Target[] = [
  ...(process.env.TEST_SQLITE === 'off' ? [] : [SQLITE]),
  ...testServers().map(({ url, product, version }): Target => {
    return { name: product === 'mariadb' ? 'mysql' : product, product, version, serverUrl: url };
  }),
];

/** Runs a suite on SQLite, unless TEST_SQLITE is `off`, and on each server whose URL is in the environment. */
export function describeEachDatabase(title: string, suite: (database: Database) => void): void {
  describeTargets(TARGETS, title, suite);
}

/** As `describeEachDatabase`, for a suite that concerns only some products. */
export function describeOn(products: Product[], title: string, suite: (database: Database) => void): void {
  const targets = TARGETS.filter(({ product }) => products.includes(product));
  if (targets.length === 0) it.skip(`${title} (needs ${products.join(' or ')})`, () => undefined);
  describeTargets(targets, title, suite);
}

function describeTargets(
  targets: readonly Target[],
  title: string,
  suite: (database: Database) => void,
): void {
  for (const target of targets) {
    const label = target.version ? `${target.product} ${target.version}` : target.product;
    describe(`${title} (${label})`, () => {
      const afterSuite: Cleanup[] = [];
      let pending = afterSuite;
      beforeEach(() => {
        pending = [];
      });
      suite(databaseOn(target, (cleanup) => pending.push(cleanup)));
      // Registered last, so that the suite's own hooks still have their connections.
      afterEach(async () => {
        const afterTest = pending;
        pending = afterSuite;
        if (afterTest !== afterSuite) await cleanUp(afterTest);
      });
      afterAll(() => cleanUp(afterSuite));
    });
  }
}

function databaseOn(target: Target, defer: (cleanup: Cleanup) => void): Database {
  const { serverUrl } = target;

  async function create(): Promise<string> {
    const database = await createTestDatabase({ url: serverUrl });
    defer(database.drop);
    return database.url;
  }

  async function connect(options: TestOrmOptions = {}): Promise<Holloway> {
    if (!options.url && !options.replicas && !options.connections) {
      const orm = await createTestOrm({ ...options, url: serverUrl });
      defer(() => orm.close());
      return orm;
    }
    const { sync = true, url = await create(), mappers = [], ...others } = options;
    const orm = await Holloway.connect({ ...others, url, mappers });
    defer(() => orm.close());
    if (sync) await orm.schema.sync();
    return orm;
  }

  return { ...target, connect, create };
}

async function cleanUp(cleanups: Cleanup[]): Promise<void> {
  const errors: unknown[] = [];
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup().catch((error) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}
