import { DefinitionError, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { generated } from './generated-migration';
import { id, mapper, pending, run, store, tableOf, versions } from './support';

const fields = { id, email: 'string', rank: { type: 'integer', nullable: true } };
const people = (...indexes: object[]) => mapper('people', fields, { indexes });

describe('the declaration of an index', () => {
  it.each([
    [{ fields: [{ expression: 'lower(email)' }] }, /`expression` must be an sql/],
    [{ fields: [{ expression: sql`1`, field: 'email' }] }, /`expression` alone/],
    [{ fields: [{ field: 'email', direction: 'down' }] }, /'asc' or 'desc'/],
    [{ fields: ['email'], include: ['rnak'] }, /"rnak", which is not a field/],
    [{ fields: ['email'], include: [{ expression: sql`1` }] }, /expression/],
    [{ fields: ['email'], using: 'gin', fullText: true }, /takes only fields/],
  ])('refuses %j', (index, message) => {
    expect(() => people(index)).toThrow(DefinitionError);
    expect(() => people(index)).toThrow(message);
  });
});

describeEachDatabase('indexes', (database) => {
  const indexesOf = async (orm: any) => (await tableOf(orm, 'people')).indexes;

  it('keep a direction, and are made again when it changes', async () => {
    const { sync } = await versions(database);
    const by = (direction: string) => people({ fields: ['email', { field: 'rank', direction }] });
    const [descending] = await indexesOf(await sync(by('desc')));
    expect(descending.columns).toEqual([{ column: 'email' }, { column: 'rank', descending: true }]);
    expect(await indexesOf(await sync(by('asc')))).toMatchObject([{ owned: true, hash: undefined }]);
    expect(await indexesOf(await sync(people()))).toEqual([]);
  });

  it('take a method and included columns where the database has them', async () => {
    const { sync } = await versions(database);
    const orm = await sync(
      people(
        { name: 'a', fields: ['email'], include: ['rank'] },
        { name: 'b', fields: ['rank'], using: 'BRIN' },
      ),
    );
    expect((await indexesOf(orm)).map(({ using, include }) => [using, include])).toEqual(
      database.name === 'postgres'
        ? [
            [undefined, ['rank']],
            ['brin', undefined],
          ]
        : [
            [undefined, undefined],
            [undefined, undefined],
          ],
    );
    expect(
      (await indexesOf(await sync(people({ name: 'a', fields: ['email'] }))))[0].include,
    ).toBeUndefined();
  });

  const unique = (expression: string) =>
    people({ fields: [{ expression: sql.raw(expression) }], unique: true });
  if (database.product === 'mariadb') {
    it('are refused on an expression, before anything is made', async () => {
      await expect((await versions(database)).sync(unique('lower(email)'))).rejects.toThrow(/generatedAs/);
    });
    return;
  }

  it('make an expression unique, and follow it through a migration and back', async () => {
    const { open, sync } = await versions(database);
    const first = unique('substr(email, 1, 2)');
    let orm = await sync(first);
    await store(orm, first, { email: 'ada' });
    await expect(store(orm, first, { email: 'adb' })).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });

    const second = unique('substr(email, 1, 3)');
    orm = await open(second);
    const migrations = { change: await generated(orm) };
    await orm.schema.migrate({ migrations });
    expect(await pending(orm)).toEqual([]);
    await run(orm, "insert into people (email) values ('adb')", "delete from people where email = 'adb'");
    await orm.schema.rollback({ migrations });
    expect(await pending(await open(first))).toEqual([]);
  });

  it('that were made by hand serve an expression in another spelling', async () => {
    const { open, sync } = await versions(database);
    await run(await sync(people()), "create unique index mine on people ((LOWER( nullif(email, 'it''s') )))");
    expect(await pending(await open(unique("lower(nullif(email, 'it''s'))")))).toEqual([]);
    const orm = await open(unique('upper(email)'));
    expect(await pending(orm)).toHaveLength(1);
    const [{ columns }] = await indexesOf(orm);
    expect(await pending(await open(unique(columns[0].expression!)))).toEqual([]);
  });
});
