import { StaleEntityError } from '@holloway/core';
import { BelongsTo, BelongsToMany, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;
const REPLACE = { saveStrategy: 'replace' } as const;

@Mapper()
class Badge {
  @Field('integer', KEY) id!: number;
}

@Mapper({ version: true })
class Shop {
  @Field('integer', KEY) id!: number;
  @Field('string', { unique: true }) code = 'a';
  @HasMany(() => Sale, REPLACE) sales: Sale[] = [];
  @HasMany(() => Sign, { localKey: 'code', foreignKey: 'shopCode', ...REPLACE }) signs: Sign[] = [];
  @BelongsToMany(() => Badge) badges: Badge[] = [];
}

@Mapper()
class Sale {
  @Field('integer', KEY) id!: number;
  @Field('integer', { nullable: true }) shopId!: number | null;
  @Field('integer', { nullable: true }) refundOfId!: number | null;
  @BelongsTo(() => Shop) shop?: Rel<Shop> | null;
  @HasMany(() => Line) lines: Line[] = [];
  @HasMany(() => Sale, { foreignKey: 'refundOfId' }) refunds: Sale[] = [];
}

@Mapper()
class Line {
  @Field('integer', KEY) id!: number;
  @Field('integer') saleId!: number;
}

@Mapper()
class Sign {
  @Field('integer', KEY) id!: number;
  @Field('string') shopCode!: string;
}

describeEachDatabase('a graph whose listeners change it', (database) => {
  const db = useSuite(database, { badges: Badge, shops: Shop, sales: Sale, lines: Line, signs: Sign });

  it("stores what an owner's listener adds to a child's list", async () => {
    const sale = new Sale();
    db.on('created', Shop, () => sale.lines.push(new Line()));
    await db.shops.store(make(new Shop(), { sales: [sale] }), { with: 'sales.lines' });
    expect(await db.rows('lines', 'sale_id')).toEqual([[sale.id]]);
  });

  it.each(['created', 'removed'] as const)(
    "stores what a child's %s listener adds to a later relation",
    async (event) => {
      const shop = make(new Shop(), { sales: [new Sale()] });
      await db.shops.store(shop, { with: 'sales' });
      shop.sales = event === 'created' ? [new Sale()] : [];
      db.on(event, Sale, () => shop.badges.push(new Badge()));
      await db.shops.store(shop, { with: ['sales', 'badges'] });
      expect(await db.shops.relation(shop, 'badges').count()).toBe(1);
    },
  );

  it("stores what a target's listener adds to the entity that points at it", async () => {
    const sale = make(new Sale(), { shop: new Shop() });
    db.on('created', Shop, () => sale.lines.push(new Line()));
    await db.sales.store(sale, { with: ['shop', 'lines'] });
    expect(await db.lines.count()).toBe(1);
  });

  it('stores what an owner adds to itself when another path stores it, earlier or later', async () => {
    db.on('creating', Sale, (sale) => sale.lines.push(new Line()));
    const shop = new Shop();
    shop.sales = [make(new Sale(), { shop })];
    await db.sales.store(shop.sales, { with: ['shop.sales', 'lines'] });
    expect(await db.lines.count()).toBe(1);

    const refund = new Sale();
    await db.sales.store([make(new Sale(), { refunds: [refund] }), refund], { with: ['lines', 'refunds'] });
    expect(await db.lines.count()).toBe(3);
  });

  it('refuses an owner that is out of date when only its listener changes its relations', async () => {
    const shop = await db.shops.save(new Shop());
    await db.shops.whereKey(shop.id).update({ code: 'b' });
    db.on('storing', Shop, () => shop.badges.push(new Badge()));
    await expect(db.shops.store(shop, { with: 'badges' })).rejects.toThrow(StaleEntityError);
  });

  it('leaves pending what is added to a relation that is already being written', async () => {
    const shop = make(new Shop(), { sales: [new Sale()] });
    const stop = db.on('created', Sale, () => shop.sales.push(new Sale()));
    await db.shops.store(shop, { with: ['sales.lines', 'badges'] });
    expect(await db.sales.count()).toBe(1);
    stop();
    await db.shops.store(shop, { with: 'sales' });
    expect(await db.sales.count()).toBe(2);
  });

  it('has the children of a unique key follow it, and its orphans removed, when a listener changes that key', async () => {
    const shop = make(new Shop(), { signs: [new Sign(), new Sign()] });
    await db.shops.store(shop, { with: 'signs' });
    db.on('storing', Shop, () => void (shop.code = 'b'));
    shop.signs.pop();
    await db.shops.store(shop, { with: 'signs' });
    expect(await db.rows('signs', 'id', 'shop_code')).toEqual([[shop.signs[0].id, 'b']]);
  });
});
