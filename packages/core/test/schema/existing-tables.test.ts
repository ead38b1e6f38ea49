import { sql } from '@holloway/core';
import { schemaTools } from '@holloway/core/internal';
import { type Database, describeEachDatabase } from '@test/databases';
import { connectionOf, id, load, mapper, pending, run, store, tableOf, versions } from './support';

const FOREIGN = {
  sqlite: [
    `create table things (id INTEGER PRIMARY KEY, -- the key, (mostly
      a NVARCHAR(20) NOT NULL DEFAULT "x", b NUMERIC(10, 2) DEFAULT 1.5, c NUMERIC(30,10), d DATETIME DEFAULT CURRENT_TIMESTAMP,
      e, f BOOLEAN DEFAULT false, g UNSIGNED BIG INT DEFAULT (1 + 1), h JSON DEFAULT '{"a": 1}', i BLOB DEFAULT x'00',
      j VARCHAR DEFAULT NULL, k REAL DEFAULT -1.0, l TEXT GENERATED ALWAYS AS (a || ','), m TINYINT(1) DEFAULT '1')`,
  ],
  postgres: [
    "create type mood as enum ('sad', 'it''s ok')",
    'create domain code as varchar(5)',
    `create table things (id serial primary key, a varchar(20) not null default 'x', b numeric(10, 2) default 1.5, c numeric,
      d timestamp(0) default now(), e mood default 'sad', f code default 'ab', g int[] default '{1,2}', h json default '{"a": 1}',
      i bytea default '\\x00', j inet default '10.0.0.1', k real default -0.1, l text generated always as (a || ',') stored,
      m bigserial, n char(3) default 'a', o uuid default gen_random_uuid(), p mood[], q interval default '1 day', r time(3),
      s timestamptz default '2024-01-01 00:00:00.123456+00', t varchar(9)[] default array['a'], u varchar default null)`,
  ],
  mysql: [
    `create table things (id bigint(20) unsigned auto_increment primary key, a varchar(20) not null default 'x', b decimal(10, 2) default 1.5,
      c mediumint(5) unsigned zerofill, d timestamp default current_timestamp on update current_timestamp, e enum('sad', 'it''s OK') default 'sad',
      f bit(1) default b'1', g set('a', 'b') default 'a', h json, i varbinary(4) default 0xfe00, j text, k float default -0.1,
      l varchar(30) generated always as (concat(a, ',')) stored, m tinyint(1) default 1, n year default 2024, o datetime, p time(3),
      q char(3) character set latin1 default 'a', r datetime(6) default current_timestamp(6), s blob) default charset = utf8mb4`,
  ],
};

describeEachDatabase('tables that were made by hand', (database) => {
  it('are mapped by the options that their columns suggest, with an empty diff', async () => {
    const { open } = await versions(database);
    const reader = await open();
    await run(reader, ...FOREIGN[database.name], "insert into things (a) values ('y')");
    const { tables } = await schemaTools().adopt(connectionOf(reader));
    const fields = tables[0].columns.map(({ name, field: { defaultSql, generatedSql, ...options } }) => [
      name,
      {
        ...options,
        ...(defaultSql && { default: sql.raw(defaultSql) }),
        ...(generatedSql && { generatedAs: sql.raw(generatedSql) }),
      },
    ]);
    const things = mapper('things', Object.fromEntries(fields));
    const orm = await open(things);
    expect(await pending(orm)).toEqual([]);
    expect(things.fields).toMatchObject({
      id: { generated: 'increment' },
      a: { length: 20, default: 'x' },
      b: { default: '1.50' },
    });
    expect(await load(orm, things)).toMatchObject([{ a: 'y', b: '1.50', l: 'y,' }]);
  });

  it('keep their checks, collations, computed columns and key actions through a change', async () => {
    const collation = { sqlite: 'nocase', postgres: '"C"', mysql: 'utf8mb4_bin' }[database.name];
    const { open, sync } = await versions(database);
    await run(
      await open(),
      'create table users (id int primary key)',
      `create table things (id int primary key, name varchar(5) collate ${collation} not null check (name <> 'bad'), user_id int,
        n int not null, twice int generated always as (n * 2) stored, foreign key (user_id) references users (id) on delete set null on update cascade)`,
      'insert into users values (1)',
      "insert into things (id, name, user_id, n) values (1, 'Ada', 1, 2)",
    );
    const key = { type: 'bigint', primary: true };
    const users = mapper('users', { id: key });
    const fields = {
      id: key,
      title: { type: 'string', renamedFrom: 'name' },
      userId: { type: 'bigint', nullable: true },
      n: 'integer',
    };
    const orm = await sync(
      mapper('things', fields, { relations: { user: { kind: 'belongsTo', target: () => users } } }),
    );
    await expect(run(orm, "update things set title = 'bad'")).rejects.toMatchObject({
      code: 'CHECK_VIOLATION',
    });
    expect(await run(orm, "select twice from things where title = 'ADA'")).toHaveLength(
      database.name === 'sqlite' ? 1 : 0,
    );
    expect(await run(orm, 'select twice from things')).toEqual([{ twice: 4 }]);
    expect((await tableOf(orm, 'things')).foreignKeys).toMatchObject([
      { onDelete: 'set null', onUpdate: 'cascade' },
    ]);
  });

  ({ sqlite: rebuilds, postgres: postgresOnly, mysql: mysqlOnly })[database.name](database);
});

function rebuilds(database: Database) {
  const SET_UP = [
    'create table Users (id integer primary key autoincrement, Name varchar(5) not null, age int)',
    'create table posts (id integer primary key, user_id int references users on delete cascade)',
    'create table log (name text)',
    'create index by_name on users (lower(name) desc) where age > 1',
    'create trigger logs after insert on users begin insert into log values (new.name || new.age); end',
    'create view names as select name from users',
    "insert into users (name, age) values ('Ada', 1), ('Bob', 2)",
    'delete from users where id = 2',
    'insert into posts values (1, 1)',
  ];
  const age = { type: 'integer', nullable: true };

  it('keep rows, children, indexes, triggers, views and the next key through a rebuild', async () => {
    const { open, sync } = await versions(database);
    await run(await open(), ...SET_UP);
    const users = mapper('users', { id, fullName: { type: 'string', renamedFrom: 'name' }, age });
    const orm = await sync(users);
    expect(await store(orm, users, { fullName: 'Cy', age: 3 })).toMatchObject({ id: 3 });
    expect(await run(orm, 'select * from posts')).toEqual([{ id: 1, user_id: 1 }]);
    expect(await run(orm, 'select name from log')).toEqual([
      { name: 'Ada1' },
      { name: 'Bob2' },
      { name: 'Cy3' },
    ]);
    expect(await run(orm, 'select * from names')).toEqual([{ full_name: 'Ada' }, { full_name: 'Cy' }]);
    expect((await tableOf(orm, 'Users')).indexes).toMatchObject([{ name: 'by_name', where: 'age > 1' }]);
    expect(await run(orm, 'delete from users', 'select * from posts')).toEqual([]);
  });

  it('refuse to lose a column that a trigger uses, and enforce foreign keys afterwards', async () => {
    const { open } = await versions(database);
    await run(await open(), ...SET_UP, 'drop index by_name');
    const orm = await open(mapper('users', { id, name: 'string' }));
    await expect(orm.schema.sync({ allowDataLoss: true })).rejects.toThrow(/trigger logs/);
    await expect(run(orm, 'insert into posts values (2, 9)')).rejects.toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
    });
  });

  it('keep children when a migration rebuilds the parent, and refuse one that orphans them', async () => {
    const orm = await database.connect({ sync: false });
    await run(orm, ...SET_UP, 'drop view names');
    const migrate = (...statements: string[]) =>
      orm.schema.migrate({
        migrations: { [statements[0]]: { up: (db) => run({ db } as any, ...statements) } },
      });
    await migrate(
      'create table copy (id integer primary key)',
      'insert into copy select id from users',
      'drop table users',
      'alter table copy rename to users',
    );
    await expect(migrate('delete from users')).rejects.toThrow(
      /rows of posts pointing at rows that do not exist/,
    );
    expect(await run(orm, 'select users.id from posts join users on users.id = user_id')).toEqual([
      { id: 1 },
    ]);
  });
}

function postgresOnly(database: Database) {
  it('live beside tables of the same name in a schema that sync creates', async () => {
    const { sync } = await versions(database);
    const users = mapper('users', { id }, { schema: 'public' });
    const relations = { user: { kind: 'belongsTo', target: () => users } };
    await sync(
      mapper(
        'users',
        { id, userId: 'integer', n: { type: 'integer', index: true } },
        { schema: 'Audit log', relations },
      ),
    );
    const orm = await sync(
      mapper('users', { id, userId: 'integer', n: 'bigint' }, { schema: 'Audit log', relations }),
    );
    await expect(run(orm, 'insert into "Audit log".users values (1, 1, 1)')).rejects.toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
    });
  });

  it('widen the sequence of a serial key with it', async () => {
    const { open, sync } = await versions(database);
    await run(
      await open(),
      'create table users (id serial primary key)',
      "select setval('users_id_seq', 2147483647)",
    );
    const users = mapper('users', { id: { ...id, type: 'bigint' } });
    expect(await store(await sync(users), users, {})).toMatchObject({ id: 2147483648n });
  });
}

function mysqlOnly(database: Database) {
  it('take table options, and need consent for an encoding that holds less', async () => {
    const { open, sync, force } = await versions(database);
    const users = (tableOptions: object) =>
      mapper('users', { id, name: 'string', bio: 'text' }, { tableOptions });
    expect(await tableOf(await sync(users({ engine: 'MyISAM', charset: 'latin1' })), 'users')).toMatchObject({
      engine: 'MyISAM',
      charset: 'latin1',
    });
    const modern = await tableOf(await sync(users({ engine: 'innodb', collation: 'utf8mb4_bin' })), 'users');
    expect(modern).toMatchObject({ engine: 'InnoDB', collation: 'utf8mb4_bin' });
    await expect((await open(users({ charset: 'ascii' }))).schema.sync()).rejects.toThrow(/could lose data/);
    await force(users({ charset: 'ascii' }));
  });

  it('live in the database that a mapper names as its schema, which sync creates', async () => {
    const { open, sync } = await versions(database);
    const schema = new URL(await database.create()).pathname.slice(1);
    await run(await open(), `drop database ${schema}`);
    const users = (type: string) => mapper('users', { id, n: { type, index: true } }, { schema });
    await sync(users('integer'));
    const orm = await sync(users('bigint'));
    expect(await run(orm, `select n from ${schema}.users`)).toEqual([]);
    expect(await tableOf(orm, 'users')).toBeUndefined();
  });

  it('do not all seem missing where the URL names no database', async () => {
    const url = new URL(await database.create());
    const schema = url.pathname.slice(1);
    url.pathname = '';
    const connect = (options: object) =>
      database.connect({ url: url.href, mappers: [mapper('things', { id }, options)], sync: false });
    const orm = await connect({});
    await expect(orm.schema.diff()).rejects.toThrow(/names no database to hold "things"/);
    await expect(orm.schema.status({ migrations: {} })).rejects.toThrow(/names no database/);
    expect(await (await connect({ schema })).schema.sync()).toMatchObject([{ kind: 'createTable', schema }]);
  });

  it('keep a default that the catalog garbles when the column changes', async () => {
    const { sync } = await versions(database);
    const users = (nullable: boolean) =>
      mapper('users', {
        id,
        a: { type: 'string', default: '😀', nullable },
        b: { type: 'text', default: '😀', nullable },
      });
    await sync(users(false));
    expect(
      await run(await sync(users(true)), 'insert into users () values ()', 'select a, b from users'),
    ).toEqual([{ a: '😀', b: '😀' }]);
  });

  it('name the fields when a foreign key joins different types', async () => {
    const users = mapper('users', { id: { ...id, type: 'bigint' } });
    const posts = mapper(
      'posts',
      { id, userId: 'integer' },
      { relations: { user: { kind: 'belongsTo', target: () => users } } },
    );
    await expect((await versions(database)).sync(posts)).rejects.toThrow(
      /posts.user_id is int, but points at users.id, which is bigint/,
    );
  });
}
