import { defineMapper, type Holloway, sql } from '@holloway/core';
import type { Database } from '@test/databases';

export const POSTS = 20_000;
export const FEEDS = 40;
/** Post n was written n hours after this. */
export const hour = (id: number) => new Date(Date.UTC(2020, 0, 1, id));

export class User {}
export class Feed {}
export class Tag {}
export class Post {}
export class Entry {}

const id = { type: 'integer', primary: true };
const POST_INDEXES = [
  ['user_id'],
  ['feed_id', 'created_at'],
  ['status', 'id'],
  ['pinned', 'created_at'],
  ['price'],
  ['created_at'],
  ['published_at'],
  ['day'],
  ['slug'],
  ['token'],
];

export function mappersFor({ name }: Database) {
  const indexes = [
    ...POST_INDEXES.map((columns) => ({ fields: columns.map((column) => ({ column })) })),
    ...(name === 'sqlite'
      ? [{ name: 'posts_float', fields: [{ expression: sql`cast(price as real)` }] }]
      : []),
  ];
  const posts = { target: () => Post };
  return [
    defineMapper(User, {
      fields: { id, handle: { type: 'string', length: 20, unique: true } },
      relations: { posts: { kind: 'hasMany', ...posts } },
    } as any),
    defineMapper(Feed, {
      fields: { id },
      relations: {
        posts: { kind: 'hasMany', ...posts },
        newest: { kind: 'hasOne', ...posts, constraints: (q: any) => q.latest() },
      },
    } as any),
    defineMapper(Tag, { fields: { id, name: { type: 'string', length: 20, unique: true } } } as any),
    defineMapper(Entry, { fields: { bookId: id, line: id, amount: 'integer' } } as any),
    defineMapper(Post, {
      softDeletes: true,
      indexes,
      fields: {
        id,
        userId: 'integer',
        feedId: 'integer',
        slug: { type: 'string', length: 20 },
        token: 'uuid',
        status: { type: 'enum', values: ['live', 'draft', 'old'] },
        pinned: 'boolean',
        price: { type: 'decimal', precision: 10, scale: 2 },
        views: 'integer',
        day: 'date',
        createdAt: 'dateTime',
        publishedAt: { type: 'dateTime', nullable: true },
      },
      relations: {
        user: { kind: 'belongsTo', target: () => User },
        tags: { kind: 'belongsToMany', target: () => Tag, table: 'taggings' },
      },
    } as any),
  ];
}

/** The same tables as another tool makes them, with plain indexes. */
export function handMadeSchema({ name }: Database) {
  const time = name === 'postgres' ? 'timestamp' : 'datetime';
  const status = name === 'mysql' ? "enum('live', 'draft', 'old')" : 'varchar(9)';
  return [
    'create table users (id integer primary key, handle varchar(20) not null unique)',
    'create table feeds (id integer primary key)',
    'create table tags (id integer primary key, name varchar(20) not null unique)',
    'create table entries (book_id integer, line integer, amount integer, primary key (book_id, line))',
    'create table taggings (post_id integer, tag_id integer, primary key (post_id, tag_id))',
    'create index taggings_tag on taggings (tag_id)',
    `create table posts (id integer primary key, user_id integer, feed_id integer, slug varchar(20),
      token ${name === 'postgres' ? 'uuid' : 'char(36)'}, status ${status} not null, pinned boolean, price decimal(10, 2),
      views integer, day date, created_at ${time} not null, published_at ${time}, deleted_at ${time})`,
    ...POST_INDEXES.map((columns) => `create index posts_${columns.join('_')} on posts (${columns.join()})`),
  ];
}

export const tokenOf = (id: number) => `abcdef00-0000-4000-8000-${100_000_000_000 + id}`;

/** Fills the tables inside the database. On SQLite, `fraction` says whether times have our own spelling. */
export async function fill(orm: Holloway, { name }: Database, fraction: boolean) {
  const run = (text: string) => sql.raw(text).execute(orm.db);
  const joined = (start: string, end: string) =>
    name === 'mysql' ? `concat('${start}', ${end})` : `'${start}' || (${end})`;
  const time = {
    sqlite: `strftime('%Y-%m-%d %H:%M:${fraction ? '%f' : '%S'}', '2020-01-01', n || ' hours')`,
    postgres: "timestamp '2020-01-01' + n * interval '1 hour'",
    mysql: "timestamp '2020-01-01 00:00:00' + interval n hour",
  }[name];
  const token = joined('abcdef00-0000-4000-8000-', '100000000000 + n');
  const cents = 'n * 7919 % 100000';
  const digits = `(select 0 as d${[1, 2, 3, 4, 5, 6, 7, 8, 9].map((d) => ` union all select ${d}`).join('')})`;
  const numbers = `(select 1 + a.d + 10 * b.d + 100 * c.d + 1000 * d.d + 10000 * e.d as n
    from ${['a', 'b', 'c', 'd', 'e'].map((alias) => `${digits} as ${alias}`).join(', ')}) as numbers`;
  const insert = (table: string, count: number, columns: Record<string, string>) =>
    run(`insert into ${table} (${Object.keys(columns).join()})
      select ${Object.values(columns).join()} from ${numbers} where n <= ${count} order by n`);

  await insert('users', 2000, { id: 'n', handle: joined('user', 'n') });
  await insert('feeds', FEEDS, { id: 'n' });
  await insert('tags', 1000, { id: 'n', name: joined('tag', 'n') });
  await insert('entries', POSTS, { book_id: 'n % 2', line: 'n', amount: 'n' });
  await insert('posts', POSTS, {
    id: 'n',
    user_id: 'n % 2000 + 1',
    feed_id: `n % ${FEEDS} + 1`,
    slug: joined('post-', 'n'),
    token: name === 'postgres' ? `cast(${token} as uuid)` : token,
    status: "case n % 3 when 0 then 'live' when 1 then 'draft' else 'old' end",
    pinned: 'n % 5000 = 0',
    price: name === 'sqlite' ? `printf('%.2f', ${cents} / 100.0)` : `${cents} / 100.0`,
    views: '0',
    day: `date(${time})`,
    created_at: time,
    published_at: `case when n % 10 > 0 then ${time} end`,
    deleted_at: `case when n % 100 = 7 then ${time} end`,
  });
  await insert('taggings', POSTS, { post_id: 'n', tag_id: 'n % 1000 + 1' });
  if (name === 'postgres') await run('create index posts_prefix on posts (slug text_pattern_ops)');
  await run(name === 'mysql' ? 'analyze table users, feeds, tags, entries, posts, taggings' : 'analyze');
}
