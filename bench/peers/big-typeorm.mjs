import {
  And,
  Between,
  DataSource,
  EntitySchema,
  In,
  IsNull,
  LessThan,
  Like,
  MoreThan,
  MoreThanOrEqual,
  Not,
} from 'typeorm';
import { TENANT } from '../big/entities.mjs';
import { idsOf, inChunks, sorted } from '../big/queries.mjs';
import { pathOf } from '../contenders/clients.mjs';

const key = (name) => ({ type: Number, name, primary: true });
const number = (name) => ({ type: Number, name });
const text = (name) => ({ type: String, name, nullable: true });
const entity = (name, columns, relations) => new EntitySchema({ name, tableName: name, columns, relations });

const entities = [
  entity('users', {
    id: key('id'),
    handle: text('handle'),
    total: {
      type: Number,
      select: false,
      virtualProperty: true,
      query: (alias) => `select count(*) from posts where user_id = ${alias}.id`,
    },
  }),
  entity('feeds', { id: key('id') }),
  entity('tags', { id: key('id'), name: text('name') }),
  entity(
    'posts',
    {
      id: key('id'),
      tenantId: number('tenant_id'),
      userId: number('user_id'),
      feedId: number('feed_id'),
      views: number('views'),
      ...Object.fromEntries(['slug', 'status', 'price', 'day'].map((name) => [name, text(name)])),
      createdAt: text('created_at'),
      publishedAt: text('published_at'),
      deletedAt: text('deleted_at'),
    },
    {
      user: { type: 'many-to-one', target: 'users', joinColumn: { name: 'user_id' } },
      tags: {
        type: 'many-to-many',
        target: 'tags',
        joinTable: {
          name: 'posts_tags',
          joinColumn: { name: 'post_id' },
          inverseJoinColumn: { name: 'tag_id' },
        },
      },
    },
  ),
  entity('comments', { id: key('id'), postId: number('post_id') }),
  entity('order_lines', { orderId: key('order_id'), lineNo: key('line_no'), quantity: number('quantity') }),
  entity('tokens', { id: { type: String, primary: true }, userId: number('user_id') }),
];

export async function open({ dialect, product, url }) {
  const place =
    dialect === 'sqlite'
      ? { type: 'better-sqlite3', database: pathOf(url) }
      : { type: product, url, trace: false };
  const source = await new DataSource({ ...place, entities }).initialize();
  const [users, feeds, , posts, comments, lines, tokens] = entities.map((target) =>
    source.getRepository(target),
  );
  const newest = (where, take = 20) => posts.find({ where, order: { createdAt: 'DESC', id: 'DESC' }, take });
  const matching = async (where) => sorted(idsOf(await posts.findBy(where)));
  const hour = ({ from, to, stored }) => ({
    createdAt: And(MoreThanOrEqual(stored(from)), LessThan(stored(to))),
  });
  // It has no limit for each parent, so each takes a query.
  const ofEach = async (parents, field, count) =>
    sorted(idsOf((await Promise.all(parents.map(({ id }) => newest({ [field]: id }, count)))).flat()));
  const byComments = (test) =>
    posts
      .createQueryBuilder('posts')
      .where(`${test} (select 1 from comments where post_id = posts.id)`)
      .orderBy({ 'posts.createdAt': 'DESC', 'posts.id': 'DESC' })
      .limit(20)
      .getMany();

  const queries = {
    newest: () => newest({}).then(idsOf),
    published: () =>
      posts
        .find({ where: { publishedAt: Not(IsNull()) }, order: { publishedAt: 'DESC', id: 'DESC' }, take: 20 })
        .then(idsOf),
    hour: (inputs) => matching(hour(inputs)),
    day: ({ day }) => matching({ day }),
    price: ({ price }) => matching({ price }),
    prices: ({ prices }) => matching({ price: Between(...prices) }),
    cursor: ({ last: { createdAt, id }, stored }) =>
      newest([
        { createdAt: LessThan(stored(createdAt)) },
        { createdAt: stored(createdAt), id: LessThan(id) },
      ]).then(idsOf),
    prefix: ({ prefix }) => matching({ slug: Like(`${prefix}%`) }),
    status: () => posts.find({ order: { status: 'ASC', id: 'ASC' }, take: 20 }).then(idsOf),
    feeds: async () => ofEach(await feeds.find(), 'feedId', 3),
    tag: ({ tag }) => matching({ tags: { name: tag } }),
    handle: ({ handle }) => matching({ user: { handle } }),
    whereIn: ({ ids }) => matching({ id: In(ids) }),
    whereHas: () => byComments('exists').then(idsOf),
    doesntHave: () => byComments('not exists').then(idsOf),
    count: async () =>
      (
        await users.find({ select: { id: true, handle: true, total: true }, order: { id: 'ASC' }, take: 20 })
      ).map(({ total }) => Number(total)),
    latestPost: async ({ userIds }) => ofEach(await users.findBy({ id: In(userIds) }), 'userId', 1),
    tenant: () => newest({ tenantId: TENANT, deletedAt: IsNull() }).then(idsOf),
    composite: async (inputs) => sorted((await lines.findBy(inputs.lines)).map(({ quantity }) => quantity)),
    uuid: async ({ uuids }) => sorted((await tokens.findBy({ id: In(uuids) })).map(({ userId }) => userId)),
    chunks: ({ chunkFrom }) =>
      inChunks(chunkFrom, (after) =>
        posts.find({ where: { id: MoreThan(after) }, order: { id: 'ASC' }, take: 1000 }),
      ),
    update: async (inputs) => [(await posts.increment(hour(inputs), 'views', 1)).affected],
    remove: async ({ userIds }) => [
      (await comments.delete({ id: LessThan(0), postId: In(userIds) })).affected,
    ],
  };
  return { queries, close: () => source.destroy() };
}
