import { ConnectionError, type ConnectOptions, type Holloway, QueryTimeoutError, sql } from '@holloway/core';
import { Account, Transfer } from './support/bank';
import { Yard } from './support/daemon';
import { balancesOf, valueOf } from './support/inspect';
import { relays } from './support/proxy';
import { REPLICATION } from './support/replication';
import { connector, createDatabase, type OwnServer, runOn } from './support/servers';
import { failureOf, times, until } from './support/waiting';

const WRITE_INSIDE_WITH = {
  postgres: 'with a as (update accounts as x set name = name returning 1) select * from a',
  mysql: 'with a as (select 1 as n) update accounts, a set name = name',
};

describe.each(['postgres', 'mysql'] as const)('replicas (%s)', (kind) => {
  const replication = REPLICATION[kind];
  const yard = new Yard();
  const connect = connector();
  const relayTo = relays();
  let primary: OwnServer;
  let standbys: OwnServer[];
  let database: string;
  /** Goes straight to the primary. */
  let direct: Holloway;
  let warnings: jest.SpyInstance;

  beforeAll(async () => {
    [primary, ...standbys] = await replication.start(yard);
  }, 300_000);

  async function catchUp(standby: OwnServer) {
    await standby.daemon.start();
    await replication.catchUp(standby, primary);
  }

  const crash = ({ daemon }: OwnServer) => daemon.stop(daemon.hardStop);

  // Each server stops at a different moment, so Ada's balance and her transfers tell which one answered.
  const [FIRST, SECOND, PRIMARY] = [1, 2, 3];

  beforeEach(async () => {
    warnings = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    database = await createDatabase(primary);
    direct = await connect(primary.url(database));
    await direct.schema.sync();
    const ada = new Account('ada', 0);
    for (const standby of [...standbys, undefined]) {
      ada.balance++;
      await direct.getMapper(Account).store(ada);
      await direct.getMapper(Transfer).store(new Transfer(`t${ada.balance}`, ada.id, ada.id, 1));
      if (!standby) break;
      await catchUp(standby);
      await replication.pause(standby);
    }
  });

  afterEach(() => warnings.mockRestore());

  const withReplicas = (options: Partial<ConnectOptions> = {}) =>
    connect(primary.url(database), {
      replicas: standbys.map((standby) => standby.url(database)),
      ...options,
    });
  const ada = (orm: Holloway) => orm.getMapper(Account).where('name', 'ada');
  const whoAnswers = async (orm: Holloway) => (await ada(orm).firstOrFail()).balance;
  const whoAnswersEach = async (orm: Holloway, reads: number) =>
    (await Promise.all(times(reads, () => whoAnswers(orm)))).sort();

  test('reads are spread evenly over the replicas, and reported as theirs', async () => {
    const orm = await withReplicas();
    const fromReplica: boolean[] = [];
    orm.onQuery(({ replica }) => fromReplica.push(replica));

    expect(await whoAnswersEach(orm, 4)).toEqual([FIRST, FIRST, SECOND, SECOND]);
    expect([await ada(orm).sum('balance'), await ada(orm).sum('balance')].map(Number).sort()).toEqual([
      FIRST,
      SECOND,
    ]);
    expect(fromReplica).toEqual(Array(6).fill(true));
  });

  test('transactions, locks, usePrimary and SQL by hand read the primary', async () => {
    const orm = await withReplicas();

    expect(await orm.transaction(() => whoAnswers(orm))).toBe(PRIMARY);
    expect(await orm.transaction(() => whoAnswers(orm), { readOnly: true })).toBe(PRIMARY);
    expect((await ada(orm).lockForUpdate().firstOrFail()).balance).toBe(PRIMARY);
    expect((await ada(orm).sharedLock().firstOrFail()).balance).toBe(PRIMARY);
    expect((await ada(orm).usePrimary().with('transfers').firstOrFail()).transfers).toHaveLength(PRIMARY);
    expect(
      (
        await ada(orm)
          .with('transfers', (query) => query.sharedLock())
          .firstOrFail()
      ).transfers,
    ).toHaveLength(PRIMARY);
    expect(await ada(orm).usePrimary().pluck('balance')).toEqual([PRIMARY]);
    expect(await valueOf(orm, 'select balance from accounts')).toBe(PRIMARY);
  });

  test('writes, and the look-ups behind them, use the primary', async () => {
    const orm = await withReplicas();
    const accounts = orm.getMapper(Account);
    const grace = await accounts.save(new Account('grace'));
    expect(await accounts.find(grace.id)).toBeNull();

    await accounts.store(Object.assign(new Account('grace', 7), { id: grace.id, version: grace.version }));
    await accounts.refresh(grace);
    expect(grace.balance).toBe(7);
    await accounts.where('name', 'grace').increment('balance', 1);

    expect(await balancesOf(direct)).toEqual({ ada: PRIMARY, grace: 8 });
  });

  test.each<[string, (orm: Holloway) => Promise<unknown>]>([
    ['store', (orm) => orm.getMapper(Account).store(new Account('grace'))],
    ['a bulk write', (orm) => ada(orm).update({ name: 'ada' })],
    ['a transaction', (orm) => orm.transaction(() => orm.getMapper(Account).store(new Account('grace')))],
    ['a nested context', (orm) => orm.context(() => ada(orm).update({ name: 'ada' }))],
    ['SQL by hand', (orm) => sql`update accounts set name = name`.execute(orm.db)],
    ['a write inside WITH', (orm) => sql.raw(WRITE_INSIDE_WITH[kind]).execute(orm.db)],
  ])('a context reads the primary after %s, and other contexts do not', async (_, write) => {
    const orm = await withReplicas();

    await orm.context(async () => {
      expect(await whoAnswers(orm)).not.toBe(PRIMARY);
      await write(orm);
      expect(await whoAnswersEach(orm, 2)).toEqual([PRIMARY, PRIMARY]);
    });

    expect(await orm.context(() => whoAnswersEach(orm, 2))).toEqual([FIRST, SECOND]);
  });

  test('a Tree, and a page with its total, stay on the server where they began', async () => {
    const orm = await withReplicas();
    const trees = [];
    for (let read = 0; read < 4; read++) {
      trees.push(await ada(orm).with('transfers').firstOrFail());
      trees.push(
        await ada(orm)
          .with('transfers', (query) => query.timeout(60_000))
          .firstOrFail(),
      );
      const { total, data } = await orm.getMapper(Transfer).paginate(10);
      expect(data).toHaveLength(total);
    }

    for (const { balance, transfers } of trees) expect(transfers).toHaveLength(balance);
    expect(new Set(trees.map(({ balance }) => balance))).toEqual(new Set([FIRST, SECOND]));
  });

  test('chunks stay on one replica, until their context writes', async () => {
    const orm = await withReplicas({ replicas: [standbys[1].url(database)] });
    const chunked = async (write: boolean) => {
      const seen: string[] = [];
      await orm.getMapper(Transfer).chunk(1, async ([{ reference }]) => {
        seen.push(reference);
        if (write) await ada(orm).update({ name: 'ada' });
      });
      return seen;
    };

    expect(await orm.context(() => chunked(false))).toEqual(['t1', 't2']);
    expect(await orm.context(() => chunked(true))).toEqual(['t1', 't2', 't3']);
  });

  test('a dead replica is passed over, and used again once it is back', async () => {
    const orm = await withReplicas({ replicaRetryMs: 20 });
    await whoAnswersEach(orm, 4);

    await crash(standbys[0]);
    expect(await whoAnswersEach(orm, 4)).toEqual([SECOND, SECOND, SECOND, SECOND]);
    expect(warnings.mock.calls).toEqual([
      [
        expect.stringContaining(`:${standbys[0].port}`),
        expect.objectContaining({ code: 'HOLLOWAY_REPLICA_DOWN' }),
      ],
    ]);

    // Having caught up, it is the only replica with the primary's balance.
    await catchUp(standbys[0]);
    await until('it is read again', async () => (await whoAnswers(orm)) === PRIMARY);
    expect(await whoAnswersEach(orm, 2)).toEqual([SECOND, PRIMARY]);
  });

  test('with no replica alive, connecting works and the primary answers', async () => {
    for (const standby of standbys) await crash(standby);

    expect(await whoAnswersEach(await withReplicas(), 3)).toEqual([PRIMARY, PRIMARY, PRIMARY]);
  });

  test('a read whose replica dies under it is answered by another, but a Tree does not move', async () => {
    const relay = await relayTo(standbys[0].port);
    const replicas = [standbys[0].url(database, relay.port), standbys[1].url(database)];

    relay.cut(/from .accounts./, 'after it ran');
    expect(await whoAnswers(await withReplicas({ replicas }))).toBe(SECOND);

    const orm = await withReplicas({ replicas });
    relay.cut(/from .transfers./, 'after it ran');
    expect(await failureOf(ada(orm).with('transfers').get())).toBeInstanceOf(ConnectionError);
  });

  test('a replica that stops answering costs one timeout, and no read waits for it after that', async () => {
    const relay = await relayTo(standbys[0].port);
    const orm = await withReplicas({
      replicas: [standbys[0].url(database, relay.port), standbys[1].url(database)],
      replicaRetryMs: 1,
      pool: { acquireTimeoutMs: 600_000 },
    });
    await whoAnswersEach(orm, 6);

    relay.goSilent();
    await expect(ada(orm).timeout(50).get()).rejects.toThrow(QueryTimeoutError);

    for (let read = 0; read < 20; read++) expect(await whoAnswers(orm)).toBe(SECOND);
    await relay.close();
  });

  if (kind !== 'mysql') return;

  // These need a user of their own on Oracle's MySQL, and this suite has the servers.
  describe('a URL that says nothing of TLS', () => {
    const cipherOf = async (url: string) => (await runOn(url, "show status like 'Ssl_cipher'"))[0].Value;

    test('logs in by TLS while caching_sha2_password has no cached entry', async () => {
      const url = `mysql://cold:secret@127.0.0.1:${primary.port}/`;
      await runOn(primary.url(), "create user cold identified with caching_sha2_password by 'secret'");

      await expect(connect(`${url}?sslmode=disable`)).rejects.toThrow(/RSA public key/);
      expect(await cipherOf(url)).not.toBe('');
      expect(await cipherOf(url)).toBe('');

      await runOn(primary.url(), 'flush privileges');
      expect(await cipherOf(`${url}?sslmode=disable&allowPublicKeyRetrieval=true`)).toBe('');

      const [{ Value: key }] = await runOn(
        primary.url(),
        'flush privileges',
        "show status like 'Caching_sha2_password_rsa_public_key'",
      );
      expect(await cipherOf(`${url}?sslmode=disable&serverPublicKey=${encodeURIComponent(key)}`)).toBe('');
    });

    test('uses TLS under require_secure_transport', async () => {
      await runOn(primary.url(), 'set global require_secure_transport = on');
      try {
        expect(await cipherOf(primary.url())).not.toBe('');
      } finally {
        await runOn(`${primary.url()}?sslmode=require`, 'set global require_secure_transport = off');
      }
    });
  });
});
