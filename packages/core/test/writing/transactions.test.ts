import {
  AfterCommitError,
  DefinitionError,
  ReadOnlyError,
  sql,
  TransactionError,
  UniqueViolationError,
} from '@holloway/core';
import { Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { BLOG, User } from './blog';
import { Abort, gate, rolledBack, times, useSuite } from './support';

@Mapper({ connection: 'audit' })
class Entry {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
}

describeEachDatabase('transactions', (database) => {
  const db = useSuite(database, BLOG, { pool: { max: 2 } });
  const add = (name: string, email?: string) => db.users.store(new User(name, email));
  const names = async () => (await db.rows('users', 'name')).flat();

  it("commit, and resolve to the callback's result", async () => {
    const sent = await db.sent(() =>
      expect(db.orm.transaction(() => add('a').then(() => 7))).resolves.toBe(7),
    );
    const readBack = database.product === 'mysql' ? ['select'] : [];
    expect(sent.map((text) => text.split(' ')[0])).toEqual(['begin', 'insert', ...readBack, 'commit']);
    expect(await names()).toEqual(['a']);
  });

  it('roll back the work of mappers, queries and Kysely alike', async () => {
    await add('a');
    await rolledBack(db.orm, async () => {
      await add('b');
      await db.users.where('name', 'a').delete();
      await db.orm.db.insertInto('users').values({ name: 'c' }).execute();
      expect(await db.users.orderBy('name').pluck('name')).toEqual(['b', 'c']);
    });
    expect(await names()).toEqual(['a']);
  });

  it('nest as savepoints', async () => {
    await db.orm.transaction(async () => {
      await add('outer');
      await rolledBack(db.orm, async () => {
        await add('undone');
        await db.orm.transaction(() => add('released, then undone'));
      });
      await db.orm.transaction(async () => {
        await rolledBack(db.orm, () => add('undone deeper'));
        await add('inner');
      });
    });
    expect(await names()).toEqual(['inner', 'outer']);
  });

  it('keep concurrent siblings, and work beside them, apart', async () => {
    const users = times(9, (index) => [new User(`${index}a`), new User(`${index}b`)]);
    await db.orm.transaction(() =>
      Promise.all(
        users.map(([first, second], index) => {
          const work = async () => {
            await db.users.store(first);
            await new Promise((resolve) => setImmediate(resolve));
            await db.users.store([second, first]);
          };
          return [() => rolledBack(db.orm, work), () => db.orm.transaction(work), work][index % 3]();
        }),
      ),
    );
    expect(await db.users.orderBy('name').get()).toEqual(users.filter((_, index) => index % 3 > 0).flat());
    expect(users[3]).toEqual([new User('3a'), new User('3b')]);
  });

  it('need one connection each, however they nest and however many wait', async () => {
    await Promise.all(
      times(6, (index) => db.orm.transaction(() => db.orm.transaction(() => add(`u${index}`)))),
    );
    expect(await names()).toHaveLength(6);
  });

  it('never sweep in the work of another caller', async () => {
    const [begun, finish] = [gate(), gate()];
    const theirs = rolledBack(db.orm, async () => {
      await add('theirs');
      begun.open();
      await finish.opened;
    });
    await begun.opened;
    const mine = Promise.all([db.users.where('name', 'theirs').count(), add('mine')]);
    setTimeout(finish.open, 20);
    await theirs;
    expect(await mine).toEqual([0, true]);
    expect(await names()).toEqual(['mine']);
  });

  it.each(['commit', 'rollback'])('refuse work that outlives their %s', async (ending) => {
    const ended = gate();
    const stragglers: Promise<unknown>[] = [];
    const ada = new User('late');
    const works = [
      () => db.users.store(ada),
      () => db.users.store([new User('x'), new User('y')]),
      () => db.users.count(),
      () => db.orm.transaction(() => add('z')),
    ];
    const work = () =>
      void stragglers.push(...works.map((late) => ended.opened.then<unknown>(late).catch((error) => error)));
    await (ending === 'commit' ? db.orm.transaction(work) : rolledBack(db.orm, work));
    ended.open();
    expect(await Promise.all(stragglers)).toEqual(works.map(() => expect.any(TransactionError)));
    expect(await names()).toEqual([]);
    expect(ada).toEqual(new User('late'));
  });

  it.each([0, 1, 2])(
    'undo the branches still running when one throws after %d statements',
    async (statements) => {
      const users = times(6, (index) => new User(`u${index}`));
      let branches: Promise<unknown>[] = [];
      const failing = db.orm.transaction(() => {
        const thrower = (async () => {
          for (let count = 0; count < statements; count++) await db.users.count();
          throw new Abort();
        })();
        branches = [
          db.users.store(users[0]),
          db.users.store(users.slice(1, 3)),
          db.orm.transaction(() => db.users.store(users.slice(3, 5))),
          db.users.store(users[5]),
        ];
        return Promise.all([thrower, ...branches]);
      });
      await expect(failing).rejects.toThrow(Abort);
      await Promise.allSettled(branches);
      expect(await names()).toEqual([]);
      expect(users).toEqual(times(6, (index) => new User(`u${index}`)));
    },
  );

  describe('a swallowed error', () => {
    it('ends the transaction only where the database ends it', async () => {
      const ada = new User('a', 'a@x');
      const committed = jest.fn();
      const outcome = db.orm.transaction(async () => {
        await db.users.store(ada);
        await db.orm.afterCommit(committed);
        await expect(add('b', 'a@x')).rejects.toThrow(UniqueViolationError);
      });
      if (database.name === 'postgres') {
        await expect(outcome).rejects.toMatchObject({
          name: 'TransactionError',
          cause: expect.any(UniqueViolationError),
        });
        expect([await names(), ada.id, committed.mock.calls]).toEqual([[], undefined, []]);
      } else {
        await outcome;
        expect([await names(), committed.mock.calls]).toEqual([['a'], [[]]]);
      }
    });

    it('is recovered from everywhere when it left a nested transaction', async () => {
      await db.orm.transaction(async () => {
        await add('a', 'a@x');
        await expect(db.orm.transaction(() => add('b', 'a@x'))).rejects.toThrow(UniqueViolationError);
        await add('c');
      });
      expect(await names()).toEqual(['a', 'c']);
    });
  });

  it('refuse writes when read-only, and leave the next one writable', async () => {
    const readOnly = (work: () => unknown) => db.orm.transaction(work, { readOnly: true });
    expect(await readOnly(() => db.users.count())).toBe(0);
    await expect(readOnly(() => add('a'))).rejects.toThrow(ReadOnlyError);
    await expect(readOnly(() => db.orm.transaction(() => add('a')))).rejects.toThrow(ReadOnlyError);
    await expect(readOnly(() => sql`delete from users`.execute(db.orm.db))).rejects.toThrow(ReadOnlyError);
    await db.orm.transaction(() => add('b'));
    expect(await names()).toEqual(['b']);
  });

  it('check their options', async () => {
    const work = jest.fn();
    for (const options of [{ isolation: 'serialisable' }, { retries: -1 }, { retries: 1.5 }, { retry: 1 }])
      await expect(db.orm.transaction(work, options as never)).rejects.toThrow(TransactionError);
    await expect(db.orm.transaction(work, { connection: 'other' })).rejects.toThrow(DefinitionError);
    await expect(
      db.orm.transaction(() => db.orm.transaction(work, { isolation: 'serializable' })),
    ).rejects.toThrow(/outermost/);
    expect(work).not.toHaveBeenCalled();
  });

  it('do not retry other errors', async () => {
    const work = jest.fn(() => db.users.store([new User('a', 'x'), new User('b', 'x')]));
    await expect(db.orm.transaction(work, { retries: 3 })).rejects.toThrow(UniqueViolationError);
    expect(work).toHaveBeenCalledTimes(1);
  });

  it('let outsideTransaction survive a rollback', async () => {
    let background;
    await rolledBack(db.orm, async () => {
      await add('inside');
      background = db.orm.outsideTransaction(() => add('outside'));
    });
    await background;
    expect(await names()).toEqual(['outside']);
  });

  describe('afterCommit', () => {
    it('runs in order after the outermost commit, but not for an undone savepoint', async () => {
      const calls: string[] = [];
      const defer = (name: string) => db.orm.afterCommit(() => calls.push(name));
      await defer('at once');
      await db.orm.transaction(async () => {
        await defer('first');
        await rolledBack(db.orm, () => db.orm.transaction(() => defer('undone')));
        await db.orm.transaction(() => defer('nested'));
        await db.orm.afterCommit(() => add('outside'));
        expect(calls).toEqual(['at once']);
      });
      expect(calls).toEqual(['at once', 'first', 'nested']);
      expect(await names()).toEqual(['outside']);
    });

    it('runs every callback before it reports one that threw, and undoes nothing', async () => {
      const [problem, last, ada] = [new Error('no mail'), jest.fn(), new User('Ada')];
      const outcome = db.orm.transaction(async () => {
        await db.users.store(ada);
        await db.orm.afterCommit(() => Promise.reject(problem));
        await db.orm.afterCommit(last);
      });
      await expect(outcome).rejects.toThrow(AfterCommitError);
      await expect(outcome).rejects.toHaveProperty('cause', problem);
      expect(last).toHaveBeenCalledTimes(1);
      expect(await db.users.get()).toEqual([ada]);
    });
  });

  it('keep to their own connection', async () => {
    const orm = await database.connect({
      mappers: [User, Entry],
      connections: { audit: await database.create() },
    });
    const [users, entries] = [orm.getMapper(User), orm.getMapper(Entry)];
    await expect(orm.transaction(() => entries.store(new Entry()))).rejects.toThrow(/connection: "audit"/);
    await expect(orm.transaction(() => entries.store([new Entry(), new Entry()]))).rejects.toThrow(
      TransactionError,
    );
    expect(await orm.transaction(() => entries.count())).toBe(0);

    const [ada, entry] = [new User('Ada'), new Entry()];
    await rolledBack(orm, () =>
      orm.transaction(() => Promise.all([users.store(ada), entries.store(entry)]), { connection: 'audit' }),
    );
    expect([ada, await users.count(), await entries.get()]).toEqual([new User('Ada'), 0, [entry]]);
  });
});
