import { sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { migrateBothWays } from './round-trip';
import { id, mapper, pending, run, tableOf, versions } from './support';

const twice = { type: 'integer', generatedAs: sql`qty * 2` };
const lines = (total?: object, others: object = { qty: 'integer' }, options = {}) =>
  mapper('lines', { id, ...others, ...(total && { total }) }, options);

describeEachDatabase('a generated column', (database) => {
  const table = database.name === 'mysql' ? '`lines`' : 'lines';
  const totals = async (orm: any) =>
    (await run(orm, `select total from ${table}`)).map(({ total }) => Number(total));
  async function filled(first: any) {
    const all = await versions(database);
    await run(await all.sync(first), `insert into ${table} (qty) values (3)`);
    return all;
  }

  it.each([undefined, false])(
    'is added to a table with rows, and taken back (stored: %s)',
    async (stored) => {
      const { open } = await filled(lines());
      const orm = await migrateBothWays(open, [lines()], [lines({ ...twice, stored, comment: 'Both ways' })]);
      expect(await totals(orm)).toEqual([6]);
      const canBeVirtual = database.name !== 'postgres' || Number(database.version) >= 18;
      expect((await tableOf(orm, 'lines')).columns[2]).toMatchObject({
        ...(database.name !== 'sqlite' && { comment: 'Both ways' }),
        computed: { stored: stored !== false || !canBeVirtual, owned: true },
      });
    },
  );

  it('follows its expression, and keeps its indexes and checks', async () => {
    const version = (generatedAs: unknown) =>
      lines({ type: 'integer', generatedAs, unique: true }, undefined, {
        checks: { small: sql`total < 100` },
      });
    const { open } = await filled(version(sql`qty * 2`));
    await run(await open(), `create index mine on ${table} (qty, total)`);
    expect(
      (await (await open(version(sql`qty * 3`))).schema.diff()).some(({ destructive }) => destructive),
    ).toBe(false);
    const orm = await migrateBothWays(open, [version(sql`qty * 2`)], [version(sql`qty * 3`)]);
    expect(await totals(orm)).toEqual([9]);
    expect((await tableOf(orm, 'lines')).indexes.map(({ columns }) => columns.length).sort()).toEqual([1, 2]);
    await expect(run(orm, `update ${table} set qty = 50`)).rejects.toMatchObject({ code: 'CHECK_VIOLATION' });
  });

  it('lets the column under it be widened and renamed', async () => {
    const { open, sync } = await filled(lines(twice));
    const wide = lines(twice, { qty: 'bigint' });
    await sync(wide);
    const renamed = lines(
      { ...twice, generatedAs: sql`amount * 2` },
      { amount: { type: 'bigint', renamedFrom: 'qty' } },
    );
    expect(await totals(await migrateBothWays(open, [wide], [renamed]))).toEqual([6]);
  });

  it('keeps its values as a plain column, and replaces a plain one only with consent', async () => {
    const { open, sync, force } = await filled(lines(twice));
    const plain = lines({ type: 'integer' });
    expect(await totals(await migrateBothWays(open, [lines(twice)], [plain]))).toEqual([6]);
    await run(await open(), `update ${table} set total = 1`);
    await expect(sync(lines(twice))).rejects.toThrow(/could lose data/);
    expect(await totals(await force(lines(twice)))).toEqual([6]);
  });

  it('goes with its field, and with the column under it', async () => {
    const { force } = await filled(lines(twice));
    expect((await tableOf(await force(lines(undefined, {})), 'lines')).columns).toHaveLength(1);
  });

  it('that was made by hand serves a field in any spelling', async () => {
    const { open, sync } = await filled(lines());
    await run(
      await open(),
      `delete from ${table}`,
      `alter table ${table} add column total integer generated always as ((QTY*2)) stored`,
    );
    const nullable = { ...twice, nullable: true };
    for (const total of [nullable, { type: 'integer' }, undefined])
      expect(await pending(await open(lines(total)))).toEqual([]);
    const orm = await sync(lines({ ...nullable, generatedAs: sql`qty + 1` }));
    await run(orm, `insert into ${table} (qty) values (3)`);
    expect(await totals(orm)).toEqual([4]);
  });
});
