import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect, promisify } from 'node:util';
import {
  ConnectionError,
  DefinitionError,
  Holloway,
  type QueryEvent,
  UniqueViolationError,
} from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { Account, mappers } from './support/bank';
import { rowsOf, valueOf } from './support/inspect';
import { failureOf, times } from './support/waiting';

const folder = mkdtempSync(join(tmpdir(), 'holloway-connecting-'));
const sockets: Socket[] = [];
let hangsUp = true;
const notADatabase = createServer((socket) => {
  sockets.push(socket.on('error', () => undefined));
  if (hangsUp) socket.destroy();
});
const address = () => `127.0.0.1:${(notADatabase.address() as AddressInfo).port}`;
const refusalOf = (options: object) =>
  failureOf(Holloway.connect({ url: 'sqlite::memory:', mappers: [], ...options }));

beforeAll(() => new Promise<void>((resolve) => notADatabase.listen(0, '127.0.0.1', resolve)));
afterAll(async () => {
  for (const socket of sockets) socket.destroy();
  await new Promise((resolve) => notADatabase.close(resolve));
  rmSync(folder, { recursive: true, force: true });
});

describe.each(['postgresql', 'mariadb'])('a %s:// server that', (scheme) => {
  test.each([
    ['hangs up', true, 60_000],
    ['never answers', false, 100],
  ])('%s fails connect, which names it and not the password', async (_, hangUp, acquireTimeoutMs) => {
    hangsUp = hangUp;

    const failure = await refusalOf({
      url: `${scheme}://ada:hunter%402@${address()}/shop`,
      pool: { acquireTimeoutMs },
    });

    expect(failure).toBeInstanceOf(ConnectionError);
    expect(failure.message).toContain(`${address()}/shop`);
    expect(inspect(failure, { depth: null, showHidden: true })).not.toContain('hunter');
  });
});

test.each([
  [undefined, /is undefined. Is its environment variable set/],
  ['', /must start with/],
  ['"postgres://ada:hunter2@db/shop"', /is in quotes/],
  ['ada:hunter2@db/shop', /must start with/],
  ['oracle://ada:hunter2@db/shop', /must start with/],
  [`sqlite:${join(folder, 'missing', 'app.db')}`, /directory does not exist/],
])('the URL %s is refused', async (url, message) => {
  const failure = await refusalOf({ url });

  expect(failure).toMatchObject({ name: 'ConnectionError', message: expect.stringMatching(message) });
  expect(inspect(failure)).not.toContain('hunter2');
});

test.each([
  [{ pool: { max: 0 } }, /`max` must be a whole number/],
  [{ pool: { maximum: 5 } }, /no option "maximum"/],
  [{ statementTimeoutMs: '500' }, /`statementTimeoutMs` must be a whole number/],
  [{ statementTimeoutMs: 2 ** 31 }, /`statementTimeoutMs` must be a whole number/],
  [{ preparedStatements: 'false' }, /`preparedStatements` is true or false/],
  [{ driverOptions: 'readonly' }, /`driverOptions` is an object/],
  [{ pool: { maxLifetimeMs: 0 } }, /`maxLifetimeMs` must be a whole number/],
  [{ password: 'hunter2' }, /`password` is a function/],
  [{ sessionSql: 'select 1' }, /`sessionSql` is a list of statements/],
  [{ sessionSql: [''] }, /`sessionSql` is a list of statements/],
  [{ log: 'all' }, /`log` is true, false or \{ slowMs \}/],
  [{ log: { slow: 5 } }, /no option "slow"/],
  [{ log: { slowMs: '5' } }, /`slowMs` must be a number/],
  [{ replicas: 'sqlite::memory:' }, /`replicas` is a list/],
])('the options %j are refused', async (options, message) => {
  const failure = await refusalOf(options);

  expect(failure).toBeInstanceOf(DefinitionError);
  expect(failure.message).toMatch(message);
});

test('where no driver is installed, the package loads and says which one to install', async () => {
  const core = join(__dirname, '../..');
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  cpSync(join(core, 'dist'), join(folder, 'core'), {
    recursive: true,
    filter: (path) => !/\.d\.ts$|esm$/.test(path),
  });
  for (const name of Object.keys(require('../../package.json').dependencies)) {
    symlinkSync(realpathSync(join(core, 'node_modules', name)), join(modules, name));
  }
  const urls = [`postgres://${address()}`, `mysql://${address()}`, 'sqlite::memory:'];
  const program = `(async () => {
    for (const url of ${JSON.stringify(urls)}) {
      await require('./core').Holloway.connect({ url, mappers: [] }).catch((error) => console.log(String(error)));
    }
  })()`;

  const { stdout } = await promisify(execFile)(process.execPath, ['-e', program], { cwd: folder, env: {} });

  expect(stdout.trim().split('\n')).toEqual(
    ['pg', 'mysql2', 'better-sqlite3'].map((name) =>
      expect.stringMatching(`^ConnectionError: .*npm install ${name}$`),
    ),
  );
});

describeEachDatabase('a connection', (database) => {
  test('changes nothing in its driver that other users of the driver would see', async () => {
    const url = await database.create();
    const orm = await database.connect({ url, mappers });
    await orm.getMapper(Account).store(new Account('ada'));
    const query = {
      postgres: "select date '2024-03-01' as day",
      mysql: "select date '2024-03-01' as day",
      sqlite: 'select 9007199254740993 as big',
    }[database.name];
    expect(await valueOf(orm, query)).toBe(database.name === 'sqlite' ? 9007199254740993n : '2024-03-01');

    if (database.name === 'sqlite') {
      const handle = new (require('better-sqlite3'))(':memory:');
      expect(handle.prepare(query).get()).toEqual({ big: 9007199254740992 });
      return void handle.close();
    }
    const client =
      database.name === 'postgres'
        ? new (require('pg').Client)(url)
        : await require('mysql2/promise').createConnection(url);
    await client.connect();
    const answer = await client.query(query).finally(() => client.end());
    expect((answer.rows ?? answer[0])[0].day).toEqual(new Date(2024, 2, 1));
  });

  test('reports each statement to onQuery, with its error, until the listener is removed', async () => {
    const orm = await database.connect({ mappers });
    const events: QueryEvent[] = [];
    const stop = orm.onQuery((event) => events.push(event));

    await orm.transaction(() => orm.getMapper(Account).store(new Account('ada')));
    const failure = await failureOf(orm.transaction(() => orm.getMapper(Account).store(new Account('ada'))));
    await rowsOf(orm, 'select 1');
    stop();
    await orm.getMapper(Account).count();

    expect(events.map(({ sql }) => sql.split(' ')[0])).toEqual([
      'begin',
      'insert',
      'commit',
      'begin',
      'insert',
      'rollback',
      'select',
    ]);
    expect(failure).toBeInstanceOf(UniqueViolationError);
    expect(events.map(({ error }) => error)).toEqual(
      times(7, (place) => (place === 4 ? expect.any(UniqueViolationError) : undefined)),
    );
    expect(events[1].parameters.flat(2)).toContain('ada');
    for (const event of events) {
      expect(event).toMatchObject({ connection: 'default', replica: false });
      expect(event.durationMs).toBeGreaterThanOrEqual(0);
    }
  });

  test('lets no onQuery listener fail a statement or silence another listener', async () => {
    const orm = await database.connect({ mappers });
    const warning = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const last = jest.fn();
    orm.onQuery(() => JSON.parse('{'));
    orm.onQuery(() => Promise.reject(new Error('log is full')));
    orm.onQuery(last);

    try {
      expect(await orm.getMapper(Account).count()).toBe(0);
      expect(last).toHaveBeenCalledTimes(1);
      expect(warning).toHaveBeenCalledTimes(2);
    } finally {
      warning.mockRestore();
    }
  });

  test.each([true, false])('with preparedStatements: %s, repeats a query', async (preparedStatements) => {
    const orm = await database.connect({ mappers, preparedStatements, pool: { max: 1 } });
    const { id } = await orm.getMapper(Account).save(new Account('ada'));

    for (let round = 0; round < 4; round++)
      expect((await orm.getMapper(Account).findOrFail(id)).name).toBe('ada');

    if (database.name !== 'postgres') return;
    expect(await rowsOf(orm, 'select name from pg_prepared_statements')).toHaveLength(
      preparedStatements ? 1 : 0,
    );
    await rowsOf(orm, 'deallocate all');
    expect((await orm.getMapper(Account).findOrFail(id)).name).toBe('ada');
  });
});
