// Each query in tuned SQL, the floor, and as Holloway takes it. Both give the same list of numbers.
import { TENANT } from './entities.mjs';
import { FEEDS, storedTime, timeAt, uuidOf } from './tables.mjs';

export const idsOf = (rows) => rows.map(({ id }) => Number(id));
export const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

/** What the queries ask for, in a table of that many rows. */
export function inputsFor(database, rows) {
  const middle = rows / 2;
  const range = (count, value) => Array.from({ length: count }, (_, index) => value(index));
  return {
    from: timeAt(middle),
    to: timeAt(middle + 60),
    stored: (date) => storedTime(database, date),
    day: timeAt(middle).toISOString().slice(0, 10),
    price: '12.50',
    prices: ['12.50', '12.59'],
    prefix: `post-${Math.floor(rows / 405)}`,
    tag: 'tag-7',
    handle: 'user-7',
    ids: range(100, (index) => 1 + ((index * 4999) % rows)),
    userIds: range(20, (index) => 1 + index * 3),
    feedIds: range(FEEDS, (index) => index + 1),
    lines: range(100, (index) => ({ orderId: 1 + index * 3, lineNo: index % 5 })),
    uuids: range(100, (index) => uuidOf(1 + index * 7)),
    chunkFrom: rows - 5000,
  };
}

const NEWEST = 'order by created_at desc, id desc';
const marks = (values) => values.map(() => '?').join();

/** The floor's first rows of each parent: a lateral join where there is one, else a select for each. */
function newestOfEach({ dialect, sql }, column, parents, count) {
  const own = (parent) => `select * from posts where ${column} = ${parent} ${NEWEST} limit ${count}`;
  return dialect === 'postgres'
    ? sql(
        `select posts.* from unnest(cast(? as integer[])) as parent cross join lateral (${own('parent')}) as posts`,
        [parents],
      )
    : sql(parents.map((_, index) => `select * from (${own('?')}) as p${index}`).join(' union all '), parents);
}

/** `floor` gets `sql(text, values)`, and `ours` the mappers. `setUp` runs untimed before each round. */
export const QUERIES = {
  newest: {
    title: 'Newest 20',
    floor: ({ sql }) => sql(`select * from posts ${NEWEST} limit 20`).then(idsOf),
    ours: ({ posts }) => posts.latest().limit(20).get().then(idsOf),
  },
  published: {
    title: 'Newest 20 by a nullable time, with `whereNotNull`',
    floor({ sql, dialect, made }) {
      // On PostgreSQL, the indexes that sync makes hold NULL first.
      const nulls = dialect === 'postgres' && made === 'sync' ? ' nulls last' : '';
      return sql(
        `select * from posts where published_at is not null order by published_at desc${nulls}, id desc limit 20`,
      ).then(idsOf);
    },
    ours: ({ posts }) => posts.whereNotNull('publishedAt').latest('publishedAt').limit(20).get().then(idsOf),
  },
  hour: {
    title: 'An hour',
    floor: ({ sql }, { from, to, stored }) =>
      sql('select * from posts where created_at >= ? and created_at < ?', [stored(from), stored(to)])
        .then(idsOf)
        .then(sorted),
    ours: ({ posts }, { from, to }) =>
      posts.where('createdAt', '>=', from).where('createdAt', '<', to).get().then(idsOf).then(sorted),
  },
  day: {
    title: 'A day',
    floor: ({ sql }, { day }) => sql('select * from posts where day = ?', [day]).then(idsOf).then(sorted),
    ours: ({ posts }, { day }) => posts.where('day', day).get().then(idsOf).then(sorted),
  },
  price: {
    title: 'One price',
    floor: ({ sql }, { price }) =>
      sql('select * from posts where price = ?', [price]).then(idsOf).then(sorted),
    ours: ({ posts }, { price }) => posts.where('price', price).get().then(idsOf).then(sorted),
  },
  prices: {
    title: 'A range of prices',
    floor({ sql, dialect, made }, { prices }) {
      const asText = dialect === 'sqlite' && made === 'sync';
      return sql(
        `select * from posts where ${asText ? 'cast(price as real)' : 'price'} between ? and ?`,
        asText ? prices.map(Number) : prices,
      )
        .then(idsOf)
        .then(sorted);
    },
    ours: ({ posts }, { prices }) => posts.whereBetween('price', prices).get().then(idsOf).then(sorted),
  },
  cursor: {
    title: 'A deep cursor page',
    async prepare({ posts }, inputs) {
      const { data, nextCursor } = await posts
        .where('createdAt', '<', inputs.from)
        .latest()
        .cursorPaginate(1);
      Object.assign(inputs, { cursor: nextCursor, last: data[0] });
    },
    floor: ({ sql }, { last: { createdAt, id }, stored }) =>
      sql(`select * from posts where created_at <= ? and (created_at < ? or id < ?) ${NEWEST} limit 20`, [
        stored(createdAt),
        stored(createdAt),
        id,
      ]).then(idsOf),
    ours: async ({ posts }, { cursor }) => idsOf((await posts.latest().cursorPaginate(20, cursor)).data),
  },
  prefix: {
    title: '`whereStartsWith` on a unique slug',
    floor: ({ sql, dialect }, { prefix }) =>
      (dialect === 'sqlite'
        ? sql('select * from posts where slug >= ? and slug < ?', [prefix, `${prefix}~`])
        : sql('select * from posts where slug like ?', [`${prefix}%`])
      )
        .then(idsOf)
        .then(sorted),
    ours: ({ posts }, { prefix }) => posts.whereStartsWith('slug', prefix).get().then(idsOf).then(sorted),
  },
  status: {
    title: '`orderBy` an enum, limit 20',
    floor: ({ sql }) => sql('select * from posts order by status, id limit 20').then(idsOf),
    ours: ({ posts }) => posts.orderBy('status').limit(20).get().then(idsOf),
  },
  feeds: {
    title: 'The newest 3 posts of each of 20 big feeds',
    floor: async (driver) =>
      sorted(idsOf(await newestOfEach(driver, 'feed_id', idsOf(await driver.sql('select * from feeds')), 3))),
    ours: async ({ feeds }) =>
      sorted(
        idsOf(
          (await feeds.with('posts', (query) => query.latest().limit(3)).get()).flatMap(({ posts }) => posts),
        ),
      ),
  },
  tag: {
    title: "`where('tags.name', x)`",
    floor: ({ sql }, { tag }) =>
      sql(
        'select posts.* from tags join posts_tags on tag_id = tags.id join posts on posts.id = post_id where tags.name = ?',
        [tag],
      )
        .then(idsOf)
        .then(sorted),
    ours: ({ posts }, { tag }) => posts.where('tags.name', tag).get().then(idsOf).then(sorted),
  },
  handle: {
    title: "`where('user.handle', x)`",
    floor: ({ sql }, { handle }) =>
      sql('select posts.* from users join posts on user_id = users.id where handle = ?', [handle])
        .then(idsOf)
        .then(sorted),
    ours: ({ posts }, { handle }) => posts.where('user.handle', handle).get().then(idsOf).then(sorted),
  },
  whereIn: {
    title: '`whereIn` of 100 keys',
    floor: ({ sql }, { ids }) =>
      sql(`select * from posts where id in (${marks(ids)})`, ids)
        .then(idsOf)
        .then(sorted),
    ours: ({ posts }, { ids }) => posts.whereIn('id', ids).get().then(idsOf).then(sorted),
  },
  whereHas: {
    title: 'Newest 20 with `whereHas`',
    floor: ({ sql }) =>
      sql(
        `select * from posts where exists (select 1 from comments where post_id = posts.id) ${NEWEST} limit 20`,
      ).then(idsOf),
    ours: ({ posts }) => posts.whereHas('comments').latest().limit(20).get().then(idsOf),
  },
  doesntHave: {
    title: 'Newest 20 with `whereDoesntHave`',
    floor: ({ sql }) =>
      sql(
        `select * from posts where not exists (select 1 from comments where post_id = posts.id) ${NEWEST} limit 20`,
      ).then(idsOf),
    ours: ({ posts }) => posts.whereDoesntHave('comments').latest().limit(20).get().then(idsOf),
  },
  count: {
    title: '20 users with `withCount`',
    floor: async ({ sql }) =>
      (
        await sql(
          'select users.*, (select count(*) from posts where user_id = users.id) as total from users order by id limit 20',
        )
      ).map(({ total }) => Number(total)),
    ours: async ({ users }) =>
      (await users.withCount('posts as total').orderBy('id').limit(20).get()).map(({ total }) => total),
  },
  latestPost: {
    title: '20 users with a has-one by `latest()`',
    async floor(driver, { userIds }) {
      const users = await driver.sql(`select * from users where id in (${marks(userIds)})`, userIds);
      return sorted(idsOf(await newestOfEach(driver, 'user_id', idsOf(users), 1)));
    },
    ours: async ({ users }, { userIds }) =>
      sorted(idsOf((await users.with('latestPost').findMany(userIds)).map(({ latestPost }) => latestPost))),
  },
  tenant: {
    title: "A tenant's newest 20, with soft deletes",
    floor: ({ sql }) =>
      sql(`select * from posts where tenant_id = ? and deleted_at is null ${NEWEST} limit 20`, [TENANT]).then(
        idsOf,
      ),
    ours: ({ tenantPosts }) => tenantPosts.latest().limit(20).get().then(idsOf),
  },
  composite: {
    title: '100 composite keys',
    floor: async ({ sql }, { lines }) =>
      sorted(
        (
          await sql(
            `select * from order_lines where ${lines.map(() => '(order_id = ? and line_no = ?)').join(' or ')}`,
            lines.flatMap(Object.values),
          )
        ).map(({ quantity }) => quantity),
      ),
    ours: async ({ lines }, inputs) =>
      sorted((await lines.findMany(inputs.lines)).map(({ quantity }) => quantity)),
  },
  uuid: {
    title: '100 uuid keys',
    floor: async ({ sql }, { uuids }) =>
      sorted(
        (await sql(`select * from tokens where id in (${marks(uuids)})`, uuids)).map((row) => row.user_id),
      ),
    ours: async ({ tokens }, { uuids }) => sorted((await tokens.findMany(uuids)).map(({ userId }) => userId)),
  },
  chunks: {
    title: '`chunkById` over the last 5,000',
    floor: ({ sql }, { chunkFrom }) =>
      inChunks(chunkFrom, (after) => sql('select * from posts where id > ? order by id limit 1000', [after])),
    async ours({ posts }, { chunkFrom }) {
      const ids = [];
      await posts.where('id', '>', chunkFrom).chunkById(1000, (chunk) => void ids.push(...idsOf(chunk)));
      return ids;
    },
  },
  update: {
    title: 'Update an hour by query',
    floor: async ({ write }, { from, to, stored }) => [
      await write('update posts set views = views + 1 where created_at >= ? and created_at < ?', [
        stored(from),
        stored(to),
      ]),
    ],
    ours: async ({ posts }, { from, to }) => [
      await posts.where('createdAt', '>=', from).where('createdAt', '<', to).increment('views'),
    ],
  },
  remove: {
    title: "Delete 20 posts' comments by query",
    setUp: ({ run }, { userIds }) =>
      run(`insert into comments (id, post_id) select -id, id from posts where id in (${userIds})`),
    floor: async ({ write }, { userIds }) => [
      await write(`delete from comments where id < 0 and post_id in (${marks(userIds)})`, userIds),
    ],
    ours: async ({ comments }, { userIds }) => [
      await comments.where('id', '<', 0).whereIn('postId', userIds).delete(),
    ],
  },
};

/** The keys of all the rows that `next(after)` gives, 1,000 at a time. */
export async function inChunks(from, next) {
  const ids = [];
  for (let chunk = await next(from); chunk.length > 0; chunk = await next(ids.at(-1)))
    ids.push(...idsOf(chunk));
  return ids;
}
