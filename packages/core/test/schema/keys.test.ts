import { defineMapper } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { id, load, mapper, pending, run, store, tableOf, tablesOf, versions } from './support';

const shapes = (table: any) =>
  table.indexes
    .map((index: any) => `${index.unique ? 'unique ' : ''}${index.columns.map((part: any) => part.column)}`)
    .sort();

function blog({ key = 'integer', onDelete, related = true, keyName = 'id' }: any = {}) {
  const users = mapper('users', { id: { ...id, type: key, column: keyName, renamedFrom: 'id' } });
  const relations = related ? { author: { kind: 'belongsTo', target: () => users, onDelete } } : {};
  return [users, mapper('posts', { id, authorId: { type: key, nullable: true } }, { relations })];
}

describeEachDatabase('indexes', (database) => {
  const fields = { id, a: 'string', b: { type: 'integer', nullable: true }, body: 'text' };
  const things = (...indexes: object[]) => mapper('things', fields, { indexes });

  it('creates, changes and drops named, compound and unique indexes', async () => {
    const { sync } = await versions(database);
    const first = await tableOf(
      await sync(things({ fields: ['a', 'b'], unique: true }, { name: 'by_b', fields: ['b'] })),
      'things',
    );
    expect(first.indexes.map(({ name }) => name).sort()).toEqual(['by_b', 'things_a_b_unique']);
    expect(shapes(await tableOf(await sync(things({ name: 'by_b', fields: ['b', 'a'] })), 'things'))).toEqual(
      ['b,a'],
    );
    expect(
      (await tableOf(await sync(things({ name: 'other', fields: ['b', 'a'] })), 'things')).indexes,
    ).toMatchObject([{ name: 'other' }]);
    expect(shapes(await tableOf(await sync(things()), 'things'))).toEqual([]);
  });

  it('accepts an index of the same shape under any name, and keeps those made by hand', async () => {
    const { sync, open } = await versions(database);
    await run(
      await sync(things()),
      'create unique index mine on things (a)',
      'create index yours on things (b, a)',
    );
    expect(await pending(await open(things({ fields: ['a'], unique: true })))).toEqual([]);
  });

  it('settles on prefix, long-text and full-text indexes, as far as the database has them', async () => {
    const indexes = [
      { fields: [{ field: 'a', length: 10 }, 'b'] },
      { fields: ['body'] },
      { fields: ['a', 'body'], fullText: true },
    ];
    const table = await tableOf(await (await versions(database)).sync(things(...indexes)), 'things');
    expect(table.indexes.filter(({ fullText }) => fullText)).toHaveLength(database.name === 'sqlite' ? 0 : 1);
    expect(table.indexes.find(({ name }) => name === 'things_a_b_index')!.columns[0].length).toBe(
      database.name === 'mysql' ? 10 : undefined,
    );
  });

  it('keeps long text unique as a whole, not by its beginning, or refuses', async () => {
    const pages = mapper('pages', {
      id,
      url: { type: 'string', length: 1000, unique: true },
      body: { type: 'text', unique: true },
    });
    const { sync } = await versions(database);
    if (database.product === 'mysql') {
      await expect(sync(pages)).rejects.toThrow(/cannot index pages \(url\).*store a hash/);
      return;
    }
    const orm = await sync(pages);
    const long = (ending: string) => 'x'.repeat(900) + ending;
    await store(orm, pages, { url: long('a'), body: long('a') });
    await store(orm, pages, { url: long('b'), body: long('b') });
    await expect(store(orm, pages, { url: 'c', body: long('b') })).rejects.toMatchObject({
      code: 'UNIQUE_VIOLATION',
    });
  });

  it('makes a partial index unique in its rows alone, or refuses', async () => {
    const partial = (where: string) => things({ fields: ['a'], unique: true, where });
    const { sync, open } = await versions(database);
    if (database.name === 'mysql') {
      await expect(sync(partial('b is null'))).rejects.toThrow(/no partial indexes/);
      return;
    }
    const orm = await sync(partial("b IS NULL and a in ('x','y')"));
    const insert = (b: string) =>
      run(orm, `insert into things (a, b, body) values ('x', ${b}, ''), ('x', ${b}, '')`);
    await insert('1');
    await expect(insert('null')).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });
    expect(await pending(await open(partial("(b is null AND a in ('x', 'y'))")))).toEqual([]);
    expect(await pending(await open(partial('b > 5')))).toHaveLength(2);
    await sync(partial('b > 5'));
  });

  it('gives distinct names to indexes whose parts would clash or run too long', async () => {
    const indexed = { type: 'integer', index: true };
    const long = 'x'.repeat(60);
    const orm = await (
      await versions(database)
    ).sync(
      mapper('a_b', { id, c: indexed }),
      mapper('a', { id, b_c: indexed, [`${long}1`]: indexed, [`${long}2`]: indexed }),
    );
    expect(
      new Set((await tablesOf(orm)).flatMap(({ indexes }) => indexes.map(({ name }) => name))).size,
    ).toBe(4);
  });

  it('drops a column together with the keys that rest on it', async () => {
    const { open, force } = await versions(database);
    await run(
      await open(),
      'create table parents (id int primary key)',
      'create table things (id int primary key, a int unique, b int, foreign key (b) references parents (id), unique (id, b))',
      'insert into things (id) values (1)',
    );
    const bare = mapper('things', { id: { type: 'integer', primary: true } });
    const orm = await force(bare);
    expect(await tableOf(orm, 'things')).toMatchObject({ indexes: [], foreignKeys: [] });
    expect(await load(orm, bare)).toEqual([{ id: 1 }]);
  });
});

describeEachDatabase('foreign keys', (database) => {
  const FILL = ['insert into users (id) values (1)', 'insert into posts (id, author_id) values (1, 1)'];

  it('enforces and indexes a belongsTo, follows its onDelete, and lets it go', async () => {
    const { sync } = await versions(database);
    let orm = await sync(...blog({ onDelete: 'restrict' }));
    await run(orm, ...FILL);
    await expect(run(orm, 'delete from users')).rejects.toMatchObject({ code: 'FOREIGN_KEY_VIOLATION' });
    expect(shapes(await tableOf(orm, 'posts'))).toEqual(['author_id']);
    orm = await sync(...blog({ onDelete: 'set null' }));
    expect(await run(orm, 'delete from users', 'select author_id from posts')).toEqual([{ author_id: null }]);
    orm = await sync(...blog({ related: false }));
    expect(await tableOf(orm, 'posts')).toMatchObject({ indexes: [], foreignKeys: [] });
    expect(shapes(await tableOf(await sync(...blog()), 'posts'))).toEqual(['author_id']);
  });

  it('widens and renames a key that others point at, keeping their rows and the link', async () => {
    const { sync } = await versions(database);
    await run(await sync(...blog({ onDelete: 'cascade' })), ...FILL);
    const next = blog({ key: 'bigint', onDelete: 'cascade', keyName: 'user_id' });
    const orm = await sync(...next);
    expect(await load(orm, next[1])).toEqual([{ id: 1, authorId: 1n }]);
    expect(await run(orm, 'delete from users', 'select * from posts')).toEqual([]);
  });

  it('refuses a foreign key that existing rows break', async () => {
    const { sync, open } = await versions(database);
    await run(await sync(...blog({ related: false })), FILL[1]);
    const orm = await open(...blog());
    await expect(orm.schema.sync()).rejects.toMatchObject({ name: 'SchemaError' });
    expect((await tableOf(orm, 'posts')).foreignKeys).toEqual([]);
  });

  it('creates tables that point at each other and at themselves', async () => {
    const link = (target: () => any) => ({ kind: 'belongsTo', target });
    const key = { type: 'integer', nullable: true };
    const teams: any = mapper('teams', { id, leadId: key }, { relations: { lead: link(() => people) } });
    const people: any = mapper(
      'people',
      { id, teamId: key, bossId: key },
      { relations: { team: link(() => teams), boss: link(() => people) } },
    );
    const tables = await tablesOf(await (await versions(database)).sync(teams));
    expect(tables.map(({ foreignKeys }) => foreignKeys.map(({ target }) => target.name).sort())).toEqual([
      ['people', 'teams'],
      ['people'],
    ]);
  });

  it('indexes without a foreign key what hasMany and morphTo point with', async () => {
    const users: any = mapper(
      'users',
      { id },
      { relations: { notes: { kind: 'hasMany', target: () => notes } } },
    );
    const notes: any = mapper(
      'notes',
      { id, userId: 'integer', subjectId: 'integer', subjectType: 'string' },
      { relations: { subject: { kind: 'morphTo', targets: { user: () => users } } } },
    );
    const table = await tableOf(await (await versions(database)).sync(users), 'notes');
    expect(shapes(table)).toEqual(['subject_type,subject_id', 'user_id']);
    expect(table.foreignKeys).toEqual([]);
  });

  it('makes one pivot for both directions, whose links go with either side', async () => {
    const users: any = mapper(
      'users',
      { id },
      {
        relations: {
          roles: {
            kind: 'belongsToMany',
            target: () => roles,
            pivot: { level: { type: 'integer', default: 1 } },
          },
        },
      },
    );
    const roles: any = mapper(
      'roles',
      { id },
      { relations: { users: { kind: 'belongsToMany', target: () => users } } },
    );
    const { sync, open } = await versions(database);
    const orm = await sync(users);
    const pivot = await tableOf(orm, 'roles_users');
    expect(pivot.primaryKey).toEqual(['user_id', 'role_id']);
    expect(shapes(pivot)).toEqual(['role_id']);
    await run(
      orm,
      FILL[0],
      'insert into roles (id) values (1)',
      'insert into roles_users (user_id, role_id) values (1, 1)',
    );
    expect(await run(orm, 'delete from roles', 'select * from roles_users')).toEqual([]);
    expect(await pending(await open(roles, users))).toEqual([]);
  });

  it('widens a pivot along with the key that it points at', async () => {
    const version = (type: string) => {
      const roles = mapper('roles', { id });
      return mapper(
        'users',
        { id: { ...id, type } },
        { relations: { roles: { kind: 'belongsToMany', target: () => roles } } },
      );
    };
    const { sync } = await versions(database);
    await run(
      await sync(version('integer')),
      FILL[0],
      'insert into roles values (1)',
      'insert into roles_users values (1, 1)',
    );
    const orm = await sync(version('bigint'));
    await run(orm, 'insert into users values (5000000000)', 'insert into roles_users values (5000000000, 1)');
    expect(await run(orm, 'select * from roles_users')).toHaveLength(2);
    expect(await run(orm, 'delete from users', 'select * from roles_users')).toEqual([]);
  });

  it("keeps a subclass's columns, defaults and foreign keys from binding its siblings", async () => {
    class Pet {}
    class Cat extends Pet {}
    class Dog extends Pet {}
    const users = mapper('users', { id });
    const define = defineMapper as any;
    const pets = define(Pet, { discriminator: 'kind', fields: { id, kind: 'string' } });
    const cats = define(Cat, {
      discriminatorValue: 'cat',
      fields: { lives: { type: 'integer', default: 9 }, ownerId: 'integer' },
      relations: { owner: { kind: 'belongsTo', target: () => users } },
    });
    const dogs = define(Dog, { discriminatorValue: 'dog', fields: { ownerId: 'integer' } });
    const orm = await (await versions(database)).sync(pets, cats, dogs);
    await store(orm, dogs, { ownerId: 404 });
    expect(await run(orm, 'select lives, owner_id from pets')).toEqual([{ lives: null, owner_id: 404 }]);
    await run(orm, FILL[0]);
    expect(await store(orm, cats, { ownerId: 1 })).toMatchObject({ lives: 9 });
  });
});

describeEachDatabase('sequence tables', (database) => {
  const counted = (table: string, sequence?: object) =>
    mapper(table, { id: { ...id, generated: 'sequence' } }, { sequence });

  it('starts a new one at 1', async () => {
    const things = counted('things');
    expect(await store(await (await versions(database)).sync(things), things, {})).toMatchObject({ id: 1 });
  });

  it('starts above every key of the tables that share it, also after losing its row', async () => {
    const { sync } = await versions(database);
    const plain = (table: string) => mapper(table, { id: { type: 'integer', primary: true } });
    await run(await sync(plain('a'), plain('b')), 'insert into a values (7)', 'insert into b values (40)');
    const shared = [counted('a', { table: 'ids' }), counted('b', { table: 'ids' })];
    const orm = await sync(...shared);
    expect(await store(orm, shared[0], {})).toMatchObject({ id: 41 });
    await run(orm, 'delete from ids');
    expect(await store(await sync(...shared), shared[1], {})).toMatchObject({ id: 42 });
  });

  it.each([
    ['keep their name', 'id', {}],
    ['are about to be renamed', 'number', { renamedFrom: 'number' }],
  ])('is made on its own connection, above the keys of the other that %s', async (_, column, hint) => {
    const { sync, url } = await versions(database);
    await run(
      await sync(mapper('things', { [column]: { type: 'integer', primary: true } })),
      'insert into things values (7)',
    );
    const fields = { id: { ...id, generated: 'sequence', ...hint } };
    const things = mapper('things', fields, { sequence: { connection: 'keys' } });
    const orm = await database.connect({
      url,
      connections: { keys: { url: await database.create() } },
      mappers: [things],
      sync: false,
    });
    await orm.schema.sync({ connection: 'keys' });
    await orm.schema.sync();
    expect(await store(orm, things, {})).toMatchObject({ id: 8 });
    expect((await tablesOf(orm)).map(({ name }) => name)).toEqual(['things']);
  });
});
