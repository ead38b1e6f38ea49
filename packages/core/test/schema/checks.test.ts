import { defineMapper, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { migrateBothWays } from './round-trip';
import { id, mapper, pending, run, store, versions } from './support';

const violation = { code: 'CHECK_VIOLATION' };
const items = (checks = {}, fields: object = { qty: 'integer' }, table = 'items') =>
  mapper(table, { id, ...fields }, { checks });

describeEachDatabase('a declared check', (database) => {
  const insert = (orm: any, qty: number, column = 'qty') =>
    run(orm, `insert into items (${column}) values (${qty})`);

  it('holds under its own name, follows its condition, and goes with its declaration', async () => {
    const { open, sync } = await versions(database);
    const first = items({ positive: sql`qty > 0 or qty = -7` });
    let orm = await sync(first);
    await expect(store(orm, first, { qty: 0 })).rejects.toMatchObject({
      ...violation,
      constraint: 'positive',
    });
    await insert(orm, 5);

    const second = items({ positive: sql`qty > 1 and 'é''' <> ${sql.lit('😀')}` });
    orm = await migrateBothWays(open, [first], [second]);
    await expect(insert(orm, 1)).rejects.toMatchObject(violation);
    await insert(await migrateBothWays(open, [second], [items()]), 0);
  });

  it('follows a renamed column, and names a new one', async () => {
    const { open, sync } = await versions(database);
    const first = items({ positive: sql`qty > 0` });
    await insert(await sync(first), 5);
    const second = items(
      { positive: sql`amount > least_amount` },
      { amount: { type: 'integer', renamedFrom: 'qty' }, leastAmount: { type: 'integer', default: 2 } },
    );
    await expect(insert(await migrateBothWays(open, [first], [second]), 2, 'amount')).rejects.toMatchObject(
      violation,
    );
  });

  it('is served by a hand-made one of its name, which outlives it', async () => {
    const { open } = await versions(database);
    await run(
      await open(),
      'create table items (id int primary key, qty int not null, constraint positive check ((QTY>0)))',
    );
    const fields = { id: { type: 'integer', primary: true }, qty: 'integer' };
    expect(await pending(await open(items({ positive: sql`qty > 0` }, fields)))).toEqual([]);
    expect(await pending(await open(items({}, fields)))).toEqual([]);
    expect(await pending(await open(items({ positive: sql`qty > 1` }, fields)))).toEqual([
      'drop check positive on items',
      'add check positive on items',
    ]);
  });

  it('can have one name in several tables', async () => {
    const checks = { positive: sql`qty > 0` };
    const orm = await (await versions(database)).sync(items(checks, undefined, 'others'), items(checks));
    await expect(insert(orm, 0)).rejects.toMatchObject(violation);
  });

  it('of a subclass holds for its rows alone', async () => {
    class Item {}
    class Box extends Item {}
    const root = defineMapper(Item, {
      fields: { id, qty: 'integer' },
      discriminator: 'kind',
      discriminatorValue: 'item',
    });
    const box = defineMapper(Box, { discriminatorValue: 'box', checks: { full: sql`qty > 0` } });
    const orm = await (await versions(database)).sync(root, box);
    await store(orm, root, { qty: 0 });
    await expect(store(orm, box, { qty: 0 })).rejects.toMatchObject(violation);
  });

  it('refuses bound values', async () => {
    await expect((await versions(database)).sync(items({ positive: sql`qty > ${0}` }))).rejects.toThrow(
      /sql\.lit/,
    );
  });
});
