import { sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { generated } from './generated-migration';
import { id, load, mapper, pending, run, store, versions } from './support';

describeEachDatabase('several changes in one migration', (database) => {
  async function thereAndBack(before: any, after: any, row: object) {
    const { open, sync } = await versions(database);
    await store(await sync(before), before, row);
    const orm = await open(after);
    const migrations = { 1: await generated(orm) };
    await orm.schema.migrate({ migrations });
    expect(await pending(orm)).toEqual([]);
    const rows = await load(orm, after);
    await orm.schema.rollback({ migrations });
    expect(await pending(await open(before))).toEqual([]);
    return rows;
  }

  it('rename a column, and drop an index on it that starts with the key', async () => {
    const before = mapper('orders', { id, size: 'integer' }, { indexes: [{ fields: ['id', 'size'] }] });
    const after = mapper('orders', { id, amount: { type: 'integer', renamedFrom: 'size' } });
    expect(await thereAndBack(before, after, { size: 3 })).toEqual([{ id: 1, amount: 3 }]);
  });

  it('make a generated column plain, and widen the column under it', async () => {
    const total = { type: 'integer', nullable: true };
    const before = mapper('orders', {
      id,
      size: 'smallint',
      total: { ...total, generatedAs: sql`size * 2` },
    });
    const after = mapper('orders', { id, size: 'integer', total });
    expect(await thereAndBack(before, after, { size: 3 })).toEqual([{ id: 1, size: 3, total: 6 }]);
  });

  it("remove an enum's default along with that value", async () => {
    const status = { type: 'enum', enumName: 'order_status' };
    const before = mapper('orders', { id, status: { ...status, values: ['held', 'new'], default: 'held' } });
    const after = mapper('orders', { id, status: { ...status, values: ['new'] } });
    expect(await thereAndBack(before, after, { status: 'new' })).toEqual([{ id: 1, status: 'new' }]);
  });

  if (database.name === 'mysql') {
    it('are refused at once if a table without a mapper points at a key that changes', async () => {
      const { open, sync } = await versions(database);
      const orm = await sync(mapper('orders', { id }));
      await run(orm, 'create table notes (order_id int, foreign key (order_id) references orders (id))');
      const wider = await open(mapper('orders', { id: { ...id, type: 'bigint' } }));
      await expect(wider.schema.sync()).rejects.toThrow(
        /^Nothing was changed: orders\.id .* of notes, which no mapper/,
      );
    });
  }
});
