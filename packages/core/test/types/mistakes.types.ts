import {
  type Behavior,
  defineMapper,
  defineType,
  EntityMapper,
  type FieldName,
  type Migration,
  type Query,
  sql,
} from '@holloway/core';
import { exactly, orm, Post, posts, type User, users } from './model';

export function validFiltersCompile(sort: FieldName<User>) {
  users
    .where('name', 'Ada')
    .orWhere('id', '>', 3)
    .where('email', null)
    .where('visits', 5)
    .where('id', 'in', [1, 2]);
  users
    .where({ name: 'Ada', status: 'active' })
    .where((q) => q.where('id', 1).orWhere('id', 2))
    .where(sql`1 = 1`);
  users.where('address.city', 'Oslo').where('posts.comments.body', 'like', 'a%').whereNull('address');
  users
    .whereIn('status', ['active'])
    .whereBetween('createdAt', [new Date(), new Date()])
    .whereArrayContains('labels', 'a');
  users
    .has('posts.comments', '>', 1)
    .whereHas('posts', (q) => q.where('published', true))
    .doesntHave('roles');
  users
    .orderBy(sort, 'desc')
    .orderBy(sql`random()`)
    .latest()
    .latest('createdAt')
    .whereColumn('name', '<>', 'email');
  users.withCount('posts').where((q) => q.where('posts_count', 0).orWhere('name', 'Ada'));
  posts.where('writer', 'Ada').where('title', 'x').orWhere('writer', 'Bob');
  void users.where('id', 1).update({ name: 'Ada', email: null, visits: sql`visits + 1` });
}

export function pagesTakeTheTextOfAUrl(perPage?: string, page?: string) {
  return [users.paginate(perPage, page), users.simplePaginate(perPage, page), users.cursorPaginate(perPage)];
}

export function mistakesDoNot(user: User, post: Post) {
  // @ts-expect-error no such relation
  users.with('post');
  // @ts-expect-error no such nested relation
  users.with('posts.coments');
  // @ts-expect-error a field is no relation
  users.with('name');
  // @ts-expect-error no such relation in a list
  users.with(['posts', 'rolez']);
  // @ts-expect-error no such relation in an object
  users.with({ postz: (q) => q });
  // @ts-expect-error no such relation in an object in a list
  users.with(['roles', { postz: (q) => q }]);
  // @ts-expect-error no such field of the relation
  posts.with('author:id,nam');
  // @ts-expect-error the constraint is on posts
  users.with('posts', (q) => q.where('name', 'Ada'));
  // @ts-expect-error the constraint is on posts
  users.with({ posts: (q) => q.where('name', 'Ada') });
  // @ts-expect-error the constraint is on posts
  users.with(['roles', { posts: (q) => q.where('name', 'Ada') }]);
  // @ts-expect-error a callback must return its query
  users.with('posts', (q) => void q.limit(1));
  // @ts-expect-error no such relation
  users.withCount('postz as n');
  // @ts-expect-error no such relation in a list
  users.withCount(['posts', 'postz']);
  // @ts-expect-error counts are not dotted
  users.withCount('posts.comments');
  // @ts-expect-error no such field of the relation
  users.withSum('posts', 'views');
  // @ts-expect-error no such field
  users.where('nam', 'Ada');
  // @ts-expect-error a method is no field
  users.where('greet', 'Ada');
  // @ts-expect-error the wrong type
  users.where('id', 'abc');
  // @ts-expect-error the wrong type
  users.where('createdAt', '>', 5);
  // @ts-expect-error not one of the values
  users.where('status', 'gone');
  // @ts-expect-error undefined is no value
  users.where('name', undefined);
  // @ts-expect-error no such operator
  users.where('id', '=>', 1);
  // @ts-expect-error `in` takes a list
  users.where('id', 'in', 1);
  // @ts-expect-error no such field in an object
  users.where({ nam: 'Ada' });
  // @ts-expect-error the wrong type through a relation
  users.where('posts.published', 'yes');
  // @ts-expect-error the wrong type in a list
  users.whereIn('id', ['a']);
  // @ts-expect-error the alias was never declared
  users.orderBy('posts_count');
  // @ts-expect-error no such direction
  users.orderBy('name', 'down');
  // @ts-expect-error no such field
  users.select('nam');
  // @ts-expect-error no such scope
  posts.scope('publishd');
  // @ts-expect-error the scope takes a number
  posts.latest().scope('popular', 'many');
  // @ts-expect-error the filter takes a string
  posts.where('writer', 5);
  // @ts-expect-error bulk writes start from a query
  users.delete();
  // @ts-expect-error the wrong type in an update
  users.where('id', 1).update({ name: 5 });
  // @ts-expect-error another entity
  users.store(post);
  // @ts-expect-error no such relation to store
  users.store(user, { with: ['postz'] });
  // @ts-expect-error no such field to upsert by
  users.upsert(user, { by: 'mail' });
  // @ts-expect-error no such relation
  users.relation(user, 'postz');
  // @ts-expect-error no such event
  orm.on('creted: Post', () => undefined);
}

declare class Client {
  private constructor();
  private firstName: string;
}

class ClientMapper extends EntityMapper<Client, { id: number; firstName: string }> {
  static entity = defineMapper(Client, {
    fields: { id: { type: 'integer', primary: true }, firstName: 'string' },
  });
}

export async function privateFieldsAreTypedByTheirShape() {
  const clients = orm.getMapper(ClientMapper);
  exactly<Client | null>()(
    await clients
      .where('firstName', 'Ada')
      .where((q) => q.where('id', 1))
      .first(),
  );
  // @ts-expect-error the wrong type
  clients.where('firstName', 5);
}

export function customTypesFollowTheirBase() {
  defineType({ base: 'string', toDatabase: (url: URL) => url.href, fromDatabase: (text) => new URL(text) });
  defineType({
    base: 'json',
    toDatabase: (set: Set<number>) => [...set],
    fromDatabase: (list: number[]) => new Set(list),
  });
  // @ts-expect-error an integer is no string
  defineType({ base: 'integer', toDatabase: (url: URL) => url.href, fromDatabase: () => new URL('') });
  orm.on('created', Post, (post, { mapper }) => exactly<string>()(post.title + mapper.definition.table));
}

export async function whatTypesCannotKnowIsUnknown() {
  const [row] = await orm.db.selectFrom('visits as v').select(['v.day']).where('v.day', '>', 'x').execute();
  exactly<unknown>()(row.day);
  await orm.db.insertInto('visits').values({ day: 'x' }).execute();
  const [typed] = await orm.db
    .withTables<{ visits: { day: string } }>()
    .selectFrom('visits')
    .select('day')
    .execute();
  exactly<string>()(typed.day);
  orm.on('created: *', (entity) => exactly<unknown>()(entity.id));

  const published = (query: Query<Post>) => query.where('published', true);
  const typedBehavior: Behavior<Post> = { listeners: { creating: (post) => exactly<string>()(post.title) } };
  defineMapper(Post, {
    globalScopes: { published, tenant: (query) => query.where('tenantId', 1).with('anything') },
    behaviors: [
      typedBehavior,
      { listeners: { stored: (entity, { mapper }) => mapper.setField(entity, 'a', 1) } },
    ],
    relations: {
      drafts: { kind: 'hasMany', target: () => Post, constraints: published },
      related: {
        kind: 'customMany',
        load: (db, parents: Post[]) =>
          db
            .selectFrom('links')
            .selectAll()
            .where(
              'id',
              'in',
              parents.map(({ id }) => id),
            )
            .execute(),
        parentKey: (parent) => parent.id,
        rowKey: (link) => link.id,
        count: (db, parent) =>
          db.selectFrom('links').select(db.fn.countAll().as('n')).where('id', '=', parent('id')),
      },
    },
  });
  const migration: Migration = { up: (db) => db.schema.dropTable('visits').execute() };
  return migration;
}
