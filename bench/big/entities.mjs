import { defineMapper, sql } from '@holloway/core';

export const TENANT = 7;

const id = { type: 'integer', primary: true };
const time = { type: 'dateTimeTz', nullable: true };

/** The mapping of both kinds of table. `sync` makes one kind from it. */
export function defineEntities(dialect) {
  const [User, Feed, Post, TenantPost, Tag, Comment, Line, Token] = Array.from({ length: 8 }, () => class {});
  const fields = {
    id,
    tenantId: 'integer',
    userId: 'integer',
    feedId: 'integer',
    slug: { type: 'string', length: 40, unique: true },
    status: { type: 'enum', values: ['draft', 'live', 'old'], index: true },
    price: { type: 'decimal', precision: 10, scale: 2, index: true },
    views: 'integer',
    createdAt: { type: 'dateTimeTz', index: true },
    publishedAt: { ...time, index: true },
    day: { type: 'date', index: true },
    deletedAt: time,
  };
  const indexes = ['feedId', 'userId', 'tenantId'].map((first) => ({ fields: [first, 'createdAt'] }));
  // As docs/indexes.md says to.
  if (dialect === 'sqlite')
    indexes.push({ name: 'posts_price_number', fields: [{ expression: sql`cast(price as real)` }] });
  const to = (kind, target, options) => ({ kind, target: () => target, ...options });
  const latest = (query) => query.latest('createdAt');

  return {
    users: defineMapper(User, {
      table: 'users',
      fields: { id, handle: { type: 'string', length: 40, unique: true } },
      relations: { posts: to('hasMany', Post), latestPost: to('hasOne', Post, { constraints: latest }) },
    }),
    feeds: defineMapper(Feed, { table: 'feeds', fields: { id }, relations: { posts: to('hasMany', Post) } }),
    posts: defineMapper(Post, {
      table: 'posts',
      fields,
      indexes,
      relations: {
        user: to('belongsTo', User),
        tags: to('belongsToMany', Tag),
        comments: to('hasMany', Comment),
      },
    }),
    tenantPosts: defineMapper(TenantPost, {
      table: 'posts',
      manageSchema: false,
      fields,
      softDeletes: true,
      globalScopes: { tenant: (query) => query.where('tenantId', TENANT) },
    }),
    tags: defineMapper(Tag, {
      table: 'tags',
      fields: { id, name: { type: 'string', length: 40, unique: true } },
    }),
    comments: defineMapper(Comment, { table: 'comments', fields: { id, postId: 'integer' } }),
    lines: defineMapper(Line, {
      table: 'order_lines',
      fields: { orderId: id, lineNo: id, quantity: 'integer' },
    }),
    tokens: defineMapper(Token, {
      table: 'tokens',
      fields: { id: { type: 'uuid', primary: true }, userId: 'integer' },
    }),
  };
}
