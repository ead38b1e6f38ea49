// Nothing here is annotated: the install check emits its declarations, as a NestJS project does.
import {
  EntityMapper,
  defineMapper,
  defineType,
  blameable,
  type ConnectOptions,
  type FieldName,
  type Query,
  type Holloway,
} from '@holloway/core';
import { buildMappersWith, Field, Mapper, mapperToken } from '@holloway/decorators';
import { createTestClock, createTestDatabase, defineFactory } from '@holloway/testing';
export class Post {
  id!: number;
  title!: string;
  views!: number;
  author?: User;
  comments?: Post[];
}
export class User {
  id!: number;
  name!: string;
  posts?: Post[];
}
export class UserMapper extends EntityMapper<User> {
  static entity = User;
  scopeBusy(q: Query<User>) {
    return q.withCount('posts as n').with('posts.comments').select('id').withSum('posts', 'views');
  }
  list() {
    return this.with('posts.comments').with('posts.author:name').withCount('posts as published_posts').get();
  }
  page() {
    return this.with(['posts', { posts: (q) => q.withCount('comments') }])
      .withMax('posts', 'title')
      .paginate();
  }
  scoped() {
    return this.scope('busy')
      .where('id', 1)
      .with({ posts: (q) => q.limit(1) });
  }
  postsOf(u: User) {
    return this.relation(u, 'posts');
  }
  async serialized(orm: Holloway) {
    return orm.serialize(await this.list());
  }
  loaded(u: User) {
    return this.load(u, 'posts.author');
  }
  filtered() {
    return this.where('id', 1).with('posts');
  }
  counted() {
    return this.query().withCount('posts');
  }
  tree() {
    return this.with('posts').getTree();
  }
}
export const definition = defineMapper(User, {});
export const urlType = defineType({
  base: 'string',
  toDatabase: (u: URL) => u.href,
  fromDatabase: (s) => new URL(s),
});
export const blamed = blameable(() => 1);
export const registryParts = (orm: Holloway) =>
  [orm.db, orm.schema.diff(), orm.schema.status({}), orm.schema.migrate({})] as const;
export const definitionParts = { ...definition };
export const changeKinds = async (orm: Holloway) => (await orm.schema.diff()).map(({ kind }) => kind);
export const synced = (users: UserMapper, user: User) => users.relation(user, 'posts').sync([]);
export const withPool = (options: ConnectOptions) => ({ ...options, preparedStatements: false });
export const decorators = [Field('integer', { primary: true }), Mapper({ timestamps: true })] as const;
export const injection = (container: never) => [mapperToken(User), buildMappersWith(container)] as const;
export const userFactory = defineFactory(User, () => ({}), { states: { ada: { name: 'Ada' } } });
export const testParts = () => [createTestClock(), createTestDatabase()] as const;
export const bound = (orm: Holloway) => ({
  transaction: orm.transaction.bind(orm),
  context: orm.context.bind(orm),
  afterCommit: orm.afterCommit.bind(orm),
  onQuery: orm.onQuery.bind(orm),
});
export const sortedBy = <Entity extends object>(mapper: EntityMapper<Entity>, field: FieldName<Entity>) =>
  mapper.orderBy(field).get();
