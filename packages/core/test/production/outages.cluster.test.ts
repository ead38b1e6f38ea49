import {
  CommitUnknownError,
  ConnectionError,
  type Holloway,
  QueryTimeoutError,
  ReadOnlyError,
  sql,
} from '@holloway/core';
import { warningsOf } from '@test/warnings';
import { Account } from './support/bank';
import { children } from './support/child';
import { balancesOf, expectWholePool, holding, rowsOf, sessionsOf } from './support/inspect';
import { relays } from './support/proxy';
import { connector, createDatabase, describeEachOwnServer, runOn } from './support/servers';
import { failureOf, until } from './support/waiting';

describeEachOwnServer('outages', (kind, server) => {
  const connect = connector();
  const relayTo = relays();
  const run = children();
  const pool = { max: 3, acquireTimeoutMs: 60_000 };
  let database: string;
  let witness: Holloway;

  beforeEach(async () => {
    await server().daemon.start();
    database = await createDatabase(server());
    witness = await connect(server().url(database), { pool: { max: 1 } });
    await witness.schema.sync();
    await witness.getMapper(Account).store(new Account('ada'));
  });

  async function throughRelay(options = {}) {
    const relay = await relayTo(server().port);
    const orm = await connect(server().url(database, relay.port), { pool, ...options });
    return { relay, orm, accounts: orm.getMapper(Account) };
  }

  describe.each([
    ['before it arrives', { ada: 100 }],
    ['after it ran', { ada: 100, bob: 100, cy: 100 }],
  ] as const)('a connection cut during COMMIT, %s,', (when, kept) => {
    test('is a CommitUnknownError, and is never retried', async () => {
      const { relay, orm, accounts } = await throughRelay();
      const list = [new Account('bob'), new Account('cy')];
      const committed = jest.fn();
      const work = jest.fn(async () => {
        await accounts.store(list);
        await orm.afterCommit(committed);
        relay.cut(/commit/, when);
      });

      const failure = await failureOf(orm.transaction(work, { retries: 5 }));

      expect(failure).toBeInstanceOf(CommitUnknownError);
      expect(failure.message).toMatch(/may or may not have been applied/);
      expect(work).toHaveBeenCalledTimes(1);
      expect(committed).not.toHaveBeenCalled();
      expect(list.map(({ id }) => id)).toEqual([undefined, undefined]);
      expect(await balancesOf(witness)).toEqual(kept);
      await expectWholePool(orm, pool.max);
    });

    test('is the same for a write that commits by itself', async () => {
      const { relay, orm } = await throughRelay();
      relay.cut(/insert into/, when);

      const insert = sql`insert into accounts (name, balance, version) values ('bob', 100, 1), ('cy', 100, 1)`;
      await expect(insert.execute(orm.db)).rejects.toThrow(CommitUnknownError);

      expect(await balancesOf(witness)).toEqual(kept);
      await expectWholePool(orm, pool.max);
    });
  });

  test('a connection cut at BEGIN is replaced, and the callback runs once', async () => {
    const { relay, orm, accounts } = await throughRelay();
    const work = jest.fn(() => accounts.store(new Account('bob')));
    relay.cut(/begin/, 'after it ran');

    await orm.transaction(work);

    expect(work).toHaveBeenCalledTimes(1);
    expect(await balancesOf(witness)).toEqual({ ada: 100, bob: 100 });
  });

  test("a connection cut during ROLLBACK keeps the callback's error", async () => {
    const { relay, orm, accounts } = await throughRelay();
    const mistake = new Error('mistake');
    relay.cut(/rollback/, 'before it arrives');

    const failure = await failureOf(
      orm.transaction(() => accounts.store(new Account('bob')).then(() => Promise.reject(mistake))),
    );

    expect(failure).toBe(mistake);
    expect(await balancesOf(witness)).toEqual({ ada: 100 });
    await expectWholePool(orm, pool.max);
  });

  test.each(['a shutdown', 'a crash'])(
    'after %s, work fails while the server is down and resumes when it is up',
    async (how) => {
      const orm = await connect(server().url(database), { pool });
      const accounts = orm.getMapper(Account);
      const sessions = sessionsOf(kind, witness);
      await expectWholePool(orm, pool.max);
      const bob = new Account('bob');
      const release = await holding(orm, () => accounts.store(bob));
      const slow = failureOf(accounts.where(sessions.slowCondition).get());
      await sessions.running(/sleep/);

      await server().daemon.stop(how === 'a crash' ? server().daemon.hardStop : server().shutdown);

      expect(await slow).toBeInstanceOf(ConnectionError);
      await expect(accounts.count()).rejects.toThrow(ConnectionError);
      await expect(orm.transaction(() => accounts.count())).rejects.toThrow(/Could not connect/);
      expect((await failureOf(release())).name).toBe('ConnectionError');
      expect(bob.id).toBeUndefined();

      await server().daemon.start();

      expect(await balancesOf(orm)).toEqual({ ada: 100 });
      await accounts.store(bob);
      expect(await balancesOf(witness)).toEqual({ ada: 100, bob: 100 });
      await expectWholePool(orm, pool.max);
    },
  );

  describe('a server that stops answering', () => {
    test('times out a read, and then no other stale connection is used', async () => {
      const { relay, orm, accounts } = await throughRelay();
      await expectWholePool(orm, pool.max);
      relay.goSilent();

      await expect(accounts.timeout(50).count()).rejects.toThrow(QueryTimeoutError);

      relay.swallowsNew = false;
      await expectWholePool(orm, pool.max);
    });

    test('leaves a COMMIT unknown', async () => {
      const { relay, orm, accounts } = await throughRelay({ statementTimeoutMs: 1500 });
      const bob = new Account('bob');

      await expect(orm.transaction(() => accounts.store(bob).then(() => relay.goSilent()))).rejects.toThrow(
        CommitUnknownError,
      );

      expect(bob.id).toBeUndefined();
      relay.swallowsNew = false;
      expect(await balancesOf(orm)).toEqual({ ada: 100 });
    });

    test('fails a new connection in time, and the very next query after it is back works', async () => {
      const { relay, orm, accounts } = await throughRelay({ pool: { max: 2, acquireTimeoutMs: 2000 } });
      const release = await holding(orm, () => accounts.count());
      relay.swallowsNew = true;

      await expect(accounts.count()).rejects.toThrow(ConnectionError);
      relay.swallowsNew = false;

      expect(await accounts.count()).toBe(1);
      await release();
    });

    test('does not keep the process from exiting after close()', async () => {
      const relay = await relayTo(server().port);
      const child = run(
        server().url(database, relay.port),
        `const orm = await connect({ pool: { acquireTimeoutMs: 600000 } });
         console.log('connected');
         await new Promise((resolve) => process.stdin.on('end', resolve).resume());
         await orm.close();`,
      );
      await child.printed('connected');
      relay.goSilent();

      child.endInput();

      expect(await child.exit()).toEqual({ code: 0, output: 'connected\n' });
    });
  });

  test('after a primary has turned read-only, its connections are given up for new ones', async () => {
    const orm = await connect(server().url(database), { pool });
    // Sessions that stay read-only while new ones can write are what a failover behind one address leaves.
    const demote =
      kind === 'postgres' ? 'set default_transaction_read_only = on' : 'set session transaction read only';
    const releases = [];
    for (let session = 0; session < pool.max; session++)
      releases.push(await holding(orm, () => rowsOf(orm, demote)));
    for (const release of releases) await release();

    await expect(orm.getMapper(Account).store(new Account('bob'))).rejects.toThrow(ReadOnlyError);

    await Promise.all(['bob', 'cy', 'di'].map((name) => orm.getMapper(Account).store(new Account(name))));
    expect(await witness.getMapper(Account).count()).toBe(4);
  });

  test('a server without TLS is accepted by sslmode=prefer, and refused by sslmode=require', async () => {
    const url = server().url(database);

    expect(await balancesOf(await connect(`${url}?sslmode=prefer`))).toEqual({ ada: 100 });
    await expect(connect(`${url}?sslmode=require`)).rejects.toThrow(/not support (SSL|secure)/);
  });

  test('sslmode=prefer does not go without the TLS that another setting asks for', async () => {
    const url = `${server().url(database)}?sslmode=prefer`;
    const refusal = /not support (SSL|secure)/;

    await expect(connect(url, { driverOptions: { ssl: {} } })).rejects.toThrow(refusal);
    await expect(connect(`${url}&sslaccept=strict`)).rejects.toThrow(refusal);
    await expect(connect(`${url}&sslrootcert=system`)).rejects.toThrow(refusal);
    if (kind === 'mysql') return;
    await expect(connect(`${url}&sslnegotiation=direct`)).rejects.toThrow(refusal);
    await expect(connect(`${url}&channel_binding=require`)).rejects.toThrow(refusal);
  });

  test('idle connections that were dropped unseen fail one call, not one each', async () => {
    const { relay, orm, accounts } = await throughRelay();
    await expectWholePool(orm, pool.max);
    relay.forget();

    await expect(accounts.count()).rejects.toThrow(ConnectionError);

    expect(await Promise.all([accounts.count(), accounts.count()])).toEqual([1, 1]);
  });

  test('a server that is too old causes one warning', async () => {
    const relay = await relayTo(server().port);
    relay.rewrite = (text) =>
      text
        .replace(/(?<=server_version\0)\d\d/, '12')
        .replace(/\d\d\.[\d.]+(?=-MariaDB)/, (version) => '10.8.'.padEnd(version.length, '1'));

    const warnings = await warningsOf(async () =>
      expectWholePool(await connect(server().url(database, relay.port), { pool }), pool.max),
    );

    expect(warnings).toEqual([
      {
        code: 'HOLLOWAY_OLD_SERVER',
        message: expect.stringMatching(/postgresql 12\..* 13 or|mariadb 10\.8\..* 10\.9 or/),
      },
    ]);
  });

  test('connections that go unused are closed', async () => {
    const { relay, orm } = await throughRelay({ pool: { ...pool, idleTimeoutMs: 50 } });
    await expectWholePool(orm, pool.max);

    await until('the pool is empty', () => relay.connections === 0);

    expect(await orm.getMapper(Account).count()).toBe(1);
  });

  test("values stay exact whatever the server's own defaults are", async () => {
    const defaults =
      kind === 'postgres'
        ? [
            "timezone = 'Asia/Tokyo'",
            "datestyle = 'SQL, DMY'",
            "bytea_output = 'escape'",
            'extra_float_digits = 0',
          ].map((setting) => `alter database ${database} set ${setting}`)
        : [
            "set global time_zone = '+09:00', global sql_mode = 'NO_BACKSLASH_ESCAPES', global autocommit = 0",
          ];
    await runOn(server().url(), ...defaults);
    try {
      const orm = await connect(server().url(database));
      const types =
        kind === 'postgres' ? ['timestamptz', 'bytea', 'float8'] : ['timestamp', 'blob', 'double'];
      await rowsOf(
        orm,
        `create table samples (at ${types[0]}, bytes ${types[1]}, ratio ${types[2]}, words text)`,
      );
      const sample = {
        bytes: Buffer.from([92, 120, 0, 39, 92, 48, 48, 49, 255]),
        ratio: 0.1 + 0.2,
        words: "\\' or ''",
      };

      await orm.db
        .insertInto('samples')
        .values({ at: new Date('2024-03-10T01:00:00Z'), ...sample })
        .execute();

      const stored = [{ at: expect.stringMatching(/^2024-03-10 01:00:00/), ...sample }];
      for (const reader of [orm, witness])
        expect(await rowsOf(reader, 'select * from samples')).toEqual(stored);
      await expect(
        rowsOf(orm, `insert into accounts (name, balance) values ('${'x'.repeat(300)}', 1)`),
      ).rejects.toThrow(/too long/);
    } finally {
      if (kind === 'mysql')
        await runOn(
          server().url(),
          'set global time_zone = default, global sql_mode = default, global autocommit = 1',
        );
    }
  });
});
