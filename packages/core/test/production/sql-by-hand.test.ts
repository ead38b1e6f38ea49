import {
  type Holloway,
  InvalidValueError,
  QueryError,
  ReadOnlyError,
  sql,
  TransactionError,
  UniqueViolationError,
} from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { Account, mappers } from './support/bank';
import { balancesOf, expectWholePool, rowsOf } from './support/inspect';
import { failureOf } from './support/waiting';

describeEachDatabase('orm.db', (database) => {
  let orm: Holloway;
  const insert = (name: string, db = orm.db) =>
    db.insertInto('accounts').values({ name, balance: 1, version: 1 }).execute();
  const undone = new Error('undone');

  // With one connection, a statement that missed the ambient transaction could not run at all.
  beforeAll(async () => {
    orm = await database.connect({ mappers, pool: { max: 1 } });
  });
  beforeEach(() => rowsOf(orm, 'delete from accounts'));
  afterEach(() => expectWholePool(orm, 1));

  test('binds each kind of value, and returns what the database holds', async () => {
    const [bytes, instant] = {
      postgres: ['bytea', 'timestamp'],
      mysql: ['blob', 'datetime(3)'],
      sqlite: ['blob', 'text'],
    }[database.name];
    await rowsOf(
      orm,
      `create table samples (words text, whole integer, small bigint, big bigint, ratio double precision, flag boolean, at ${instant}, bytes ${bytes}, absent text)`,
    );
    const same = { words: "it's ? $1 \\ 😀", whole: 7, ratio: 0.1 + 0.2, absent: null };
    const at = new Date('2024-03-10T02:30:00.123Z');

    await orm.db
      .insertInto('samples')
      .values({ ...same, small: 5, big: 2n ** 62n + 1n, flag: true, at, bytes: new Uint8Array([0, 255]) })
      .execute();

    expect(await rowsOf(orm, 'select * from samples')).toEqual([
      {
        ...same,
        ...(database.name === 'sqlite'
          ? { small: 5, big: 2n ** 62n + 1n }
          : { small: '5', big: '4611686018427387905' }),
        flag: database.name === 'postgres' ? true : 1,
        at: '2024-03-10 02:30:00.123',
        bytes: Buffer.from([0, 255]),
      },
    ]);
  });

  test('refuses a value that a driver would misread, before anything is sent', async () => {
    const sent = jest.fn();
    const stop = orm.onQuery(sent);
    const never = [undefined, NaN, Infinity, new Date(NaN), new Map(), Symbol('x'), [undefined]];
    const exceptOnPostgres = [{ name: 1 }, [1, 2]];

    for (const value of database.name === 'postgres' ? never : [...never, ...exceptOnPostgres]) {
      await expect(sql`delete from accounts where name = ${value}`.execute(orm.db)).rejects.toThrow(
        InvalidValueError,
      );
    }

    stop();
    expect(sent).not.toHaveBeenCalled();
  });

  test('counts the rows that a write matched', async () => {
    await insert('ada');
    await insert('bob');

    expect(
      (await orm.db.updateTable('accounts').set({ balance: 1 }).executeTakeFirstOrThrow()).numUpdatedRows,
    ).toBe(2n);
    expect((await sql`delete from accounts where name = ${'ada'}`.execute(orm.db)).numAffectedRows).toBe(1n);
  });

  test('throws typed errors, without the bound values', async () => {
    await insert('top secret');

    const failure = await failureOf(insert('top secret'));

    expect(failure).toBeInstanceOf(UniqueViolationError);
    expect(failure.message + failure.sql).not.toContain('top secret');
    await expect(rowsOf(orm, 'selec 1')).rejects.toThrow(QueryError);
  });

  test('joins the ambient transaction and its savepoints', async () => {
    const work = async () => {
      await insert('ada');
      await failureOf(orm.transaction(() => insert('bob').then(() => Promise.reject(undone))));
      expect(await orm.getMapper(Account).pluck('name')).toEqual(['ada']);
    };

    await expect(orm.transaction(() => work().then(() => Promise.reject(undone)))).rejects.toBe(undone);
    expect(await balancesOf(orm)).toEqual({});

    await orm.transaction(work);
    expect(await balancesOf(orm)).toEqual({ ada: 1 });
  });

  test('has a transaction() that mappers join, and that nests as a savepoint', async () => {
    const bob = new Account('bob');

    await orm.db
      .transaction()
      .setIsolationLevel('serializable')
      .execute(async (db) => {
        await insert('ada', db);
        await failureOf(
          db.transaction().execute(() =>
            orm
              .getMapper(Account)
              .store(bob)
              .then(() => Promise.reject(undone)),
          ),
        );
      });

    expect(bob.id).toBeUndefined();
    expect(await balancesOf(orm)).toEqual({ ada: 1 });
    await expect(
      orm.db
        .transaction()
        .setAccessMode('read only')
        .execute((db) => insert('cy', db)),
    ).rejects.toThrow(ReadOnlyError);
  });

  test('refuses a statement that would end the transaction around it', async () => {
    const ddl =
      database.name === 'mysql' ? ['create table others (id integer)', '# note\ntruncate accounts'] : [];
    for (const statement of ['commit', '/* note */ ROLLBACK', 'begin', ...ddl]) {
      await expect(orm.transaction(() => insert('ada').then(() => rowsOf(orm, statement)))).rejects.toThrow(
        TransactionError,
      );
    }

    expect(await balancesOf(orm)).toEqual({});
  });

  test('never leaves a hand-written BEGIN open for the next caller', async () => {
    const abandoned = orm.db.connection().execute(async (db) => {
      await sql`begin`.execute(db);
      await insert('ada', db);
    });

    await expect(abandoned).rejects.toThrow(TransactionError);
    await expect(orm.db.startTransaction().execute()).rejects.toThrow(TransactionError);
    expect(await balancesOf(orm)).toEqual({});
  });

  if (database.name === 'postgres') {
    test('takes arrays and JSON objects', async () => {
      const { rows } =
        await sql`select 2 = any(${[1, 2]}) as found, ${{ a: [1] }}::jsonb as document`.execute(orm.db);

      expect(rows).toEqual([{ found: true, document: '{"a": [1]}' }]);
    });

    test('rolls back a script that fails after its BEGIN', async () => {
      await expect(
        rowsOf(orm, 'begin; select pg_sleep(0.01); select * from nowhere; commit'),
      ).rejects.toThrow(/nowhere/);

      expect(await balancesOf(orm)).toEqual({});
    });
  }

  if (database.name === 'mysql') {
    test("returns the rows of a procedure's last SELECT", async () => {
      await rowsOf(orm, 'create procedure answers() begin select 1 as first; select 0.5e0 as answer; end');

      expect(await rowsOf(orm, 'call answers()')).toEqual([{ answer: 0.5 }]);
    });
  }
});
