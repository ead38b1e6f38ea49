// The tables and their rows. Rows are made by SQL in the database, and are the same on every run.

const START = Date.UTC(2024, 0, 1);
export const FEEDS = 20;

/** As another tool would make them: other types, another spelling of times on SQLite, and plain indexes only. */
export function handMadeTables(dialect) {
  const time = dialect === 'postgres' ? 'timestamptz' : 'datetime';
  const status = dialect === 'mysql' ? "enum('draft', 'live', 'old')" : 'varchar(10)';
  const index = (table, columns) =>
    `create index ${table}_by_${columns.replace(', ', '_')} on ${table} (${columns})`;
  const postIndexes = [
    'status',
    'price',
    'created_at',
    'published_at',
    'day',
    'feed_id, created_at',
    'user_id, created_at',
    'tenant_id, created_at',
  ];
  return [
    'create table users (id integer primary key, handle varchar(40) not null unique)',
    'create table feeds (id integer primary key)',
    `create table posts (id integer primary key, tenant_id integer not null, user_id integer not null, feed_id integer not null,
       slug varchar(40) not null unique, status ${status} not null, price decimal(10, 2) not null, views integer not null,
       created_at ${time} not null, published_at ${time} null, day date not null, deleted_at ${time} null)`,
    'create table tags (id integer primary key, name varchar(40) not null unique)',
    'create table posts_tags (post_id integer not null, tag_id integer not null, primary key (post_id, tag_id))',
    'create table comments (id integer primary key, post_id integer not null)',
    'create table order_lines (order_id integer not null, line_no integer not null, quantity integer not null, primary key (order_id, line_no))',
    `create table tokens (id ${dialect === 'postgres' ? 'uuid' : 'char(36)'} primary key, user_id integer not null)`,
    ...postIndexes.map((columns) => index('posts', columns)),
    index('posts_tags', 'tag_id'),
    index('comments', 'post_id'),
  ];
}

/** The time of the post that is `minutes` into the table's year. */
export const timeAt = (minutes) => new Date(START + minutes * 60_000);

export const uuidOf = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;

/** A time as the table stores it, for hand-written SQL. */
export function storedTime({ dialect, made }, date) {
  const text = date
    .toISOString()
    .replace('T', ' ')
    .slice(0, dialect === 'sqlite' && made === 'hand' ? 19 : 23);
  return dialect === 'postgres' ? `${text}+00` : text;
}

function expressionsOf(dialect, made) {
  if (dialect === 'sqlite') {
    const fraction = made === 'sync' ? " || '.000'" : '';
    return {
      text: (prefix, number) => `'${prefix}' || (${number})`,
      time: (minutes) => `datetime(${START / 1000} + 60 * ${minutes}, 'unixepoch')${fraction}`,
      day: (time) => `date(${time})`,
      price: (cents) => `printf('%.2f', (${cents}) / 100.0)`,
      uuid: (number) => `printf('00000000-0000-4000-8000-%012d', ${number})`,
    };
  }
  const common = {
    text: (prefix, number) => `concat('${prefix}', ${number})`,
    price: (cents) => `(${cents}) / 100.0`,
  };
  const uuid = (number) => `concat('00000000-0000-4000-8000-', lpad(concat(${number}), 12, '0'))`;
  return dialect === 'postgres'
    ? {
        ...common,
        time: (minutes) => `to_timestamp(${START / 1000} + 60 * ${minutes})`,
        day: (time) => `cast(${time} at time zone 'UTC' as date)`,
        uuid: (number) => `cast(${uuid(number)} as uuid)`,
      }
    : {
        ...common,
        time: (minutes) => `timestampadd(minute, ${minutes}, '2024-01-01')`,
        day: (time) => `date(${time})`,
        uuid,
      };
}

export async function fill({ dialect, made, run }, rows) {
  const { text, time, day, price, uuid } = expressionsOf(dialect, made);
  await run('create table numbers (n bigint primary key)');
  await run('insert into numbers values (1)');
  for (let count = 1; count < rows; count *= 2)
    await run(`insert into numbers select n + ${count} from numbers where n <= ${rows - count}`);
  const insert = (table, count, values) =>
    run(
      `insert into ${table} (${Object.keys(values)}) select ${Object.values(values)} from numbers where n <= ${count} order by n`,
    );
  // A prime step scatters the times, so that their order is not that of the keys.
  const minute = `((n * 7919) % ${rows})`;
  const [users, tags] = [rows / 50, rows / 100];

  await insert('users', users, { id: 'n', handle: text('user-', 'n') });
  await insert('feeds', FEEDS, { id: 'n' });
  await insert('tags', tags, { id: 'n', name: text('tag-', 'n') });
  await insert('posts', rows, {
    id: 'n',
    tenant_id: 'n % 97',
    user_id: `1 + n % ${users}`,
    feed_id: `1 + n % ${FEEDS}`,
    slug: text('post-', minute),
    status: "case n % 3 when 0 then 'draft' when 1 then 'live' else 'old' end",
    price: price(`100 + ${minute} % 50000`),
    views: 'n % 11',
    created_at: time(minute),
    published_at: `case when n % 10 > 0 then ${time(minute)} end`,
    day: day(time(minute)),
    deleted_at: `case when n % 19 = 0 then ${time(minute)} end`,
  });
  await insert('posts_tags', rows, { post_id: 'n', tag_id: `1 + n % ${tags}` });
  await insert('comments', rows / 5, { id: 'n', post_id: `1 + (n * 3) % ${rows / 2}` });
  await insert('order_lines', rows / 5, { order_id: '(n - n % 5) / 5', line_no: 'n % 5', quantity: 'n' });
  await insert('tokens', rows / 5, { id: uuid('n'), user_id: 'n' });
  await run('drop table numbers');
  const tables = 'users, feeds, tags, posts, posts_tags, comments, order_lines, tokens';
  await run({ sqlite: 'analyze', postgres: 'vacuum analyze', mysql: `analyze table ${tables}` }[dialect]);
}
