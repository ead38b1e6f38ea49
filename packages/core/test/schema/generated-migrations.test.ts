import { describeEachDatabase, describeOn } from '@test/databases';
import { generated } from './generated-migration';
import { migrateBothWays } from './round-trip';
import { id, mapper, pending, run, versions } from './support';

describeOn(['postgres', 'mysql', 'mariadb'], 'the down of a generated migration', (database) => {
  const key = { type: 'integer', primary: true };

  it.each([
    ['leads a composite key', { id, orderId: key }],
    ['ends a composite key', { orderId: key, id }],
    ['is the key', { id, orderId: 'integer' }],
  ])('takes back a new counter that %s', async (_, fields) => {
    const { sync, open } = await versions(database);
    const before = mapper('items', { orderId: key });
    await run(await sync(before), 'insert into items values (7), (8)');
    const orm = await migrateBothWays(open, [before], [mapper('items', fields)]);
    expect(await run(orm, 'select id, order_id from items order by id')).toEqual([
      { id: 1, order_id: 7 },
      { id: 2, order_id: 8 },
    ]);
  });
});

describeEachDatabase('a generated migration', (database) => {
  it('adds the first zero-date default, and brings back the last, without the mappers', async () => {
    const { sync, open } = await versions(database);
    const plain = mapper('visits', { id });
    const dated = mapper('visits', { id, seenAt: { type: 'dateTime', zeroDate: 'null', default: null } });
    await run(await sync(plain), 'insert into visits (id) values (1)');

    const add = await generated(await open(dated));
    await (await open()).schema.migrate({ migrations: { '1_add': add } });
    expect(await pending(await open(dated))).toEqual([]);

    const migrations = { '1_add': add, '2_drop': await generated(await open(plain)) };
    const orm = await open();
    await orm.schema.migrate({ migrations });
    await orm.schema.rollback({ migrations });
    expect(await pending(await open(dated))).toEqual([]);
  });
});
