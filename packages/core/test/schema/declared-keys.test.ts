import { defineMapper } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import { generated } from './generated-migration';
import { migrateBothWays } from './round-trip';
import { id, mapper, pending, run, store, tableOf, versions } from './support';

describeEachDatabase('the actions of a foreign key', (database) => {
  function blog(belongsTo = {}, belongsToMany = {}) {
    const users: any = mapper(
      'users',
      { id },
      { relations: { likes: { kind: 'belongsToMany', target: () => posts } } },
    );
    const relations = {
      user: { kind: 'belongsTo', target: () => users, ...belongsTo },
      fans: { kind: 'belongsToMany', target: () => users, ...belongsToMany },
    };
    const posts: any = mapper('posts', { id, userId: 'integer' }, { relations });
    return [users, posts];
  }

  it('are declared for a belongs-to and, from either side, for a pivot', async () => {
    const { sync, open } = await versions(database);
    await run(
      await sync(...blog()),
      'insert into users values (1), (2)',
      'insert into posts values (1, 1)',
      'insert into posts_users (user_id, post_id) values (2, 1)',
    );
    const declared = blog({ onUpdate: 'cascade' }, { onDelete: 'restrict', onUpdate: 'cascade' });
    const orm = await migrateBothWays(open, blog(), declared);
    await expect(run(orm, 'delete from users where id = 2')).rejects.toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
    });
    await run(orm, 'update users set id = id + 10');
    expect(
      await run(orm, 'select user_id from posts union all select user_id from posts_users order by 1'),
    ).toEqual([{ user_id: 11 }, { user_id: 12 }]);
  });

  it('that was made by hand change only where the mapper sets them', async () => {
    const { sync, open } = await versions(database);
    await run(
      await open(),
      'create table parents (id int primary key)',
      'create table kids (id int primary key, parent_id int not null, foreign key (parent_id) references parents (id) on delete cascade)',
    );
    const key = { type: 'integer', primary: true };
    const parents = mapper('parents', { id: key });
    const relations = { parent: { kind: 'belongsTo', target: () => parents, onUpdate: 'cascade' } };
    const orm = await sync(mapper('kids', { id: key, parentId: 'integer' }, { relations }));
    expect((await tableOf(orm, 'kids')).foreignKeys).toMatchObject([
      { onDelete: 'cascade', onUpdate: 'cascade' },
    ]);
  });
});

describeEachDatabase('a unique index', (database) => {
  function people(ofRoot: object[], ofStaff: object[]) {
    class Person {}
    class Staff extends Person {}
    return [
      defineMapper(Person, {
        fields: { id, email: 'string' },
        discriminator: 'kind',
        discriminatorValue: 'person',
        indexes: ofRoot as any,
      }),
      defineMapper(Staff, { discriminatorValue: 'staff', indexes: ofStaff as any }),
    ];
  }
  const unique = [{ fields: ['email'], unique: true }];

  it('of a subclass leaves the other classes free, or is refused', async () => {
    const [person, staff] = people([], unique);
    const syncing = (await versions(database)).sync(person, staff);
    if (database.name === 'mysql')
      return expect(syncing).rejects.toThrow(/would bind the table's other classes/);
    const orm = await syncing;
    for (const definition of [person, person, staff]) await store(orm, definition, { email: 'a' });
    await expect(store(orm, staff, { email: 'a' })).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });
  });

  it('of a subclass is served by one that already binds every class', async () => {
    const { sync, open } = await versions(database);
    await sync(...people(unique, []));
    expect(await pending(await open(...people([], unique)))).toEqual([]);
  });

  it('can have one name in several tables, in whichever order they come', async () => {
    const { sync, open } = await versions(database);
    const perOrg = { type: 'integer', unique: 'per_org' };
    const [a, b] = ['a', 'b'].map((table) => mapper(table, { id, orgId: perOrg, code: perOrg }));
    const orm = await sync(a, b);
    expect((await tableOf(orm, 'b')).indexes).toMatchObject([
      { name: database.name === 'mysql' ? 'per_org' : 'b_per_org' },
    ]);
    expect(await pending(await open(b, a))).toEqual([]);
  });
});

describeOn(['mariadb', 'mysql'], 'a foreign key from another database', (database) => {
  it("points at the connection's own, whose name is no part of a migration", async () => {
    const { open, url } = await versions(database);
    const schema = new URL(await database.create()).pathname.slice(1);
    const pages = mapper('pages', { id });
    const relations = { page: { kind: 'belongsTo', target: () => pages } };
    const orm = await open(pages, mapper('notes', { id, pageId: 'integer' }, { schema, relations }));
    const migration = await generated(orm);
    expect(String(migration.up)).not.toContain(new URL(url).pathname.slice(1));
    await orm.schema.migrate({ migrations: { migration } });
    expect(await pending(orm)).toEqual([]);
    await run(
      orm,
      'insert into pages values (1)',
      `insert into ${schema}.notes values (1, 1)`,
      `drop table ${schema}.notes`,
    );
  });
});
