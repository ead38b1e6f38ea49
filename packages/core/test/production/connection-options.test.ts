import { setTimeout as delay } from 'node:timers/promises';
import { ConnectionError, type Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { Account, mappers } from './support/bank';
import { holding, rowsOf, sessionsOf, valueOf } from './support/inspect';
import { failureOf, until } from './support/waiting';

async function linesOf(work: () => Promise<unknown>): Promise<string[]> {
  const spy = jest.spyOn(console, 'log').mockImplementation(() => undefined);
  try {
    await work();
    return spy.mock.calls.map(([line]) => line.replace(/\d+\.\d ms/, 'N ms'));
  } finally {
    spy.mockRestore();
  }
}

describeEachDatabase('connection options', (database) => {
  const kind = database.name;
  let url: string;
  let witness: Holloway;
  const connect = (options = {}) => database.connect({ url, mappers, sync: false, ...options });

  beforeAll(async () => {
    url = await database.create();
    witness = await database.connect({ url, mappers, pool: { max: 1 } });
    await witness.getMapper(Account).store(new Account('top secret'));
  });

  describe('log', () => {
    test('prints each statement with its place, time and error, and no value', async () => {
      const orm = await connect({ log: true, replicas: [url] });

      const lines = await linesOf(async () => {
        await orm.getMapper(Account).where('name', 'top secret').count();
        await failureOf(orm.getMapper(Account).store(new Account('top secret')));
      });

      expect(lines).toEqual([
        expect.stringMatching(/^holloway default replica N ms: select count/),
        expect.stringMatching(/^holloway default N ms UniqueViolationError: insert into/),
      ]);
      expect(lines.join()).not.toContain('secret');
    });

    test('covers a named connection, unless that has its own', async () => {
      const orm = await connect({ log: true, connections: { heard: url, quiet: { url, log: false } } });
      const alone = await connect({ connections: { heard: { url, log: true } } });

      const lines = await linesOf(async () => {
        for (const db of [orm.connection('heard').db, orm.connection('quiet').db])
          await sql`select 1`.execute(db);
        for (const db of [alone.db, alone.connection('heard').db]) await sql`select 2`.execute(db);
      });

      expect(lines).toEqual(['holloway heard N ms: select 1', 'holloway heard N ms: select 2']);
    });

    test('with slowMs prints only what took that long', async () => {
      const [never, always] = [
        await connect({ log: { slowMs: 600_000 } }),
        await connect({ log: { slowMs: 1e-6 } }),
      ];

      expect(await linesOf(() => rowsOf(never, 'select 1'))).toEqual([]);
      expect(await linesOf(() => rowsOf(always, 'select 1'))).toHaveLength(1);
    });
  });

  describe('sessionSql', () => {
    const [mark, read] = {
      sqlite: [(n: number) => `pragma cache_size = ${n}`, '(select cache_size from pragma_cache_size)'],
      postgres: [(n: number) => `set app.mark = ${n}`, "current_setting('app.mark')::int"],
      mysql: [(n: number) => `set @mark = ${n}`, '@mark'],
    }[kind] as [(n: number) => string, string];

    test('runs in order on the primary, the replicas and a named connection', async () => {
      const sessionSql = [`${mark(1)} -- a comment`, `${mark(7)};`];
      const orm = await connect({
        sessionSql,
        replicas: [url],
        connections: { other: { url, sessionSql: [mark(8)] } },
      });
      const marked = orm.getMapper(Account).where(sql.raw<boolean>(`${read} = 7`));

      expect([await marked.count(), await marked.usePrimary().count()]).toEqual([1, 1]);
      const { rows } = await sql.raw<any>(`select ${read} as mark`).execute(orm.connection('other').db);
      expect(Number(rows[0].mark)).toBe(8);
    });

    test.each([
      ['selec 1', /a statement of `sessionSql` failed: .*syntax/],
      ['begin', /transaction was left open/],
    ])('"%s" fails connect, with the reason', async (statement, message) => {
      const failure = await failureOf(connect({ sessionSql: [statement] }));

      expect(failure).toBeInstanceOf(ConnectionError);
      expect(failure.message).toMatch(message);
    });

    if (kind === 'sqlite') return;

    test("gives way to Holloway's own settings", async () => {
      const orm = await connect({
        sessionSql: [kind === 'mysql' ? "set time_zone = '+09:00'" : "set time zone 'Asia/Tokyo'"],
      });

      expect(await valueOf(orm, kind === 'mysql' ? 'select @@time_zone' : 'show time zone')).toMatch(
        /UTC|\+00:00/,
      );
    });
  });

  if (kind === 'sqlite') {
    test('pool.maxLifetimeMs and password leave a database in memory alone', async () => {
      const password = jest.fn(() => 'unused');
      const orm = await database.connect({ mappers, password, pool: { maxLifetimeMs: 1 } });
      await delay(10);

      expect(await orm.getMapper(Account).count()).toBe(0);
      expect(password).not.toHaveBeenCalled();
    });
    return;
  }

  test('pool.maxLifetimeMs closes an idle connection, and lets one in use finish', async () => {
    const sessions = sessionsOf(kind, witness);
    const orm = await connect({ pool: { max: 1, maxLifetimeMs: 50 } });
    const gone = (id: number) =>
      until('it is closed', async () => (await sessions.list()).every((session) => session.id !== id));
    await gone(await sessions.idOf(orm));

    const ids: number[] = [];
    const release = await holding(orm, async () => {
      ids.push(await sessions.idOf(orm));
      await delay(100);
      ids.push(await sessions.idOf(orm));
    });
    const next = orm.outsideTransaction(() => sessions.idOf(orm));
    await release();

    expect(ids[1]).toBe(ids[0]);
    expect(await next).not.toBe(ids[0]);
  });

  test.each<[string, () => unknown, RegExp]>([
    ['throws', () => JSON.parse('{'), /`password` function threw: .*JSON/],
    ['returns nothing', () => undefined, /must return a string, but returned undefined/],
    ['never answers', () => new Promise(() => undefined), /in 100 ms/],
  ])('a password function that %s fails connect', async (_, password, message) => {
    const failure = await failureOf(connect({ password, pool: { acquireTimeoutMs: 100 } }));

    expect(failure).toBeInstanceOf(ConnectionError);
    expect(failure.message).toMatch(message);
  });
});
