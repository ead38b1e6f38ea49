import {
  and,
  between,
  defineRelations,
  desc,
  eq,
  exists,
  getColumns,
  gt,
  gte,
  inArray,
  isNotNull,
  isNull,
  like,
  lt,
  notExists,
  or,
  sql,
} from 'drizzle-orm';
import { TENANT } from '../big/entities.mjs';
import { idsOf, inChunks, sorted } from '../big/queries.mjs';
import { clientFor } from '../contenders/clients.mjs';
import { toolsFor } from './drizzle.mjs';

function schemaFor({ table, integer, text }) {
  const id = () => integer('id').primaryKey();
  return {
    users: table('users', { id: id(), handle: text('handle') }),
    feeds: table('feeds', { id: id() }),
    tags: table('tags', { id: id(), name: text('name') }),
    links: table('posts_tags', { postId: integer('post_id'), tagId: integer('tag_id') }),
    posts: table('posts', {
      id: id(),
      tenantId: integer('tenant_id'),
      userId: integer('user_id'),
      feedId: integer('feed_id'),
      views: integer('views'),
      ...Object.fromEntries(['slug', 'status', 'price', 'day'].map((name) => [name, text(name)])),
      createdAt: text('created_at'),
      publishedAt: text('published_at'),
      deletedAt: text('deleted_at'),
    }),
    comments: table('comments', { id: id(), postId: integer('post_id') }),
    lines: table('order_lines', {
      orderId: integer('order_id'),
      lineNo: integer('line_no'),
      quantity: integer('quantity'),
    }),
    tokens: table('tokens', { id: text('id'), userId: integer('user_id') }),
  };
}

export async function open(settings) {
  const { dialect, product } = settings;
  const tools = await toolsFor(dialect);
  const schema = schemaFor(tools);
  const { users, tags, links, posts, comments, lines, tokens } = schema;
  const client = clientFor(settings);
  const relations = defineRelations(schema, (r) => ({
    feeds: { posts: r.many.posts({ from: r.feeds.id, to: r.posts.feedId }) },
    users: { posts: r.many.posts({ from: r.users.id, to: r.posts.userId }) },
  }));
  const db = tools.drizzle({ client: dialect === 'mysql' ? client.promise() : client, relations, jit: true });

  const all = () => db.select(getColumns(posts)).from(posts);
  const newest = async (where, count = 20) =>
    idsOf(await all().where(where).orderBy(desc(posts.createdAt), desc(posts.id)).limit(count));
  const found = async (query) => sorted(idsOf(await query));
  const hour = ({ from, to, stored }) =>
    and(gte(posts.createdAt, stored(from)), lt(posts.createdAt, stored(to)));
  const commented = db
    .select({ one: sql`1` })
    .from(comments)
    .where(eq(comments.postId, posts.id));
  const affected = (result) => [result.changes ?? result.rowCount ?? result[0].affectedRows];
  async function ofEach(name, ids, column, limit) {
    // Its relational queries need LATERAL, which MariaDB lacks, so there each parent takes a query.
    if (product === 'mariadb') {
      const parents = await db.select().from(schema[name]).where(inArray(schema[name].id, ids));
      return sorted((await Promise.all(parents.map(({ id }) => newest(eq(column, id), limit)))).flat());
    }
    const parents = await db.query[name].findMany({
      where: { id: { in: ids } },
      with: { posts: { orderBy: { createdAt: 'desc', id: 'desc' }, limit } },
    });
    return sorted(idsOf(parents.flatMap((parent) => parent.posts)));
  }

  const queries = {
    newest: () => newest(undefined),
    published: async () =>
      idsOf(
        await all()
          .where(isNotNull(posts.publishedAt))
          .orderBy(desc(posts.publishedAt), desc(posts.id))
          .limit(20),
      ),
    hour: (inputs) => found(all().where(hour(inputs))),
    day: ({ day }) => found(all().where(eq(posts.day, day))),
    price: ({ price }) => found(all().where(eq(posts.price, price))),
    prices: ({ prices }) => found(all().where(between(posts.price, ...prices))),
    cursor: ({ last: { createdAt, id }, stored }) =>
      newest(
        or(
          lt(posts.createdAt, stored(createdAt)),
          and(eq(posts.createdAt, stored(createdAt)), lt(posts.id, id)),
        ),
      ),
    prefix: ({ prefix }) => found(all().where(like(posts.slug, `${prefix}%`))),
    status: async () => idsOf(await all().orderBy(posts.status, posts.id).limit(20)),
    feeds: ({ feedIds }) => ofEach('feeds', feedIds, posts.feedId, 3),
    tag: ({ tag }) =>
      found(
        all()
          .innerJoin(links, eq(links.postId, posts.id))
          .innerJoin(tags, eq(tags.id, links.tagId))
          .where(eq(tags.name, tag)),
      ),
    handle: ({ handle }) =>
      found(all().innerJoin(users, eq(users.id, posts.userId)).where(eq(users.handle, handle))),
    whereIn: ({ ids }) => found(all().where(inArray(posts.id, ids))),
    whereHas: () => newest(exists(commented)),
    doesntHave: () => newest(notExists(commented)),
    async count() {
      const total = db.$count(posts, eq(posts.userId, users.id));
      return (
        await db
          .select({ ...getColumns(users), total })
          .from(users)
          .orderBy(users.id)
          .limit(20)
      ).map((user) => user.total);
    },
    latestPost: ({ userIds }) => ofEach('users', userIds, posts.userId, 1),
    tenant: () => newest(and(eq(posts.tenantId, TENANT), isNull(posts.deletedAt))),
    async composite(inputs) {
      const keys = inputs.lines.map(({ orderId, lineNo }) =>
        and(eq(lines.orderId, orderId), eq(lines.lineNo, lineNo)),
      );
      return sorted(
        (
          await db
            .select()
            .from(lines)
            .where(or(...keys))
        ).map(({ quantity }) => quantity),
      );
    },
    uuid: async ({ uuids }) =>
      sorted((await db.select().from(tokens).where(inArray(tokens.id, uuids))).map(({ userId }) => userId)),
    chunks: ({ chunkFrom }) =>
      inChunks(chunkFrom, (after) => all().where(gt(posts.id, after)).orderBy(posts.id).limit(1000)),
    update: async (inputs) =>
      affected(
        await db
          .update(posts)
          .set({ views: sql`views + 1` })
          .where(hour(inputs)),
      ),
    remove: async ({ userIds }) =>
      affected(await db.delete(comments).where(and(lt(comments.id, 0), inArray(comments.postId, userIds)))),
  };
  return {
    queries,
    close: () =>
      dialect === 'sqlite' ? client.close() : dialect === 'mysql' ? client.promise().end() : client.end(),
  };
}
