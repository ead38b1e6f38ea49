import { AsyncResource } from 'node:async_hooks';
import { CamelCasePlugin, Migrator } from 'kysely';
import { type Holloway, sql, TransactionError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { Account, mappers } from './support/bank';
import { balancesOf, expectWholePool, rowsOf, valueOf } from './support/inspect';
import { failureOf, gate } from './support/waiting';

type Db = Holloway['db'];

describeEachDatabase("Kysely's transactions and connections", (database) => {
  let orm: Holloway;
  const insert = (name: string, db: Db) =>
    db.insertInto('accounts').values({ name, balance: 1, version: 1 }).execute();
  const names = async () => Object.keys(await balancesOf(orm)).sort();
  const undone = new Error('undone');
  const undo = () => Promise.reject(undone);
  /** Runs work as a queue that was made outside any transaction does. */
  const queued = AsyncResource.bind((work: () => Promise<unknown>) => work());

  // With one connection, a statement that missed its transaction or its session could not run at all.
  beforeAll(async () => {
    orm = await database.connect({ mappers, pool: { max: 1 } });
  });
  beforeEach(() => rowsOf(orm, 'delete from accounts'));
  afterEach(() => expectWholePool(orm, 1));

  describe('a trx', () => {
    test('stays in its transaction when it is used from another async context', async () => {
      const work = async (trx: Db) => {
        await queued(() => insert('ada', trx));
        await queued(() => trx.transaction().execute(() => orm.getMapper(Account).store(new Account('bob'))));
        await queued(() => trx.connection().execute((db) => insert('cy', db)));
        await orm.db.connection().execute((db) => queued(() => insert('di', db)));
      };

      await expect(orm.db.transaction().execute((trx) => work(trx).then(undo))).rejects.toBe(undone);
      expect(await names()).toEqual([]);

      await orm.db.transaction().execute(work);
      expect(await names()).toEqual(['ada', 'bob', 'cy', 'di']);
    });

    test('joins a savepoint of its transaction', async () => {
      await orm.db.transaction().execute(async (trx) => {
        await failureOf(orm.transaction(() => insert('ada', trx).then(undo)));
        await insert('bob', trx);
      });

      expect(await names()).toEqual(['bob']);
    });

    test('refuses work after a rollback, and warns of work after the commit', async () => {
      let kept!: Db;
      await failureOf(orm.db.transaction().execute((trx) => ((kept = trx), undo())));
      await expect(insert('ada', kept)).rejects.toThrow(TransactionError);

      const warnings = await warningsOf(() =>
        orm.db.transaction().execute(async (trx) => orm.afterCommit(() => insert('bob', trx))),
      );

      expect(warnings).toMatchObject([{ code: 'HOLLOWAY_TRANSACTION_OUTLIVED' }]);
      expect(await names()).toEqual(['bob']);
    });

    test('says that it is one', async () => {
      const answers = await orm.db
        .transaction()
        .execute(async (trx) => [trx, trx.withoutPlugins(), orm.db].map((db) => db.isTransaction));

      expect(answers).toEqual([true, true, false]);
    });
  });

  test.each<[string, (db: Db) => Promise<Db> | Db, RegExp]>([
    ['withPlugin', (db) => db.withPlugin(new CamelCasePlugin()), /select .from_id. from .transfers/],
    ['withoutPlugins', (db) => db.withPlugin(new CamelCasePlugin()).withoutPlugins(), /select .fromId/],
    ['withTables', (db) => db.withTables(), /select .fromId/],
    [
      'withSchema',
      async (db) =>
        db.withSchema(
          database.name === 'mysql'
            ? await valueOf(orm, 'select database()')
            : database.name === 'sqlite'
              ? 'main'
              : 'public',
        ),
      /from .\w+.\..transfers/,
    ],
  ])('transaction() works after %s, and keeps its effect', async (_, derive, expected) => {
    const db = await derive(orm.db);

    const failure = await failureOf(
      db.transaction().execute(async (trx) => {
        expect(trx.selectFrom('transfers').select('fromId').compile().sql).toMatch(expected);
        await queued(() => insert('ada', trx));
        await orm.getMapper(Account).store(new Account('bob'));
        await undo();
      }),
    );

    expect(failure).toBe(undone);
    expect(await names()).toEqual([]);
  });

  describe('connection()', () => {
    test('opens transactions on its own session, which mappers and the connection itself join', async () => {
      const bob = new Account('bob');

      await orm.db.connection().execute(async (db) => {
        const failure = await failureOf(
          db.transaction().execute(async (trx) => {
            await insert('ada', trx);
            await orm.getMapper(Account).store(bob);
            await db.transaction().execute(() => insert('cy', db));
            await undo();
          }),
        );
        expect(failure).toBe(undone);
        await db.transaction().execute(async (trx) => {
          await insert('di', trx);
          await orm.afterCommit(() => insert('ed', db));
        });
      });

      expect(bob.id).toBeUndefined();
      expect(await names()).toEqual(['di', 'ed']);
    });

    test('makes other work wait for a transaction', async () => {
      await orm.db.connection().execute(async (db) => {
        const begun = gate();
        await Promise.all([
          failureOf(
            db.transaction().execute((trx) =>
              insert('ada', trx)
                .then(begun.open)
                .then(() => insert('bob', trx))
                .then(undo),
            ),
          ),
          begun.opened.then(() => insert('cy', db)),
          db.transaction().execute((trx) => insert('di', trx)),
        ]);
      });

      expect(await names()).toEqual(['cy', 'di']);
    });

    test('refuses a transaction inside a hand-written one, and any work once it has ended', async () => {
      const kept = await orm.db.connection().execute(async (db) => {
        await sql`begin`.execute(db);
        await insert('ada', db);
        await expect(db.transaction().execute((trx) => insert('bob', trx))).rejects.toThrow(
          /hand-written BEGIN/,
        );
        await sql`rollback`.execute(db);
        return db;
      });

      await expect(insert('cy', kept)).rejects.toThrow(/back in the pool/);
      await expect(kept.transaction().execute((trx) => insert('di', trx))).rejects.toThrow(
        /back in the pool/,
      );
      expect(await names()).toEqual([]);
    });
  });

  test("Kysely's Migrator migrates up and down", async () => {
    const migrations = {
      first: {
        up: (db: Db) => insert('ada', db).then(() => undefined),
        down: (db: Db) =>
          db
            .deleteFrom('accounts')
            .execute()
            .then(() => undefined),
      },
    };
    const migrator = new Migrator({ db: orm.db, provider: { getMigrations: async () => migrations } });

    expect(await migrator.migrateToLatest()).toEqual({
      results: [expect.objectContaining({ status: 'Success' })],
    });
    expect(await names()).toEqual(['ada']);
    expect((await migrator.migrateDown()).error).toBeUndefined();
    expect(await names()).toEqual([]);
  });

  test('numChangedRows is set where Kysely sets it', async () => {
    await orm.getMapper(Account).store([new Account('ada', 1), new Account('bob', 2)]);

    expect(await orm.db.updateTable('accounts').set({ balance: 1 }).executeTakeFirst()).toEqual({
      numUpdatedRows: 2n,
      numChangedRows: database.name === 'mysql' ? 1n : undefined,
    });
  });
});
