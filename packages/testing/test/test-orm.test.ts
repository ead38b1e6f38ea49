import { existsSync } from 'node:fs';
import { ConnectionError, defineMapper, Holloway, sql, TransactionError } from '@holloway/core';
import {
  createTestClock,
  createTestDatabase,
  createTestOrm,
  recordQueries,
  withRollback,
} from '@holloway/testing';
import { describeEachDatabase } from '@test/databases';
import { postFactory, Role, roleFactory, User, userFactory } from './entities';

class Visit {
  id = 1;
}
const visits = defineMapper(Visit, {
  connection: 'stats',
  fields: { id: { type: 'integer', primary: true } },
});

describeEachDatabase('createTestOrm', ({ name, serverUrl: url }) => {
  test('gives each registry an empty database with its tables', async () => {
    const [first, second] = await Promise.all([1, 2].map(() => createTestOrm({ url, mappers: [Role] })));
    await roleFactory.create(first);
    expect([await first.getMapper(Role).count(), await second.getMapper(Role).count()]).toEqual([1, 0]);
    await Promise.all([first.close(), second.close(), second.close()]);
  });

  test('creates no tables with `sync: false`', async () => {
    const orm = await createTestOrm({ url, mappers: [Role], sync: false });
    await expect(orm.getMapper(Role).count()).rejects.toThrow(/roles/);
    await orm.close();
  });

  if (!url) return;
  const current = sql<{
    name: string;
  }>`select ${sql.raw(name === 'postgres' ? 'current_database()' : 'database()')} as name`;
  const nameOf = async (db: Holloway['db']) => (await current.execute(db)).rows[0].name;
  async function existing(names: string[]) {
    const admin = await Holloway.connect({ url: url!, mappers: [] });
    const list =
      name === 'postgres'
        ? 'select datname as name from pg_database'
        : 'select schema_name as name from information_schema.schemata';
    const { rows } = await sql.raw<{ name: string }>(list).execute(admin.db);
    await admin.close();
    return names.filter((each) => rows.some((row) => row.name === each));
  }

  test('makes a database for each connection, and drops them on closing', async () => {
    const orm = await createTestOrm({ url, connections: { stats: { url } }, mappers: [visits] });
    const names = [await nameOf(orm.db), await nameOf(orm.connection('stats').db)];
    expect(new Set(await existing(names)).size).toBe(2);
    await orm.close();
    expect(await existing(names)).toEqual([]);
  });

  test('drops the database when connecting fails', async () => {
    const connect = jest.spyOn(Holloway, 'connect');
    await expect(createTestOrm({ url, mappers: [class Unmapped {}] })).rejects.toThrow(/not mapped/);
    const names = connect.mock.calls.flatMap(([options]) => options.url.match(/holloway_test_\w+/) ?? []);
    connect.mockRestore();
    expect(names).toHaveLength(1);
    expect(await existing(names)).toEqual([]);
  });

  test('stays out of a database that a URL parameter or a driver option names', async () => {
    const database = new URL(url).pathname.slice(1);
    const orm = await createTestOrm({ url: `${url}${url.includes('?') ? '&' : '?'}database=${database}` });
    expect(await nameOf(orm.db)).toMatch(/^holloway_test_/);
    await orm.close();
    await expect(createTestOrm({ url, driverOptions: { database } })).rejects.toThrow(/Name it in `url`/);
  });
});

describe('createTestDatabase', () => {
  test('makes a SQLite file when there is no server, and removes it', async () => {
    const database = await createTestDatabase();
    await (await createTestOrm({ url: database.url, mappers: [Role] })).close();
    const path = database.url.replace('sqlite:', '');
    expect(existsSync(path)).toBe(true);
    await database.drop();
    expect(existsSync(path)).toBe(false);
  });

  test('refuses a URL of no database', async () => {
    await expect(createTestDatabase({ url: 'nonsense' })).rejects.toThrow(ConnectionError);
  });
});

describeEachDatabase('withRollback', (database) => {
  test('undoes everything, nested transactions included, and resolves to the result', async () => {
    const orm = await database.connect({ mappers: [Role] });
    const afterCommit = jest.fn();
    const seen = await withRollback(orm, async () => {
      await orm.transaction(() => roleFactory.createMany(orm, 2));
      await orm.afterCommit(afterCommit);
      return orm.getMapper(Role).count();
    });
    expect([seen, await orm.getMapper(Role).count()]).toEqual([2, 0]);
    expect(afterCommit).not.toHaveBeenCalled();
  });

  test("passes on the test's own failure", async () => {
    const orm = await database.connect({ mappers: [Role] });
    const failure = new Error('expected 1 to be 2');
    await expect(
      withRollback(orm, () => roleFactory.create(orm).then(() => Promise.reject(failure))),
    ).rejects.toBe(failure);
    expect(await orm.getMapper(Role).count()).toBe(0);
  });

  test('rolls back named connections when asked, and otherwise refuses to write to them', async () => {
    const orm = await database.connect({
      mappers: [Role, visits],
      connections: { stats: { url: await database.create() } },
    });
    const write = async () => [await roleFactory.create(orm), await orm.getMapper(Visit).insert(new Visit())];
    await expect(withRollback(orm, write)).rejects.toThrow(TransactionError);
    await withRollback(orm, write, { connections: ['stats'] });
    expect([await orm.getMapper(Role).count(), await orm.getMapper(Visit).count()]).toEqual([0, 0]);
  });
});

describeEachDatabase('recordQueries', (database) => {
  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [User] });
    await userFactory.has('posts', postFactory, 2).createMany(orm, 3);
  });

  test('records the statements of the callback, and no later ones', async () => {
    const queries = await recordQueries(orm, () =>
      orm.getMapper(User).where('id', '>', 0).with('posts').get(),
    );
    await orm.getMapper(User).count();
    expect(queries.map((query) => query.sql)).toEqual([
      expect.stringContaining('users'),
      expect.stringContaining('posts'),
    ]);
  });

  test('leaves out transaction control unless asked', async () => {
    const work = () =>
      orm.transaction(() => orm.transaction(() => orm.getMapper(User).count()), {
        isolation: 'serializable',
        readOnly: true,
      });
    expect(await recordQueries(orm, work)).toHaveLength(1);
    expect((await recordQueries(orm, work, { transactions: true })).at(-1)?.sql).toBe('commit');
  });

  test('refuses a query that has already started', async () => {
    const started = orm.getMapper(User).count();
    await expect(recordQueries(orm, started as never)).rejects.toThrow(
      /second argument of recordQueries must be a function/,
    );
    await started;
  });
});

describe('createTestClock', () => {
  test('decides the timestamps', async () => {
    const clock = createTestClock('2031-05-01T00:00:00Z');
    const orm = await createTestOrm({ mappers: [User], clock });
    const user = await userFactory.create(orm);
    clock.advance({ days: 1, minutes: 30 });
    clock.advance(5);
    await orm.getMapper(User).store(Object.assign(user, { admin: true }));
    expect([user.createdAt, user.updatedAt]).toEqual([
      new Date('2031-05-01T00:00:00Z'),
      new Date('2031-05-02T00:30:00.005Z'),
    ]);
    await orm.close();
  });

  test('is moved only through its own methods, and by valid amounts', () => {
    const clock = createTestClock();
    clock.set(1000);
    clock().setFullYear(2000);
    expect(() => clock.set('soon')).toThrow(/cannot show soon/);
    expect(() => clock.advance({ day: 1 } as never)).toThrow(/Did you mean "days"/);
    expect(() => clock.advance(NaN)).toThrow(/finite/);
    expect(clock()).toEqual(new Date(1000));
  });
});

test('says how to call createTestOrm and withRollback', async () => {
  await expect(createTestOrm([User] as never)).rejects.toThrow(/as in createTestOrm\(\{ mappers/);
  await expect(createTestOrm('sqlite::memory:' as never)).rejects.toThrow(/object of options/);
  await expect(withRollback((() => 1) as never, undefined as never)).rejects.toThrow(/registry first/);
});
