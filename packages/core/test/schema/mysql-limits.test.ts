import { createHash } from 'node:crypto';
import { SchemaError, sql } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import { id, load, mapper, pending, run, store, tableOf, tablesOf, versions } from './support';

const uuid = { type: 'uuid', primary: true, generated: 'uuid' };
const bin = { tableOptions: { collation: 'utf8mb4_bin' } };

describeEachDatabase('a composite foreign key', (database) => {
  it('may name its columns in another order than its target does', async () => {
    const shelves = mapper('shelves', {
      room: { type: 'integer', primary: true },
      slot: { type: 'integer', primary: true },
    });
    const shelf = {
      kind: 'belongsTo',
      target: () => shelves,
      foreignKey: ['slot', 'room'],
      ownerKey: ['slot', 'room'],
    };
    const books = mapper('books', { id, slot: 'integer', room: 'integer' }, { relations: { shelf } });
    const orm = await (await versions(database)).sync(shelves, books);
    await store(orm, shelves, { room: 1, slot: 2 });
    await store(orm, books, { room: 1, slot: 2 });
    await expect(store(orm, books, { room: 2, slot: 1 })).rejects.toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
    });
  });
});

describeOn(['mariadb', 'mysql'], 'what MySQL is strict about', (database) => {
  const oracle = database.product === 'mysql';

  it('takes the schema lock under the name that every release uses', async () => {
    const { url, open } = await versions(database);
    const name = `holloway_${createHash('sha1').update(new URL(url).pathname.slice(1)).digest('hex')}`;
    const holder = await database.connect({ url, pool: { max: 1 }, sync: false });
    await run(holder, `select get_lock('${name}', 0)`);
    const orm = await open(mapper('things', { id }));
    await expect(orm.schema.sync({ lockTimeoutMs: 0 })).rejects.toThrow(/Another process/);
  });

  it('reads defaults exactly, and tells apart those that the server prints alike', async () => {
    const { sync, open } = await versions(database);
    const things = (face: string, byte: number) =>
      mapper('things', {
        id,
        short: { type: 'string', default: `é${face}'\\` },
        long: { type: 'text', default: `é${face}'\\` },
        bytes: { type: 'binary', length: 4, default: Buffer.from([1, 0, byte]) },
        padded: { type: 'binary', length: 4, fixed: true, default: Buffer.from([0, byte, 0, 0]) },
        day: { type: 'date', default: sql`current_date` },
        joined: { type: 'string', default: sql`concat('é', 'x')` },
      });
    await sync(things('😀', 255));
    expect(await pending(await open(things('😎', 254)))).toHaveLength(4);
    const orm = await sync(things('😎', 254));
    await run(orm, 'insert into things () values ()');
    expect(await run(orm, 'select short, `long`, hex(bytes) as bytes, joined from things')).toEqual([
      { short: "é😎'\\", long: "é😎'\\", bytes: '0100FE', joined: 'éx' },
    ]);
  });

  describe('a pointing column', () => {
    const library = (options: object) => {
      const tags = mapper('tags', { id: uuid }, options);
      const relations = {
        tags: {
          kind: 'belongsToMany',
          target: () => tags,
        },
      };
      return [mapper('posts', { id: uuid }, { ...options, relations }), tags];
    };
    const pointingAt = (target: any, table: string, fields: object, foreignKey: string) =>
      mapper(table, fields, {
        relations: { parent: { kind: 'belongsTo', target: () => target, foreignKey } },
      });

    it("of a pivot has its target's collation, and follows a change of it", async () => {
      const { sync } = await versions(database);
      for (const collation of ['utf8mb4_bin', 'utf8mb4_unicode_ci']) {
        const pivot = await tableOf(await sync(...library({ tableOptions: { collation } })), 'posts_tags');
        expect(pivot.columns.map((column) => column.collation)).toEqual([collation, collation]);
        expect(pivot.foreignKeys).toHaveLength(2);
      }
    });

    it('takes it from a table that was made by hand, and through a column that points too', async () => {
      const { open, sync } = await versions(database);
      await run(await open(), 'create table users (id char(36) collate ascii_bin primary key)');
      const users = mapper('users', { id: uuid });
      const profiles = pointingAt(users, 'profiles', { id: { type: 'uuid', primary: true } }, 'id');
      const photos = pointingAt(profiles, 'photos', { id, profileId: 'uuid' }, 'profileId');
      const orm = await sync(photos, profiles, users);
      expect((await tableOf(orm, 'photos')).columns[1].collation).toBe('ascii_bin');
    });

    it('that exists is converted when it gains its foreign key', async () => {
      const { sync } = await versions(database);
      const users = mapper('users', { id: uuid }, bin);
      const fields = { id, userId: 'uuid' };
      const before = mapper('photos', fields);
      const first = await sync(users, before);
      const user = await store(first, users, {});
      await store(first, before, { userId: user.id });
      const photos = pointingAt(users, 'photos', fields, 'userId');
      const orm = await sync(users, photos);
      expect((await tableOf(orm, 'photos')).foreignKeys).toHaveLength(1);
      expect(await load(orm, photos)).toMatchObject([{ userId: user.id }]);
    });
  });

  it('renames the columns that checks name, and keeps the checks', async () => {
    const { open, sync } = await versions(database);
    await run(
      await open(),
      "create table things (id int primary key, a int not null, b varchar(255) not null, constraint sane check (a > 0 and b <> 'é`a`'))",
    );
    const fields = { x: { type: 'integer', renamedFrom: 'a' }, y: { type: 'string', renamedFrom: 'b' } };
    const orm = await sync(mapper('things', { id: { type: 'integer', primary: true }, ...fields }));
    await run(orm, "insert into things values (1, 1, 'fine')");
    for (const values of ["(2, 0, 'fine')", "(2, 1, 'é`a`')"])
      await expect(run(orm, `insert into things values ${values}`)).rejects.toMatchObject({
        code: 'CHECK_VIOLATION',
      });
  });

  it('renames a column that a generated column names, or refuses before any change', async () => {
    const { open } = await versions(database);
    await run(await open(), 'create table things (id int primary key, a int not null, twice int as (a * 2))');
    const fields = { id: { type: 'integer', primary: true }, x: { type: 'integer', renamedFrom: 'a' } };
    const orm = await open(mapper('things', fields));
    if (oracle)
      await expect(orm.schema.sync()).rejects.toThrow(
        /cannot rename things.a, because the generated column twice/,
      );
    else expect(await orm.schema.sync()).toHaveLength(1);
  });

  it('puts back a foreign key that it dropped, when a later statement fails', async () => {
    const { open } = await versions(database);
    await run(
      await open(),
      'create table users (id int primary key)',
      'create table things (id int primary key, n int not null, user_id int, constraint mine foreign key (user_id) references users (id) on delete set null)',
      'insert into things values (1, 7, null), (2, 7, null)',
    );
    const key = { type: 'bigint', primary: true };
    const fields = {
      id: key,
      n: { type: 'integer', unique: true },
      userId: { type: 'bigint', nullable: true },
    };
    const orm = await open(mapper('users', { id: key }), mapper('things', fields));
    await expect(orm.schema.sync()).rejects.toThrow(/foreign keys were then put back/);
    expect((await tableOf(orm, 'things')).foreignKeys).toMatchObject([
      { name: 'mine', onDelete: 'set null' },
    ]);
  });

  it('refuses before any change an index that is too long', async () => {
    const { open, sync } = await versions(database);
    const things = (length: number, options = {}) =>
      mapper(
        'things',
        { id, a: { type: 'string', length }, n: 'integer' },
        { indexes: [{ fields: ['a', 'n'] }], ...options },
      );
    const orm = await open(mapper('first', { id }), things(768));
    await expect(orm.schema.sync()).rejects.toThrow(/cannot index things \(a, n\).*smaller `length`/);
    await expect(
      (await open(mapper('things', { id: { type: 'text', primary: true } }))).schema.sync(),
    ).rejects.toThrow(SchemaError);
    expect(await tablesOf(await open())).toEqual([]);
    await run(await sync(things(767)), 'drop table things');
    await sync(things(768, { tableOptions: { charset: 'latin1' } }));
  });

  if (!oracle) return;

  it('settles, and refuses a change of key first, where the server requires primary keys', async () => {
    const { url, sync } = await versions(database);
    const fields = { day: { type: 'date', default: sql`current_date` }, b: 'integer' };
    await sync(mapper('things', { id, ...fields }));
    const strictly = async (things: any) => {
      const orm = await database.connect({ url, mappers: [things], pool: { max: 1 }, sync: false });
      await run(orm, 'set sql_require_primary_key = on');
      return orm;
    };
    expect(await pending(await strictly(mapper('things', { id, ...fields })))).toEqual([]);
    const orm = await strictly(
      mapper('things', { id: 'integer', ...fields, b: { type: 'integer', primary: true } }),
    );
    await expect(orm.schema.sync()).rejects.toThrow(
      /sql_require_primary_key on. Replace it in one statement/,
    );
    expect((await tableOf(orm, 'things')).columns[0].autoIncrement).toBe(true);
  });
});
