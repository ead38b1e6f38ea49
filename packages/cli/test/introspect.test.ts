import { describeEachDatabase } from '@test/databases';
import { adopt } from './support/adopt';
import { expectOneLineError, Project } from './support/project';
import { quoteName, run } from './support/sql';

const EVERY_ROW = `
  const rows: Record<string, unknown> = {};
  for (const [name, entity] of Object.entries(entities)) rows[name] = await orm.getMapper<object>(entity).get();
  return rows;`;

describeEachDatabase('introspect', (database) => {
  const q = (name: string) => quoteName(database.name, name);
  const key = {
    sqlite: 'integer primary key',
    postgres: 'serial primary key',
    mysql: 'int auto_increment primary key',
  }[database.name];
  const refers = (column: string, table: string, rest = '') =>
    `foreign key (${column}) references ${table} (id) ${rest}`;
  async function filled(...statements: string[]) {
    const url = await database.create();
    await run(url, ...statements);
    return url;
  }

  it('maps keys, relations in both directions, pivots, views and keyless tables', async () => {
    const url = await filled(
      `create table users (id ${key}, name varchar(40) not null default 'nobody', code varchar(8) not null unique)`,
      `create table roles (id ${key}, parent_id int, ${refers('parent_id', 'roles')})`,
      `create table profiles (user_id int not null primary key, ${refers('user_id', 'users', 'on delete cascade')})`,
      `create table posts (id ${key}, author_id int not null, editor_code varchar(8), ${refers('author_id', 'users')},
        foreign key (editor_code) references users (code) on delete set null)`,
      `create table roles_users (user_id int not null, role_id int not null, primary key (user_id, role_id),
        ${refers('user_id', 'users')}, ${refers('role_id', 'roles')})`,
      `create table follows (follower_id int not null, followee_id int not null, primary key (follower_id, followee_id),
        ${refers('follower_id', 'users')}, ${refers('followee_id', 'users')})`,
      `create table ratings (user_id int not null, post_id int not null, stars int not null, primary key (post_id, user_id),
        ${refers('user_id', 'users')}, ${refers('post_id', 'posts')})`,
      `create table replies (id ${key}, post_id int not null, user_id int not null,
        foreign key (post_id, user_id) references ratings (post_id, user_id))`,
      'create table logs (line varchar(20))',
      'create view user_names as select id, name from users',
      "insert into users (name, code) values ('Ada', 'a'), ('Bo', 'b')",
      'insert into roles (parent_id) values (null), (1)',
      'insert into profiles values (1)',
      "insert into posts (author_id, editor_code) values (1, 'b')",
      'insert into roles_users values (1, 2)',
      'insert into follows values (1, 2)',
      'insert into ratings values (1, 1, 5)',
      'insert into replies (post_id, user_id) values (1, 1)',
      "insert into logs values ('started')",
    );
    const { project, result, warnings } = await adopt(
      url,
      `const { User, Role, Post, Reply, Log, UserName } = entities;
      const added = await orm.getMapper(User).save(Object.assign(new User(), { code: 'c' }));
      const refused = (error: Error) => error.name;
      return {
        added: await orm.getMapper(User).findOrFail(added.id),
        ada: await orm.getMapper(User).with(['profile', 'postsByAuthor', 'roles.parent', 'followees', 'followers', 'posts']).findOrFail(1),
        post: await orm.getMapper(Post).with(['author', 'editor.postsByEditor', 'ratings.replies']).findOrFail(1),
        role: await orm.getMapper(Role).with('children.users').findOrFail(1),
        reply: await orm.getMapper(Reply).with('rating').findOrFail(1),
        names: await orm.getMapper(UserName).orderBy('id').pluck('name'),
        logs: await orm.getMapper(Log).get(),
        writes: [await orm.getMapper(Log).store(new Log()).catch(refused), await orm.getMapper(UserName).store(new UserName()).catch(refused)],
      };`,
      { type: 'commonjs' },
    );
    expect(result).toMatchObject({
      added: { id: 3, name: 'nobody' },
      ada: {
        profile: { userId: 1 },
        postsByAuthor: [{ id: 1 }],
        roles: [{ id: 2, parent: { id: 1 } }],
        followees: [{ name: 'Bo' }],
        followers: [],
        posts: [{ id: 1 }],
      },
      post: {
        author: { name: 'Ada' },
        editor: { name: 'Bo', postsByEditor: [{ id: 1 }] },
        ratings: [{ replies: [{ id: 1 }] }],
      },
      role: { children: [{ users: [{ name: 'Ada' }] }] },
      reply: { rating: { stars: 5 } },
      names: ['Ada', 'Bo', 'nobody'],
      logs: [{ line: 'started' }],
      writes: ['ReadOnlyError', 'ReadOnlyError'],
    });
    expect(project.list('entities').join(' ')).toBe(
      'index.ts log.ts post.ts profile.ts rating.ts reply.ts role.ts user-name.ts user.ts',
    );
    expect(project.read('entities/profile.ts')).toContain(
      "@BelongsTo(() => User, { foreignKey: 'userId', onDelete: 'cascade' })\n  user?: Rel<User>;",
    );
    expect(warnings).toMatch(
      /^warning: Read-only, for want of a primary key.*: logs\.\n.*views.*: user_names\.\n/,
    );
  });

  it('takes any name for a table or a column', async () => {
    // prettier-ignore
    const names = [
      'class', 'default', 'static', 'get', 'async', '2fa', '1', 'first name', 'first_name', 'firstName', "it's", 'say "hi"',
      'back`tick', 'back\\slash', '*/ end', '${x}', 'line\nbreak', 'para\u2028graph', '__proto__', 'constructor', 'prototype',
      'then', 'toString', 'a.b', '../up', 'a as b', '?', '%', 'größe', '名前', 'İl', 'index', 'con', 'Date', 'objects', 'Field',
      'Mapper', 'Rel', 'sql', 'promise', 'symbol', 'ab_c', 'abc', 'items', 'item', 's', 'owner',
    ];
    const text = (name: string) =>
      `'${name.replaceAll("'", "''").replaceAll('\\', database.name === 'mysql' ? '\\\\' : '\\')}'`;
    const url = await filled(
      `create table wide (id int primary key, ${names.map((name) => `${q(name)} varchar(30) default ${text(name)}`)})`,
      'insert into wide (id) values (1)',
      ...names.flatMap((name, at) => [
        `create table ${q(name)} (id int primary key, ${q(name)} int, constraint fk${at} ${refers(q(name), 'wide')})`,
        `insert into ${q(name)} values (${at}, 1)`,
      ]),
    );
    const { project, result, warnings } = await adopt(url, EVERY_ROW);
    const { Wide, ...others } = result;
    expect(Object.values(Wide[0])).toEqual([1, ...names]);
    const rows = Object.values<any>(others).map(([row]) => Object.values<number>(row));
    expect(rows.sort(([a], [b]) => a - b)).toEqual(names.map((_, at) => [at, 1]));
    expect(new Set(project.list('entities').map((name) => name.toLowerCase())).size).toBe(names.length + 2);
    expect(warnings.replace(/^.*sync into an empty database.*\n/gm, '')).toBe('');
    expect(await project.output('diagram')).toContain('"line#10;break" {');
  });

  it("keeps the database's own types, defaults, indexes and key actions", async () => {
    const own = {
      sqlite: [
        `create table things (id ${key}, odd geometry, untyped, price decimal(8,3) default 1.5, big bigint default 9007199254740993,
          made datetime default current_timestamp, bytes blob default x'00ff', twice int generated always as (id * 2))`,
        'create index by_expression on things (abs(big))',
        'create index partial on things (price) where big > 0',
        "insert into things (odd, untyped) values ('(1,2)', 'x')",
      ],
      postgres: [
        "create type mood as enum ('ok', 'it''s */ bad')",
        `create table things (id ${key}, odd point, mood mood default 'ok', tags text[] default '{a,b}', ticket serial, doc jsonb default '{"__proto__": [1]}',
          price numeric(8,3) default 1.5, big bigint default 9007199254740993, made timestamptz default now(), uid uuid default gen_random_uuid(),
          span interval default '1 day', bytes bytea default '\\x00ff', twice int generated always as (id * 2) stored)`,
        "comment on table things is 'ends */ here'",
        "comment on column things.odd is E'two\\nlines'",
        'create index by_expression on things (abs(big))',
        'create index partial on things (price) where big > 0',
        "insert into things (odd) values ('(1,2)')",
      ],
      mysql: [
        `create table things (id ${key}, odd set('a','b') comment 'two\\nlines', mood enum('ok','it''s */ bad') default 'ok', y year, flag bit(1) default 1,
          n mediumint unsigned, body mediumtext, doc json, price decimal(8,3) default 1.5, big bigint default 9007199254740993, base int default 1,
          made timestamp not null default current_timestamp on update current_timestamp, bytes varbinary(4) default 'ab',
          twice int generated always as (base * 2), index prefixed (body(10)), fulltext (body), index by_expression (big desc)) comment 'ends */ here'`,
        "insert into things (odd, y) values ('a,b', 2020)",
      ],
    }[database.name];
    const url = await filled(
      ...own,
      `create table parts (id int primary key, thing_id int, ${refers('thing_id', 'things', 'on update cascade')})`,
    );
    const { project, result, warnings } = await adopt(
      url,
      `const things = orm.getMapper(entities.Thing);
      await things.store([new entities.Thing(), new entities.Thing()]);
      return things.orderBy('id').get();`,
    );
    expect(result).toHaveLength(3);
    expect(result[0]).toMatchObject({ odd: database.name === 'mysql' ? 'a,b' : '(1,2)', twice: 2 });
    expect(result[2]).toMatchObject({
      price: '1.500',
      big: '9007199254740993',
      made: expect.stringMatching(/Z$/),
    });
    expect(project.read('entities/thing.ts')).toMatch(/columnType: ['"](geometry|point|set\()/i);
    expect(project.read('entities/thing.ts')).toContain("name: 'by_expression'");
    expect(project.read('entities/part.ts')).toContain("onUpdate: 'cascade'");
    expect(warnings).not.toMatch(/manageSchema|objects/);
  });

  it('declares checks, and reports the triggers that it leaves out', async () => {
    const trigger = {
      sqlite: ['create trigger audit after insert on stock begin select 1; end'],
      postgres: [
        "create function noop() returns trigger language plpgsql as 'begin return new; end'",
        'create trigger audit before insert on stock for each row execute function noop()',
      ],
      mysql: ['create trigger audit before insert on stock for each row set new.n = new.n'],
    }[database.name];
    const url = await filled(
      `create table stock (id ${key}, n int, m int check (m < 9), doc json, parent_id int,
        constraint in_stock check (n >= 0), constraint n_and_m check (n < m), ${refers('parent_id', 'stock')})`,
      ...trigger,
    );
    const { stdout, stderr } = await new Project().holloway(
      'introspect',
      '--url',
      url,
      '-o',
      'out',
      '--dry-run',
    );
    const unnamed = {
      sqlite: 'stock_check',
      postgres: 'stock_m_check',
      mariadb: 'm',
      mysql: 'stock_chk_1',
    }[database.product];
    expect(stdout.match(/\w+(?=: sql[`.])/g)?.sort()).toEqual([unnamed, 'in_stock', 'n_and_m'].sort());
    expect(stderr).toMatch(/^warning: Only the baseline makes these triggers: stock\.audit\.$/m);
    expect(stdout).toContain('* Only the baseline makes these triggers: stock.audit.');
  });

  if (database.name === 'sqlite') {
    it('leaves out, and leaves alone, what no mapper can hold', async () => {
      const long = 'x'.repeat(70);
      const url = await filled(
        `create table ${long} (id ${key})`,
        `create table a (id ${key}, ${long} text, name text)`,
        `create table b (id ${key}, a_id text references A, gone_id int references gone (id), n int default 'many')`,
        `create table c (id ${key}, b_id int references B)`,
        "insert into a (name) values ('kept')",
      );
      const { project, result, warnings } = await adopt(url, EVERY_ROW);
      expect(result).toEqual({ A: [{ id: 1, name: 'kept' }], B: [], C: [] });
      expect(warnings.split('\n').slice(0, 4)).toEqual([
        expect.stringMatching(/have no entity: x+ /),
        expect.stringMatching(/have no field: a\.x+ /),
        expect.stringMatching(/`manageSchema: false`.*: a /),
        expect.stringMatching(
          /no relation: .*b\(a_id\) \(B\.aId \(text\) cannot point at A\.id.*b\(gone_id\)/,
        ),
      ]);
      expect(project.read('entities/c.ts')).toContain('b?: Rel<B> | null;');
    });
  }

  if (database.name === 'postgres') {
    it('reads another schema', async () => {
      const url = await filled(
        'create schema shop',
        `create table users (id ${key})`,
        `create table shop.orders (id ${key}, user_id int references users)`,
        `create table shop.lines (id ${key}, order_id int references shop.orders)`,
        'insert into shop.orders default values',
        'insert into shop.lines (order_id) values (1)',
      );
      const program = "return orm.getMapper(entities.Order).with('lines').get();";
      const { result, warnings } = await adopt(url, program, { args: ['--schema', 'shop'] });
      expect(result).toEqual([{ id: 1, userId: null, lines: [{ id: 1, orderId: 1 }] }]);
      expect(warnings).toMatch(/"users" is not among the entities/);
    });
  }

  it('overwrites nothing unasked', async () => {
    const project = new Project({ 'out/User.ts': 'mine' });
    project.env = { DATABASE_URL: await filled('select 1') };
    expectOneLineError(await project.holloway('introspect', '--out', 'out'), /no tables/);
    await run(project.env.DATABASE_URL, `create table users (id ${key})`, `create table posts (id ${key})`);
    expectOneLineError(await project.holloway('introspect', '--out', 'out'), /user\.ts.*--force/);
    expectOneLineError(await project.holloway('introspect', '--out', 'out/User.ts'), /must be a directory/);
    expect(await project.output('introspect', '--out', 'out', '--dry-run')).toContain('export class Post {');
    expect(project.list('out')).toEqual(['User.ts']);

    await project.output('introspect', '--out', 'fresh');
    expect(await project.output('introspect', '--out', 'fresh')).toBe('fresh is up to date.\n');
    project.write({ 'fresh/post.ts': 'edited' });
    expectOneLineError(await project.holloway('introspect', '--out', 'fresh'), /1 file .*post\.ts/);
    expect(project.read('fresh/post.ts')).toBe('edited');
    await project.output('introspect', '--out', 'fresh', '--force');
    expect(project.read('fresh/post.ts')).toContain('export class Post {');
  });
});
