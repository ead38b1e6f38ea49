import { DeadlockError, InvalidValueError } from '@holloway/core';
import { BelongsTo, Embedded, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, rolledBack, times, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;

class Place {
  @Field('string', { default: 'Lyon' }) city!: string;
  @Field('string', { nullable: true }) street?: string | null;
}

@Mapper({ version: true })
class Account {
  @Field('integer', KEY) id!: number;
  @Field('string') name = '';
  @Field('integer') balance = 100;
  @Field('json') log: string[] = [];
  @HasMany(() => Card, { saveStrategy: 'replace' }) cards?: Card[];
}

@Mapper()
class Card {
  @Field('integer', KEY) id!: number;
  @Field('string') label = '';
  @Field('integer', { nullable: true }) accountId!: number | null;
  @Embedded(() => Place, { nullable: true }) place?: Place | null;
  @BelongsTo(() => Account, { eager: true }) account?: Rel<Account> | null;
}

@Mapper({ instantiate: () => new Note() })
class Note {
  @Field('integer', KEY) id!: number;
  @Field('integer', { nullable: true }) accountId!: number | null;
  @Field('integer', { nullable: true }) cardId!: number | null;
  @BelongsTo(() => Account) account: Rel<Account> | null = null;
  @BelongsTo(() => Card) card?: Rel<Card> | null;
}

const WITH_CARDS = { with: 'cards' } as const;

describeEachDatabase('pending edits', (database) => {
  const db = useSuite(database, { accounts: Account, cards: Card, notes: Note });
  const mapped = <Result>(work: () => Result) => db.orm.context(work, { identityMap: true });
  const owners = async () => (await db.rows('cards', 'id', 'account_id')).map(([, owner]) => owner);
  let ada: Account, bob: Account, card: Card;

  beforeEach(async () => {
    card = new Card();
    [ada, bob] = await db.accounts.save([make(new Account(), { cards: [card] }), new Account()], WITH_CARDS);
  });

  describe('to a belongs-to that was not loaded', () => {
    it('clear the key on a class with an embedded value', async () => {
      await db.cards.store(make(await db.cards.without('account').findOrFail(card.id), { account: null }));
      expect(await owners()).toEqual([null]);
    });

    it("are told from a constructor's null", async () => {
      const { id } = await db.notes.save(make(new Note(), { accountId: ada.id, cardId: card.id }));
      db.on('storing', Note, () => undefined);
      await db.notes.store(make(new Note(), { id, accountId: ada.id, cardId: card.id }));
      await db.notes.store(make(await db.notes.findOrFail(id), { card: null }));
      expect(await db.rows('notes', 'account_id', 'card_id')).toEqual([[ada.id, null]]);
    });

    it('can be made without the key, which a query of the relation needs', async () => {
      const partial = await db.cards.without('account').select('label').findOrFail(card.id);
      await expect(db.cards.relation(partial, 'account').first()).rejects.toThrow(InvalidValueError);
      await db.cards.relation(partial, 'account').associate(bob);
      expect(await db.cards.relation(partial, 'account').first()).toMatchObject({ id: bob.id });
    });
  });

  describe('are dropped by refresh', () => {
    it('from a belongs-to', async () => {
      const loaded = await db.cards.findOrFail(card.id);
      for (const one of [loaded, card])
        await db.cards.store(await db.cards.refresh(make(one, { account: bob })));
      expect([loaded.account?.id, card.account]).toEqual([ada.id, undefined]);
      expect(await owners()).toEqual([ada.id]);
    });

    it('from a list, apart from what the rows already say', async () => {
      const stitched = await db.cards.save(make(new Card(), { accountId: ada.id }));
      await db.accounts.refresh(make(ada, { cards: [new Card(), stitched] }));
      expect(ada.cards).toEqual([card, stitched]);
    });
  });

  describe('under the identity map', () => {
    it('outlast an eager load of the relation', () =>
      mapped(async () => {
        make(await db.cards.findOrFail(card.id), { account: bob });
        await db.cards.store(await db.cards.findOrFail(card.id));
        expect(await owners()).toEqual([bob.id]);
      }));

    it("outlast another load of a list, which also brings others' rows", () =>
      mapped(async () => {
        const added = new Card();
        make(await db.accounts.with('cards').findOrFail(ada.id), { cards: [added] });
        const other = await db.cards.save(make(new Card(), { accountId: ada.id }));
        const account = await db.accounts.with('cards').findOrFail(ada.id);
        expect(account.cards).toEqual([other, added]);
        await db.accounts.store(account, WITH_CARDS);
        expect(await db.rows('cards', 'id')).toEqual([[other.id], [added.id]]);
      }));

    it('do not include a count that was rolled back', () =>
      mapped(async () => {
        const account = await db.accounts.findOrFail(ada.id);
        await rolledBack(db.orm, () => db.accounts.withCount('cards').get());
        expect(account).not.toHaveProperty('cards_count');
      }));
  });

  describe('of a failed attempt', () => {
    const retried = (work: (attempt: number) => Promise<unknown>, failures = 2) => {
      let attempt = 0;
      return db.orm.transaction(
        async () => {
          await work(attempt);
          if (attempt++ < failures) throw new DeadlockError('The database ended a deadlock.', { sql: '' });
        },
        { retries: 3 },
      );
    };
    const withdraw = async () => {
      const account = await db.accounts.with('cards').findOrFail(ada.id);
      account.balance -= 10;
      account.log.push('withdrawn');
      account.cards.push(new Card());
      await db.accounts.store(await db.accounts.findOrFail(ada.id), WITH_CARDS);
    };

    it.each(['unknown', 'known', 'known with its relation'])(
      'are dropped when the retry reads the row (%s before)',
      (before) =>
        mapped(async () => {
          if (before !== 'unknown')
            await db.accounts.when(before !== 'known', (query) => query.with('cards')).find(ada.id);
          await retried(withdraw);
          expect(await db.rows('accounts', 'id', 'balance', 'version')).toContainEqual([ada.id, 90, 2]);
          expect((await db.accounts.findOrFail(ada.id)).log).toEqual(['withdrawn']);
          expect(await owners()).toEqual([ada.id, ada.id]);
        }),
    );

    it('are dropped after a savepoint too, and earlier edits are kept', () =>
      mapped(async () => {
        const account = make(await db.accounts.with('cards').findOrFail(ada.id), {
          name: 'earlier',
          balance: 50,
        });
        account.cards.push(new Card());
        await retried(() => db.orm.transaction(withdraw));
        expect(await db.rows('accounts', 'id', 'name', 'balance')).toContainEqual([ada.id, 'earlier', 40]);
        expect(await owners()).toHaveLength(3);
      }));

    it('are told from what the retry sets before it reads', () =>
      mapped(async () => {
        const account = await db.accounts.findOrFail(ada.id);
        await retried(async (attempt) => {
          account.name = `attempt ${attempt}`;
          await db.accounts.findOrFail(ada.id);
          if (attempt === 0) account.balance = 0;
          await db.accounts.store(account);
        });
        expect(await db.rows('accounts', 'name', 'balance')).toContainEqual(['attempt 2', 100]);
      }));

    it('stay if there is no retry', () =>
      mapped(async () => {
        await expect(retried(withdraw, 4)).rejects.toThrow(DeadlockError);
        expect((await db.accounts.findOrFail(ada.id)).balance).toBe(90);
      }));
  });

  describe('after a rollback', () => {
    it('stay in a list that add has changed too', async () => {
      const own = new Card();
      await rolledBack(db.orm, async () => {
        for (const added of times(20, () => new Card())) await db.accounts.relation(ada, 'cards').add(added);
        ada.cards = [...(ada.cards ?? []).slice(1), own];
      });
      expect(ada.cards).toEqual([own]);
      await db.accounts.store(ada, WITH_CARDS);
      expect(await db.rows('cards', 'id')).toEqual([[own.id]]);
    });

    it('stay in a list that was loaded inside the transaction', async () => {
      const account = await db.accounts.findOrFail(ada.id);
      await rolledBack(db.orm, async () => {
        (await db.accounts.load(account, 'cards')).cards.pop();
        await db.accounts.store(account, WITH_CARDS);
      });
      await db.accounts.store(account, WITH_CARDS);
      expect(await owners()).toEqual([]);
    });
  });

  describe('that a listener makes', () => {
    it('fire updating, for a relation and for another entity of the list', async () => {
      const other = await db.cards.save(new Card());
      const events: string[] = [];
      db.on(
        'storing',
        Card,
        (one) => void (one === card && (make(card, { account: bob }), (other.label = 'edited'))),
      );
      for (const event of ['updating', 'updated'] as const)
        db.on(event, Card, (one) => void events.push(`${event} ${one === card}`));
      await db.cards.store([other, card]);
      expect(events).toEqual(['updating true', 'updating false', 'updated false', 'updated true']);
    });

    it("overrule the caller's relation", async () => {
      db.on('updating', Card, (one) => void (one.account = null));
      await db.cards.store(make(card, { account: bob }));
      expect(await owners()).toEqual([null]);
    });
  });

  it('of an upsert leave an unset embedded value alone', async () => {
    await db.cards.store(make(card, { place: make(new Place(), { city: 'Oslo' }) }));
    const [again, fresh] = [make(new Card(), { id: card.id }), make(new Card(), { id: card.id + 1 })];
    await db.cards.upsert([again, fresh]);
    expect([again.place?.city, fresh.place]).toEqual(['Oslo', null]);
    expect(await db.rows('cards', 'id', 'place_city')).toEqual([
      [card.id, 'Oslo'],
      [fresh.id, null],
    ]);
  });
});
