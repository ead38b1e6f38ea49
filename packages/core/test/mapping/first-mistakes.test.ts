import { defineMapper, defineType } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';

class Line {
  orderId!: number;
  product!: string;
  total!: { cents: number };
}

const money = defineType({
  base: 'integer',
  toDatabase: (value: { cents: number }) => value.cents,
  fromDatabase: (cents) => ({ cents }),
});
const definition = defineMapper(Line, {
  fields: {
    orderId: { type: 'integer', primary: true },
    product: { type: 'string', primary: true },
    total: { type: money },
  },
});

describeEachDatabase('first mistakes', (database) => {
  it('are errors that name the fix', async () => {
    const lines = (await database.connect({ mappers: [definition], sync: false })).getMapper(Line);
    await expect(lines.get()).rejects.toThrow(/lines.*run your migrations/);
    await expect(async () => lines.find({ orderId: 1 })).rejects.toThrow(/composite key.*lacks product/);
    await expect(async () => lines.where('total', 450 as never).get()).rejects.toThrow(
      /Line\.total.*undefined for a number; pass the value as the entity holds it/,
    );
  });

  it('say how a call is written', async () => {
    const orm = await database.connect({ mappers: [definition], sync: false });
    const lines = orm.getMapper(Line);
    expect(() => lines.orderBy({ product: 'desc' } as never)).toThrow(/Write orderBy\('field', 'desc'\)/);
    expect(() => orm.getMapper('Line' as never)).toThrow(/"Line". Pass the class itself/);
    expect(() => defineMapper(class Priced {}, { fields: { total: { type: Line as never } } })).toThrow(
      /Priced\.total.*defineType/,
    );
    expect(() => lines.where({ orderId: [1, 2] as never })).toThrow(/Line\.orderId.*use whereIn/);
    expect(() => lines.select({} as never)).toThrow('Line has no field named by an object.');
    await expect(lines.remove(1 as never)).rejects.toThrow(/If that is a key/);
    await expect(lines.store(null as never)).rejects.toThrow(/no row was found/);
    await expect(lines.store(Promise.resolve() as never)).rejects.toThrow(/Await it first/);
    await expect(lines.findOrFail(undefined as never)).rejects.toThrow(/key of Line is undefined/);
    await expect(lines.paginate('20', 'last')).rejects.toThrow(/page must be a whole number.*other text/);
    await expect(orm.transaction({ retries: 1 } as never, (() => 1) as never)).rejects.toThrow(
      /callback first/,
    );
  });

  it('include serialising a result that is not there yet', async () => {
    const orm = await database.connect({ mappers: [definition] });
    const query = orm.getMapper(Line).where('orderId', 1);
    const pending = query.get();
    expect(() => orm.serialize(query)).toThrow(/a query. Run it first/);
    expect(() => orm.serialize(pending)).toThrow(/a promise. Await it/);
    expect(() => orm.serialize({ lines: pending })).toThrow(/a promise. Await it/);
    expect(orm.serialize({ lines: await pending })).toEqual({ lines: [] });
  });

  it('name a hot reload when a class of a mapped name is not the mapped class', async () => {
    const orm = await database.connect({ mappers: [definition], sync: false });
    expect(() => orm.getMapper(class Line {})).toThrow(
      /Line is not mapped.*Another class of that name.*hot reload/,
    );
  });
});
