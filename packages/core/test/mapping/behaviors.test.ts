import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';
import { type Behavior, blameable, type Holloway, type PersistenceListener } from '@holloway/core';
import { describeEachMapping, id, make } from './support/styles';

const request = new AsyncLocalStorage<{ country: string; user?: string | number }>();

function tenant(current: () => string): Behavior {
  const guard: PersistenceListener = (entity, { mapper, previous, withoutGlobalScopes }) => {
    const countries = [mapper.getField(entity, 'country'), previous.country];
    if (withoutGlobalScopes || countries.every((country) => country == null || country === current())) return;
    throw new Error('That belongs to another country.');
  };
  return {
    fields: { country: { type: 'string', length: 2, fixed: true, index: true } },
    globalScopes: { tenant: (query) => query.where('country', current()) },
    onInsert: () => ({ country: current() }),
    listeners: { storing: guard, removing: guard, restoring: guard },
  };
}

class Source implements Behavior {
  readonly fields = { source: 'string' } as const;
  constructor(private readonly name: string) {}
  onInsert() {
    return { source: this.name };
  }
}

describeEachMapping('behaviours', (database, map) => {
  class Article {}
  class Log {}
  class Shop {}
  class Sale {}

  const user = () => request.getStore()?.user;
  const byCountry = tenant(() => request.getStore()!.country);
  map(Article, {
    fields: { id, title: 'string' },
    timestamps: true,
    softDeletes: true,
    behaviors: [blameable(user)],
  });
  map(Log, {
    fields: { id, text: 'string', author: { type: 'integer', nullable: true } },
    timestamps: { createdAt: false, updatedAt: 'touched', type: 'unixTime' },
    softDeletes: { field: 'removedAt', type: 'unixTime' },
    behaviors: [blameable(user, { createdBy: 'author', updatedBy: false })],
  });
  map(Shop, {
    fields: { id, name: 'string' },
    behaviors: [byCountry],
    relations: { sales: { kind: 'hasMany', target: () => Sale } },
  });
  map(Sale, { fields: { id, shopId: 'integer' }, behaviors: [byCountry, new Source('till')] });

  let orm: Holloway;
  let now: Date;
  const of = (entity: any) => orm.getMapper<any>(entity);
  const as = <Result>(user: string | number, work: () => Result) => request.run({ country: '', user }, work);
  const within = <Result>(country: string, work: () => Result) => request.run({ country }, work);
  const [monday, tuesday] = [new Date('2024-03-04T10:00:00.250Z'), new Date('2024-03-05T10:00:00Z')];

  beforeAll(async () => {
    orm = await database.connect({ mappers: [Article, Log, Shop], clock: () => now });
  });
  beforeEach(() => {
    now = monday;
  });

  it('add the fields that the class lacks, and stamp inserts and updates', async () => {
    const article = await as('ada', () => of(Article).save(make(Article, { title: 'a' })));
    const created = { createdAt: monday, createdBy: 'ada', deletedAt: null };
    expect(article).toMatchObject({ ...created, updatedAt: monday, updatedBy: null });

    now = tuesday;
    await as('eve', () => of(Article).store(article));
    expect(article.updatedBy).toBeNull();
    await as(7, () => of(Article).store(Object.assign(article, { title: 'b' })));
    expect(await of(Article).find(article.id)).toMatchObject({
      ...created,
      updatedAt: tuesday,
      updatedBy: '7',
    });
  });

  it('stamp an update by query, and leave the user null outside a request', async () => {
    const { id } = await of(Article).save(make(Article, { title: 'a' }));
    now = tuesday;
    await as('bob', () => of(Article).whereKey(id).update({ title: 'b' }));
    expect(await of(Article).find(id)).toMatchObject({
      createdBy: null,
      updatedBy: 'bob',
      updatedAt: tuesday,
    });
  });

  it('stamp a soft delete with its time and user', async () => {
    const article = await of(Article).save(make(Article, { title: 'a' }));
    now = tuesday;
    await as('eve', () => of(Article).remove(article));
    expect(await of(Article).withTrashed().find(article.id)).toMatchObject({
      deletedAt: tuesday,
      updatedAt: tuesday,
      updatedBy: 'eve',
    });
  });

  it('take other names and types, and the fields that the class declares', async () => {
    expect(Object.keys(of(Log).definition.fields).sort()).toEqual([
      'author',
      'id',
      'removedAt',
      'text',
      'touched',
    ]);
    const log = await as(7, () => of(Log).save(make(Log, { text: 'a' })));
    expect(log).toMatchObject({ author: 7, touched: new Date('2024-03-04T10:00:00Z') });
    await of(Log).remove(log);
    const row = await orm.db
      .selectFrom('logs')
      .select('removed_at')
      .where('id', '=', log.id)
      .executeTakeFirstOrThrow();
    expect(Number(row.removed_at)).toBe(1709546400);
  });

  it.each([
    [Article, 'deletedAt', { title: 'a' }],
    [Log, 'removedAt', { text: 'a' }],
  ])('hide a removed %p until it is restored', async (entity, field, values) => {
    now = tuesday;
    const stored = await of(entity).save(make(entity, values));
    await of(entity).remove(stored);
    expect(await of(entity).find(stored.id)).toBeNull();
    expect((await of(entity).onlyTrashed().findOrFail(stored.id))[field]).toEqual(tuesday);
    await of(entity).restore(stored);
    expect((await of(entity).findOrFail(stored.id))[field]).toBeNull();
  });

  it('can be instances of a class', async () => {
    expect(await within('be', () => of(Sale).save(make(Sale, { shopId: 0 })))).toMatchObject({
      source: 'till',
    });
  });

  it('keep tenants apart under concurrent requests', async () => {
    const countries = Array.from({ length: 18 }, (_, index) => ['fr', 'de', 'it'][index % 3]);
    const serve = async (country: string) => {
      await of(Shop).store(make(Shop, { name: country, sales: [new Sale()] }), { with: 'sales' });
      await setImmediate();
      const shops = await of(Shop).with('sales').where('id', '>', 0).orWhere('name', 'fr').get();
      return [...new Set(shops.flatMap((shop) => [shop.name, shop.country, shop.sales[0].country]))];
    };
    const seen = await Promise.all(countries.map((country) => within(country, () => serve(country))));
    expect(seen).toEqual(countries.map((country) => [country]));
    expect(await within('fr', () => of(Sale).query().allRows().delete())).toBe(6);
  });

  it("refuse every write to another tenant's row", async () => {
    const shop = await within('es', () => of(Shop).save(make(Shop, { name: 'ours' })));
    const loaded = () => within('es', () => of(Shop).findOrFail(shop.id));
    await within('pt', async () => {
      const foreign = /another country/;
      await expect(of(Shop).store(Object.assign(await loaded(), { name: 'x' }))).rejects.toThrow(foreign);
      await expect(of(Shop).store(Object.assign(await loaded(), { country: 'pt' }))).rejects.toThrow(foreign);
      await expect(of(Shop).remove(await loaded())).rejects.toThrow(foreign);
      await expect(of(Shop).store(make(Shop, { name: 'x', country: 'es' }))).rejects.toThrow(foreign);
      const stranger = () => make(Shop, { id: shop.id, name: 'x' });
      await expect(of(Shop).store(stranger())).rejects.toMatchObject({ name: 'UniqueViolationError' });
      await expect(of(Shop).remove(stranger())).rejects.toMatchObject({ name: 'EntityNotFoundError' });
      await expect(of(Shop).upsert(stranger())).rejects.toThrow(/a global scope hides/);
      expect(await of(Shop).whereKey(shop.id).update({ name: 'x' })).toBe(0);
    });
    expect(await loaded()).toMatchObject({ name: 'ours', country: 'es' });

    await within('pt', () =>
      of(Shop).store(Object.assign(shop, { name: 'moved' }), { withoutGlobalScopes: true }),
    );
    expect((await loaded()).name).toBe('moved');
  });
});
