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

  it('name a hot reload when a class of a mapped name is not the mapped class', async () => {
    const orm = await database.connect({ mappers: [definition], sync: false });
    expect(() => orm.getMapper(class Line {})).toThrow(
      /Line is not mapped.*Another class of that name.*hot reload/,
    );
  });
});
