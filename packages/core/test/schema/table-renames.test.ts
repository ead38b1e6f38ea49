import { describeEachDatabase, describeOn } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { migrateBothWays } from './round-trip';
import { id, load, mapper, pending, run, store, tablesOf, versions } from './support';

function shop(table: string, renamedFrom?: string, extra = {}) {
  const tags = mapper('tags', { id });
  const owner = mapper(
    table,
    {
      id: { type: 'integer', primary: true, generated: 'sequence' },
      total: { type: 'integer', index: true },
      ...extra,
    },
    { renamedFrom, relations: { tags: { kind: 'belongsToMany', target: () => tags } } },
  );
  const relations = { owner: { kind: 'belongsTo', target: () => owner, foreignKey: 'ownerId' } };
  return [owner, tags, mapper('parts', { id, ownerId: 'integer' }, { relations })];
}

describeEachDatabase('a table with a new name', (database) => {
  it('keeps its rows, links, children and sequence, along with other changes', async () => {
    const { open, sync } = await versions(database);
    const before = shop('bills');
    await store(await sync(...before), before[0], { total: 5 });
    await run(
      await open(),
      'insert into tags (id) values (1)',
      'insert into bills_tags values (1, 1)',
      'insert into parts values (1, 1)',
      'update bills_seq set id = 9',
    );

    const after = shop('invoices', 'bills', {
      total: 'bigint',
      note: { type: 'string', nullable: true, index: true },
    });
    expect((await (await open(...after)).schema.diff()).filter(({ destructive }) => destructive)).toEqual([]);
    const orm = await migrateBothWays(open, before, after);
    expect(await orm.getMapper<any>(after[0].entity).with('tags').get()).toMatchObject([
      { total: 5n, tags: [{ id: 1 }] },
    ]);
    expect(await store(orm, after[0], { total: 1n })).toMatchObject({ id: 10 });
    await run(orm, 'insert into parts values (2, 10)');
    await expect(run(orm, 'insert into parts values (3, 404)')).rejects.toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
    });
    expect((await tablesOf(orm)).filter(({ name }) => name.includes('bill'))).toEqual([]);
  });

  it('is warned of without a hint, unlike a table that is simply new', async () => {
    const { open, sync } = await versions(database);
    const fields = { id, total: 'integer', paidOn: 'date' };
    await sync(mapper('bills', fields));
    const warningsFor = async (...mappers: any[]) =>
      warningsOf(async () => (await open(...mappers)).schema.diff());
    expect(await warningsFor(mapper('invoices', { ...fields, note: 'text' }))).toEqual([
      { code: 'HOLLOWAY_POSSIBLE_RENAME', message: expect.stringContaining('renamedFrom: "bills"') },
    ]);
    expect(
      await warningsFor(mapper('invoices', fields), mapper('bills', fields, { manageSchema: false })),
    ).toEqual([]);
    expect(await warningsFor(mapper('users', { id, name: 'string' }))).toEqual([]);
  });

  it('is refused while another mapper uses the old name, until the rename is made', async () => {
    const { sync } = await versions(database);
    const [bills, invoices] = [mapper('bills', { id }), mapper('invoices', { id }, { renamedFrom: 'bills' })];
    await store(await sync(bills), bills, {});
    await expect(sync(bills, invoices)).rejects.toThrow(/another mapper uses that table/);
    await sync(invoices);
    const orm = await sync(bills, invoices);
    expect([await load(orm, bills), await load(orm, invoices)]).toEqual([[], [{ id: 1 }]]);
  });
});

describeOn(['postgres', 'mariadb', 'mysql'], 'a rename on a server', (database) => {
  const TRIGGER =
    database.name === 'postgres'
      ? [
          'create function note() returns trigger language plpgsql as $$ begin insert into logs (other) values (NEW.name); return new; end $$',
          'create trigger notes after insert on users for each row execute function note()',
        ]
      : [
          'create trigger notes after insert on users for each row insert into logs (other) values (NEW.name)',
        ];
  const text = (renamedFrom?: string) => ({ type: 'string', nullable: true, renamedFrom });
  const users = (fields: object) => mapper('users', { id, ...fields });
  const logs = (table: string, fields: object, renamedFrom?: string) =>
    mapper(table, { id, ...fields }, { renamedFrom });

  it('is refused, naming the trigger that it would break', async () => {
    const { open, sync } = await versions(database);
    await run(
      await sync(users({ name: text(), other: text() }), logs('logs', { name: text(), other: text() })),
      ...TRIGGER,
    );
    await expect(sync(users({ title: text('name'), other: text() }))).rejects.toThrow(
      /users.name would break the trigger "notes"/,
    );
    await expect(sync(logs('logs', { name: text(), line: text('other') }))).rejects.toThrow(
      /logs.other would break/,
    );
    await expect(sync(logs('journal', { name: text(), other: text() }, 'logs'))).rejects.toThrow(
      /logs would break/,
    );
    const harmless = [
      users({ name: text(), spare: text('other') }),
      logs('logs', { title: text('name'), other: text() }),
    ];
    expect(await pending(await open(...harmless))).toHaveLength(2);
  });

  it('is refused for a view, unless the server carries it into views', async () => {
    const { sync } = await versions(database);
    await run(
      await sync(users({ name: text(), other: text() })),
      'create view names as select u.name as other from users u',
    );
    await sync(users({ name: text(), spare: text('other') }));
    const renaming = sync(users({ title: text('name'), spare: text() }));
    if (database.name === 'postgres') expect(await run(await renaming, 'select * from names')).toEqual([]);
    else await expect(renaming).rejects.toThrow(/the view "names"/);
  });
});
