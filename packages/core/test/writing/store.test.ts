import {
  EntityMapper,
  EntityNotFoundError,
  InvalidQueryError,
  InvalidValueError,
  ReadOnlyError,
  StaleEntityError,
  UniqueViolationError,
} from '@holloway/core';
import { BelongsTo, Field, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { BLOG, Post, Role, User } from './blog';
import { make, START, times, useSuite } from './support';

@Mapper()
class Setting {
  @Field('integer', { primary: true }) site!: number;
  @Field('string', { primary: true, length: 20 }) name!: string;
  @Field('string') value!: string;
}

@Mapper({ globalScopes: { shop: (query) => query.where('shop', 'A') } })
class Theme {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') shop!: string;
  @Field('string') color!: string;
}

@Mapper()
class Folder {
  @Field('uuid', { primary: true, generated: 'uuid' }) id!: string;
  @Field('uuid', { nullable: true }) parentId!: string | null;
  @BelongsTo(() => Folder, { onDelete: 'cascade' }) parent?: Rel<Folder> | null;
}

@Mapper()
class Ticket {
  @Field('integer', { primary: true, generated: 'sequence' }) id!: number;
}

@Mapper()
class Counter {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
}

@Mapper({ readOnly: true, manageSchema: true })
class Report {
  @Field('integer', { primary: true }) id!: number;
}

const setting = (site: number, name: string, value: string) => make(new Setting(), { site, name, value });
const theme = (id: number, shop: string, color: string) => make(new Theme(), { id, shop, color });

describeEachDatabase('storing', (database) => {
  const db = useSuite(database, {
    ...BLOG,
    settings: Setting,
    themes: Theme,
    folders: Folder,
    tickets: Ticket,
    counters: Counter,
    reports: Report,
  });

  describe('a new entity', () => {
    it('gets its key and its defaults in one statement, or in two without RETURNING', async () => {
      const ada = new User('Ada');
      expect(await db.sent(() => db.users.store(ada))).toHaveLength(database.product === 'mysql' ? 2 : 1);
      expect(ada).toMatchObject({ id: expect.any(Number), karma: 7, email: null, createdAt: START });
      expect(await db.users.find(ada.id)).toEqual(ada);
      expect(db.users.isDirty(ada)).toBe(false);
    });

    it.each([0, null])('counts %s in a generated key as unset', async (id) => {
      const ada = make(new User('Ada'), { id: id as number });
      await db.users.store(ada);
      expect(ada.id).toBeGreaterThan(0);
      expect(await db.rows('users', 'id')).toEqual([[ada.id]]);
    });

    it('does not share a default with other entities', async () => {
      const [first, second] = await db.posts.save([new Post('a'), new Post('b')]);
      first.tags.push('x');
      expect(second.tags).toEqual([]);
    });

    it('may have nothing but a generated key', async () => {
      const list = times(3, () => new Counter());
      await db.counters.store(list[0]);
      await db.counters.store(list);
      expect(await db.rows('counters', 'id')).toEqual(list.map(({ id }) => [id]));
    });

    it('keeps later generated keys clear of an explicit one', async () => {
      const { id } = await db.counters.save(new Counter());
      const [before, given, after] = [new Counter(), make(new Counter(), { id: id + 1 }), new Counter()];
      await db.counters.store([before, given, after]);
      expect([before.id, given.id, after.id].every((key) => key > id)).toBe(true);
      await db.counters.insert(make(new Counter(), { id: id + 500 }));
      await db.counters.insert(make(new Counter(), { id: id + 100 }));
      expect((await db.counters.save(new Counter())).id).toBeGreaterThan(id + 500);
    });

    it('takes distinct keys from a sequence table, also concurrently', async () => {
      const list = times(12, () => new Ticket());
      await Promise.all([
        db.tickets.store(list.slice(6)),
        ...list.slice(0, 6).map((one) => db.tickets.store(one)),
      ]);
      expect(list.map(({ id }) => id).sort((a, b) => a - b)).toEqual(times(12, (index) => index + 1));
    });

    it('makes one row when it is listed twice', async () => {
      const ada = new User('Ada');
      await db.users.store([ada, ada]);
      expect(await db.users.count()).toBe(1);
    });

    it('makes one row when two calls store it at once', async () => {
      const ada = new User('Ada');
      const [first, second] = await Promise.allSettled([db.users.store(ada), db.users.store(ada)]);
      expect(first.status).toBe('fulfilled');
      expect(second).toMatchObject({ reason: expect.any(InvalidValueError) });
      expect(await db.users.get()).toEqual([ada]);
      expect(db.users.isDirty(ada)).toBe(false);
    });

    it('follows the new entities of its list that it points at', async () => {
      const chain = times(4, () => new Folder());
      chain[2].id = '00000000-0000-4000-8000-000000000001';
      chain.forEach((folder, index) => (folder.parent = chain[index + 1] ?? null));
      await db.folders.store(chain);
      for (const folder of chain)
        expect((await db.folders.findOrFail(folder.id)).parentId).toBe(folder.parent?.id ?? null);
    });
  });

  describe('a tracked entity', () => {
    it('writes only what changed, and then nothing', async () => {
      const { id } = await db.users.save(new User('Ada', 'ada@example.com'));
      const ada = await db.users.findOrFail(id);
      ada.name = 'Countess';
      expect(db.users.getChanges(ada)).toEqual({ name: 'Countess' });
      const sent = await db.sent(() => db.users.store(ada));
      expect(sent).toEqual([
        expect.stringMatching(/^update .users. set .name. = \S+, .updated_at. = \S+ where .id. = \S+$/),
      ]);
      expect(await db.sent(() => db.users.store(ada))).toEqual([]);
    });

    it('sends nothing for an unchanged or an empty list, even with listeners', async () => {
      const list = await db.users.save([new User('a'), new User('b')]);
      db.on('*', User, () => undefined);
      expect(await db.sent(() => db.users.store(list))).toEqual([]);
      expect(await db.sent(() => db.users.store([]))).toEqual([]);
      expect(await db.sent(() => db.users.remove([]))).toEqual([]);
    });

    it('leaves out undefined, and writes null', async () => {
      const ada = await db.users.save(new User('Ada', 'ada@example.com'));
      await db.users.store(make(ada, { email: undefined, name: 'A' }));
      expect(await db.rows('users', 'name', 'email')).toEqual([['A', 'ada@example.com']]);
      await db.users.store(make(ada, { email: null }));
      expect(await db.rows('users', 'email')).toEqual([[null]]);
    });

    it('never overwrites what a partial select did not load', async () => {
      await db.posts.store(make(new Post('old'), { views: 5, tags: ['a'] }));
      const part = await db.posts.select('title').firstOrFail();
      part.title = 'new';
      await db.posts.store(part);
      expect(await db.posts.firstOrFail()).toMatchObject({ title: 'new', views: 5, tags: ['a'], version: 2 });
    });

    it('keeps an edit that was made while its statement ran', async () => {
      const ada = await db.users.save(new User('a'));
      const storing = db.users.store(make(ada, { name: 'b' }));
      ada.name = 'c';
      await storing;
      expect(await db.rows('users', 'name')).toEqual([['b']]);
      expect(db.users.getChanges(ada)).toEqual({ name: 'c' });
    });

    it('throws when its row is gone', async () => {
      const list = await db.users.save([new User('a'), new User('b')]);
      await db.users.whereKey(list[1].id).delete();
      for (const user of list) user.name = 'changed';
      await expect(db.users.store(list[1])).rejects.toThrow(StaleEntityError);
      await expect(db.users.store(list)).rejects.toThrow(StaleEntityError);
      expect(await db.rows('users', 'name')).toEqual([['a']]);
    });

    it('succeeds when the row already holds the new values', async () => {
      const list = await db.settings.save([
        setting(1, 'a', 'old'),
        setting(1, 'b', 'old'),
        setting(1, 'c', 'old'),
      ]);
      await db.settings.query().allRows().update({ value: 'new' });
      for (const one of list) one.value = 'new';
      expect(await db.settings.store(list[0])).toBe(true);
      expect(await db.settings.store(list)).toBe(true);
    });

    it('is found by every part of its key, as that was loaded', async () => {
      const [first] = await db.settings.save([setting(1, 'lang', 'en'), setting(2, 'lang', 'de')]);
      await db.settings.store(make(first, { value: 'fr' }));
      await db.settings.store(make(first, { site: 3 }));
      await db.settings.store(make(first, { value: 'it' }));
      expect(await db.rows('settings', 'site', 'value')).toEqual([
        [2, 'de'],
        [3, 'it'],
      ]);
      await db.settings.remove(make(first, { site: 2 }));
      expect(await db.rows('settings', 'site', 'value')).toEqual([[2, 'de']]);
    });

    it.each([0, null])('refuses %s in its generated key', async (id) => {
      const ada = await db.users.save(new User('Ada'));
      await expect(db.users.store(make(ada, { id: id as number }))).rejects.toThrow(/User\.id.*new instance/);
    });

    it('is updated without global scopes', async () => {
      const hidden = await db.themes.save(theme(1, 'B', 'red'));
      await db.themes.store(make(hidden, { color: 'blue' }));
      expect(await db.rows('themes', 'color')).toEqual([['blue']]);
    });

    it('hands a unique value on in the order of its list', async () => {
      const list = await db.users.save(times(5, (index) => new User('x', `${index}@x`)));
      list.forEach((user, index) => (user.email = `${index + 1}@x`));
      await db.users.store(list.reverse());
      expect((await db.rows('users', 'email')).flat()).toEqual(['1@x', '2@x', '3@x', '4@x', '5@x']);
    });

    it('lets the later of two instances of one row win', async () => {
      const first = await db.users.save(new User('a'));
      const second = await db.users.findOrFail(first.id);
      await db.users.store([make(first, { name: 'first' }), make(second, { name: 'second' })]);
      expect(await db.rows('users', 'name')).toEqual([['second']]);
    });
  });

  describe('an untracked entity with a key', () => {
    it('is looked up once for the list, then updated or inserted', async () => {
      await db.settings.store([setting(1, 'a', 'old'), setting(1, 'b', 'same')]);
      const list = [setting(1, 'a', 'new'), setting(1, 'b', 'same'), setting(2, 'a', 'fresh')];
      const sent = await db.sent(() => db.settings.store(list));
      expect(sent.map((text) => text.split(' ')[0])).toEqual([
        'begin',
        'select',
        'update',
        'insert',
        'commit',
      ]);
      expect(await db.rows('settings', 'site', 'name', 'value')).toEqual([
        [1, 'a', 'new'],
        [1, 'b', 'same'],
        [2, 'a', 'fresh'],
      ]);
    });

    it('keeps the columns that it does not set, and the creation time', async () => {
      const { id } = await db.users.save(make(new User('Ada', 'ada@example.com'), { karma: 3 }));
      const later = db.tick();
      const copy = await db.users.save(make(new User('Countess'), { id, createdAt: later }));
      expect(copy).toMatchObject({ email: 'ada@example.com', karma: 3, createdAt: START, updatedAt: later });
      expect(await db.users.find(id)).toEqual(copy);
    });

    it('cannot reach a row that a global scope hides, unless told to', async () => {
      await db.themes.store(theme(1, 'B', 'red'));
      await expect(db.themes.store(theme(1, 'A', 'stolen'))).rejects.toThrow(UniqueViolationError);
      expect(await db.rows('themes', 'shop', 'color')).toEqual([['B', 'red']]);
      await db.themes.store(theme(1, 'B', 'blue'), { withoutGlobalScopes: true });
      expect(await db.rows('themes', 'color')).toEqual([['blue']]);
    });

    it('is not looked up by insert', async () => {
      expect(await db.sent(() => db.settings.insert(setting(1, 'a', 'x')))).toHaveLength(1);
      await expect(db.settings.insert(setting(1, 'a', 'y'))).rejects.toThrow(UniqueViolationError);
    });
  });

  describe('a list', () => {
    it('is all or nothing, in the database and in memory', async () => {
      const known = await db.users.save(new User('known', 'taken@x'));
      const list = [make(known, { name: 'edited' }), new User('a', 'a@x'), new User('b', 'taken@x')];
      db.tick();
      await expect(db.users.store(list)).rejects.toThrow(UniqueViolationError);
      expect(await db.rows('users', 'name')).toEqual([['known']]);
      expect(list[1]).toEqual(new User('a', 'a@x'));
      expect(db.users.getChanges(known)).toEqual({ name: 'edited' });
      list[2].email = 'b@x';
      await db.users.store(list);
      expect(await db.users.orderBy('id').get()).toEqual(list);
    });

    it('gives each entity its own key and defaults, whichever fields it sets', async () => {
      const list = times(7, (index) => make(new User(`u${index}`), index % 3 ? {} : { karma: index }));
      await db.users.store(list);
      expect(list.map(({ karma }) => karma)).toEqual([0, 7, 7, 3, 7, 7, 6]);
      expect(await db.users.orderBy('id').get()).toEqual(list);
    });
  });

  describe('bad input', () => {
    it.each([
      ['text that is too long', { name: 'x'.repeat(41) }, /User\.name/],
      ['null in a required field', { name: null }, /User\.name/],
      ['a fraction in an integer', { karma: 1.5 }, /User\.karma/],
      ['an integer out of range', { karma: 2 ** 31 }, /User\.karma/],
      ['an object in a string', { email: { email: 1 } }, /User\.email/],
    ])('refuses %s before any SQL', async (_, values, message) => {
      const known = await db.users.save(new User('known'));
      const list = [
        make(known, { name: 'edited' }),
        new User('fine'),
        make(new User('bad'), values as never),
      ];
      const sent = await db.sent(async () => {
        await expect(db.users.store(list)).rejects.toThrow(InvalidValueError);
        await expect(db.users.store(make(known, values as never))).rejects.toThrow(message);
      });
      expect(sent).toEqual([]);
    });

    it.each([new Role('other'), { name: 'plain' }, null, undefined, 7])(
      'refuses %p as an entity',
      async (given) => {
        const sent = await db.sent(async () => {
          for (const method of ['store', 'save', 'insert', 'upsert', 'remove', 'forceRemove'] as const)
            await expect(db.users[method]([new User('fine'), given as never])).rejects.toThrow(
              /instances of User/,
            );
        });
        expect(sent).toEqual([]);
      },
    );

    it('refuses a new row without its key', async () => {
      await expect(db.themes.store(make(new Theme(), { shop: 'A', color: 'x' }))).rejects.toThrow(
        /Theme\.id.*needs its key/,
      );
    });

    it('refuses an option that it does not know', async () => {
      await expect(db.users.store(new User('a'), { wiht: 'posts' } as never)).rejects.toThrow(
        InvalidQueryError,
      );
    });

    it('refuses every write of a read-only mapper', async () => {
      const report = make(new Report(), { id: 1 });
      for (const method of ['store', 'insert', 'upsert', 'remove', 'forceRemove'] as const)
        await expect(db.reports[method](report)).rejects.toThrow(ReadOnlyError);
      await expect(db.reports.where('id', 1).delete()).rejects.toThrow(ReadOnlyError);
    });
  });

  describe('refresh', () => {
    it('reads the row again and drops pending edits', async () => {
      const post = await db.posts.save(new Post('stored'));
      await db.posts.whereKey(post.id).update({ views: 9 });
      post.title = 'edited';
      post.tags.push('edited');
      expect(await db.posts.refresh(post)).toBe(post);
      expect(post).toMatchObject({ title: 'stored', views: 9, tags: [], version: 2 });
      expect(db.posts.isDirty(post)).toBe(false);
    });

    it('stays within global scopes, unless told otherwise', async () => {
      const hidden = await db.themes.save(theme(1, 'B', 'red'));
      await expect(db.themes.refresh(hidden)).rejects.toThrow(EntityNotFoundError);
      expect(await db.themes.refresh(hidden, { withoutGlobalScopes: true })).toBe(hidden);
    });
  });
});

describeEachDatabase('a mapper that overrides storeEntity', (database) => {
  class CheckedSettings extends EntityMapper<Setting> {
    static entity = Setting;
    seen: string[] = [];

    override async storeEntity(entity: Setting) {
      this.seen.push(entity.name);
      return entity.value !== 'refused' && super.storeEntity(entity);
    }
  }

  it('sees each entity of a list, and undoes the list by declining one', async () => {
    const settings = (await database.connect({ mappers: [CheckedSettings] })).getMapper(CheckedSettings);
    const list = [setting(1, 'a', 'fine'), setting(1, 'b', 'refused')];
    expect(await settings.store(list)).toBe(false);
    expect(await settings.count()).toBe(0);
    list[1].value = 'fine';
    expect(await settings.store(list)).toBe(true);
    expect(await settings.upsert(setting(1, 'a', 'again'))).toBe(true);
    expect(settings.seen).toEqual(['a', 'b', 'a', 'b', 'a']);
    expect(await settings.orderBy('name').pluck('value')).toEqual(['again', 'fine']);
  });
});
