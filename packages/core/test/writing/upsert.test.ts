import { InvalidQueryError, InvalidValueError, UniqueViolationError } from '@holloway/core';
import { Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, rolledBack, START, times, useSuite } from './support';

@Mapper({
  timestamps: true,
  softDeletes: true,
  version: true,
  globalScopes: { tenant: (query) => query.where('tenant', 1) },
})
class Member {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('integer') tenant = 1;
  @Field('string', { unique: true }) email!: string;
  @Field('string', { nullable: true, unique: true }) handle?: string | null;
  @Field('string') name!: string;
  @Field('string', { default: 'free' }) plan!: string;
  @Field('uuid', { generated: 'uuid' }) token!: string;
}

@Mapper()
class Stock {
  @Field('integer', { primary: true }) shop!: number;
  @Field('integer', { primary: true }) item!: number;
  @Field('integer', { nullable: true }) amount?: number;
}

const member = (email: string, name: string, more: Partial<Member> = {}) =>
  make(new Member(), { email, name, ...more });
const stock = (shop: number, item: number, amount?: number) => make(new Stock(), { shop, item, amount });
const BY_EMAIL = { by: 'email' } as const;

describeEachDatabase('upsert', (database) => {
  describe('of entities', () => {
    const db = useSuite(database, { members: Member, stocks: Stock });

    it('inserts and updates in one statement, and tracks each entity as its row', async () => {
      const old = await db.members.save(member('a@x', 'old', { plan: 'pro', handle: 'ada' }));
      const later = db.tick();
      const list = [member('b@x', 'fresh'), member('a@x', 'new')];
      const sent = await db.sent(() => db.members.upsert(list, BY_EMAIL));
      expect(sent.map((text) => text.split(' ')[0]).join(' ')).toBe(
        database.product === 'mysql' ? 'begin insert select commit' : 'begin insert commit',
      );
      expect(list[0]).toMatchObject({ plan: 'free', createdAt: later, version: 1 });
      expect(list[1]).toEqual({ ...old, name: 'new', createdAt: START, updatedAt: later, version: 2 });
      expect(await db.members.orderBy('email', 'desc').get()).toEqual(list);
      expect(await db.sent(() => db.members.store(list))).toEqual([]);
    });

    it('goes by a composite primary key, and keeps what an entity leaves unset', async () => {
      await db.stocks.store([stock(1, 1, 10), stock(1, 2, 20), stock(2, 1, 30)]);
      const list = [stock(1, 1, 11), stock(1, 2), stock(2, 2, 40), stock(3, 3)];
      await db.stocks.upsert(list);
      expect(list.map(({ amount }) => amount)).toEqual([11, 20, 40, null]);
      expect(await db.rows('stocks', 'shop', 'item', 'amount')).toEqual([
        [1, 1, 11],
        [1, 2, 20],
        [2, 1, 30],
        [2, 2, 40],
        [3, 3, null],
      ]);
    });

    it('lets the last of several entities with one key speak', async () => {
      const list = [member('a@x', 'first'), member('a@x', 'last')];
      await db.members.upsert(list, BY_EMAIL);
      expect(await db.rows('members', 'name')).toEqual([['last']]);
      expect(list[0]).toEqual(list[1]);
    });

    it('makes one row for calls that race', async () => {
      const rivals = times(8, (index) => member('a@x', `rival ${index}`));
      await Promise.all(rivals.map((rival) => db.members.upsert(rival, BY_EMAIL)));
      expect(await db.rows('members', 'id', 'version')).toEqual([[rivals[0].id, 8]]);
      expect(new Set(rivals.map(({ id }) => id)).size).toBe(1);
    });

    it.each<[string, () => Promise<unknown>, Partial<Member>]>([
      ['of another tenant', () => db.members.store(member('a@x', 'theirs', { tenant: 2 })), {}],
      ['that is trashed', async () => db.members.remove(await db.members.save(member('a@x', 'theirs'))), {}],
      [
        'that matches on another unique key',
        () => db.members.store(member('z@x', 'theirs', { handle: 'h' })),
        { handle: 'h' },
      ],
    ])('never changes a row %s', async (_, arrange, values) => {
      await arrange();
      const before = await db.rows('members', 'name', 'email', 'tenant', 'version');
      const list = [member('b@x', 'innocent'), member('a@x', 'mine', values)];
      await expect(db.members.upsert(list[1], BY_EMAIL)).rejects.toThrow(UniqueViolationError);
      await expect(db.members.upsert(list, BY_EMAIL)).rejects.toThrow(UniqueViolationError);
      expect(await db.rows('members', 'name', 'email', 'tenant', 'version')).toEqual(before);
      expect(list[0]).toEqual(member('b@x', 'innocent'));
    });

    it('reaches a hidden and trashed row when told to', async () => {
      await db.members.remove(await db.members.save(member('a@x', 'theirs', { tenant: 2 })));
      await db.members.upsert(member('a@x', 'mine'), { by: 'email', withoutGlobalScopes: true });
      expect(await db.rows('members', 'name', 'tenant')).toEqual([['mine', 1]]);
    });

    it('is taken back in memory by a rollback', async () => {
      await db.members.store(member('a@x', 'old', { plan: 'pro' }));
      const ada = member('a@x', 'new');
      await rolledBack(db.orm, () => db.members.upsert(ada, BY_EMAIL));
      expect(ada).toEqual(member('a@x', 'new'));
      await db.members.upsert(ada, BY_EMAIL);
      expect(await db.rows('members', 'name', 'plan', 'version')).toEqual([['new', 'pro', 2]]);
    });

    it('needs a declared unique key, with a value', async () => {
      const sent = await db.sent(async () => {
        for (const by of ['name', ['email', 'name'], []] as const)
          await expect(db.members.upsert(member('a@x', 'a'), { by } as never)).rejects.toThrow(
            InvalidQueryError,
          );
        await expect(db.stocks.upsert(stock(1, 1), { by: ['shop', 'shop'] })).rejects.toThrow(
          InvalidQueryError,
        );
        await expect(db.members.upsert(member('a@x', 'a'), { by: 'handle' })).rejects.toThrow(
          InvalidValueError,
        );
        await expect(db.members.upsert(member('a@x', 'a'))).rejects.toThrow(/Member\.id/);
      });
      expect(sent).toEqual([]);
    });
  });
});
