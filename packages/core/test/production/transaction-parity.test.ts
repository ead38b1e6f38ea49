import { type Holloway, ReadOnlyError, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { Account, mappers } from './support/bank';
import { balancesOf, rowsOf, valueOf } from './support/inspect';

describeEachDatabase('a transaction', (database) => {
  let orm: Holloway;
  const accounts = () => orm.getMapper(Account);
  const row = (name: string) => ({ name, balance: 1, version: 1 });

  beforeAll(async () => {
    orm = await database.connect({ mappers, pool: { max: 1 } });
  });
  beforeEach(() => rowsOf(orm, 'delete from accounts'));

  const readOnlyLevels = {
    'that is read-only': (work: () => Promise<unknown>) => orm.transaction(work, { readOnly: true }),
    ...(database.name === 'sqlite' && {
      'with a read-only savepoint': (work: () => Promise<unknown>) =>
        orm.transaction(() => orm.transaction(work, { readOnly: true })),
    }),
  };

  describe.each(Object.entries(readOnlyLevels))('%s', (_, readOnly) => {
    test('refuses a write that starts like a read, and writes again afterwards', async () => {
      const values = "accounts (name, balance, version) values ('ada', 1, 1)";
      const disguised = {
        sqlite: [
          `with one as (select 1) insert or ignore into ${values}`,
          `with one as (select 1) /* note */ replace into ${values} returning id`,
          'pragma user_version = 7',
        ],
        postgres: [`explain analyze insert into ${values}`, 'select 1 as one into others'],
        mysql: ['select * from accounts for update'],
      }[database.name];

      for (const statement of disguised)
        await expect(readOnly(() => rowsOf(orm, statement))).rejects.toThrow(ReadOnlyError);

      await accounts().store(new Account('bob'));
      expect(await balancesOf(orm)).toEqual({ bob: 100 });
    });

    test('still reads', async () => {
      const query = "with one as (select replace ('a', 'a', 'b') as letter) select letter from one";
      expect(await readOnly(() => valueOf(orm, query))).toBe('b');
      if (database.name === 'sqlite')
        expect(await readOnly(() => valueOf(orm, 'pragma journal_mode'))).toBe('memory');
    });
  });

  const firstSteps = {
    store: (name: string) => accounts().store(new Account(name)),
    'a list': (name: string) => accounts().store([new Account(name), new Account(`${name}2`)]),
    'SQL by hand': (name: string) => orm.db.insertInto('accounts').values(row(name)).execute(),
    'a savepoint': (name: string) => orm.transaction(() => accounts().store(new Account(name))),
  };
  const reads = {
    count: () => accounts().count(),
    find: () => accounts().find(1),
    'SQL by hand': () => sql`select 1`.execute(orm.db),
  };

  /** How each piece of work ends that the callback starts and does not await. */
  async function outcomesOf(work: (name: string) => Promise<unknown>) {
    const outcomes: Promise<string>[] = [];
    await orm.transaction(async () => {
      await accounts().count();
      ['ada', 'bob'].forEach((name) =>
        outcomes.push(
          work(name).then(
            () => 'done',
            (error) => error.name,
          ),
        ),
      );
    });
    return Promise.all(outcomes);
  }

  test.each(Object.entries(firstSteps))(
    'keeps %s that began before its callback returned',
    async (_, write) => {
      expect(await outcomesOf(write)).toEqual(['done', 'done']);
      expect(await balancesOf(orm)).toMatchObject({ ada: expect.any(Number), bob: expect.any(Number) });
    },
  );

  test.each(Object.entries(reads))('refuses a write that follows %s and was not awaited', async (_, read) => {
    for (const write of Object.values(firstSteps)) {
      expect(await outcomesOf((name) => read().then<unknown>(() => write(name)))).toEqual([
        'TransactionError',
        'TransactionError',
      ]);
    }
    expect(await balancesOf(orm)).toEqual({});
  });

  if (database.name === 'sqlite') {
    test('runs under fake timers', async () => {
      jest.useFakeTimers();
      try {
        await orm.transaction(() => accounts().store(new Account('ada')));
      } finally {
        jest.useRealTimers();
      }
      expect(await balancesOf(orm)).toEqual({ ada: 100 });
    });
  }
});
