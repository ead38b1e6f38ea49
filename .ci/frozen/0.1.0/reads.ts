import assert from 'node:assert/strict';
import {
  type Constraint,
  type CursorPage,
  type Holloway,
  type Page,
  type Query,
  type QueryEvent,
  type Serialized,
  type SimplePage,
  sql,
} from '@holloway/core';
import { Comment, Money, Post, request, Review, Task, User } from './entities';

export async function filter(orm: Holloway): Promise<void> {
  const posts = orm.getMapper(Post);
  const users = orm.getMapper(User);
  const titles = (query: Query<Post>): Promise<string[]> => query.orderBy('id').pluck('title');
  const popular: Constraint<Post> = (query) => query.where('views', '>', 2);

  assert.deepEqual(await titles(posts.where(popular).orWhere({ title: 'One' })), ['One', 'Two', 'Three']);
  assert.deepEqual(await titles(posts.whereIn('views', [2, 3]).whereNotIn('title', ['Two'])), ['One']);
  assert.deepEqual(await titles(posts.whereBetween('views', [3, 9]).whereNotBetween('views', [4, 9])), [
    'Two',
  ]);
  assert.deepEqual(await titles(posts.whereNot('state', 'draft').orWhereNull('authorId')), ['Three']);
  assert.deepEqual(
    await titles(posts.whereStartsWith('title', 'T').where('title', 'like', '%o').whereNotNull('authorId')),
    ['Two'],
  );
  assert.deepEqual(await titles(posts.whereColumn('views', '>', 'version').where(sql`views > 4`)), ['Three']);
  assert.deepEqual(await titles(posts.has('comments', '>=', 1).where('author.name', 'Ada')), ['One']);
  assert.deepEqual(
    await titles(posts.when(3, (query, views) => query.where('views', views)).apply(popular)),
    ['Two'],
  );
  assert.deepEqual(
    await users.whereJson('settings', 'theme', 'dark').whereArrayContains('skills', 'maths').pluck('age'),
    [36],
  );
  assert.deepEqual(
    await users
      .doesntHave('posts')
      .orWhereHas('roles', (query) => query.where('name', 'none'))
      .pluck('name'),
    ['Bo'],
  );
  assert.equal(await users.where('address.city', 'London').usePrimary().timeout(5000).exists(), true);

  request.tenant = 2;
  assert.deepEqual(
    [
      await posts.count(),
      await posts.withoutGlobalScope('tenant').count(),
      await posts.withoutGlobalScopes().count(),
    ],
    [0, 3, 3],
  );
  request.tenant = 1;
  const summary: [string, number | null, number | null, string | null] = [
    await posts.sum('price'),
    await posts.avg('price'),
    await posts.max('views'),
    await posts.min('title'),
  ];
  assert.deepEqual(summary, ['4.50', 1.5, 5, 'One']);
  assert.equal(await posts.find(99), null);
  assert.equal((await posts.findMany([1, 99])).length, 0);
  assert.deepEqual(users.where('age', 7).toSql().parameters, [7]);
}

export async function loadRelations(orm: Holloway): Promise<void> {
  const users = orm.getMapper(User);
  const ada = await users
    .with('posts', (query) => query.orderBy('views', 'desc').limit(2).withCount('comments'))
    .with(['firstPost.comments', 'newestPost', 'remark', 'anyPost'])
    .with({ roles: (query) => query.withPivot('level') })
    .withCount('posts as written')
    .withSum('posts', 'price')
    .withMax('posts', 'views')
    .withExists('roles')
    .findOrFail(1);
  const counts: number[] = [ada.written, ada.posts[0].comments_count];
  assert.deepEqual(counts, [3, 0]);
  assert.deepEqual(
    ada.posts.map(({ title }) => title),
    ['Three', 'Two'],
  );
  assert.deepEqual(
    [ada.posts_sum_price, ada.posts_max_views, ada.roles_exists, ada.roles[0].pivot.level],
    ['4.50', 5, true, 5],
  );
  assert.deepEqual(
    [ada.firstPost?.comments instanceof Set, ada.newestPost?.title, ada.remark],
    [true, 'Three', null],
  );
  assert.ok(ada.anyPost instanceof Post);
  assert.deepEqual(ada.credit, new Money(250n));
  assert.deepEqual((await users.load(await users.findOrFail(2), 'elders')).elders, [{ id: 1 }]);
  assert.deepEqual(Object.keys(users.with(['posts', 'roles']).without('roles').getTree()), ['posts']);

  const [comment] = await orm
    .getMapper(Comment)
    .with('subject', { post: (query) => query.with('author:id,name') })
    .all();
  assert.ok(comment.subject instanceof Post && comment.subject.author?.name === 'Ada');
  const task = await orm.getMapper(Task).with('target').firstOrFail();
  assert.ok(task instanceof Review && task.target?.title === 'One');
  assert.equal((await users.select('id', 'name').oldest().firstOrFail()).name, 'Ada');
  assert.ok(users.fromRows(await orm.db.selectFrom('people').selectAll().execute())[0] instanceof User);

  await orm.context(async () => assert.equal(await users.find(1), await users.find(1)), {
    identityMap: true,
  });
  const body: Serialized<User> = orm.serialize(await users.findOrFail(1));
  assert.deepEqual([body.createdAt, 'password' in body], ['2026-01-02T03:04:05.000Z', false]);
}

export async function page(orm: Holloway): Promise<void> {
  const posts = orm.getMapper(Post).orderBy('views');
  const { data, ...numbers }: Page<Post> = await posts.paginate('2', 2);
  assert.deepEqual([data.length, numbers], [1, { page: 2, perPage: 2, total: 3, lastPage: 2 }]);
  const simple: SimplePage<Post> = await posts.simplePaginate(2);
  const first: CursorPage<Post> = await posts.cursorPaginate(2);
  const second = await posts.cursorPaginate(2, first.nextCursor);
  assert.deepEqual([simple.hasMore, second.data[0].title, second.nextCursor], [true, 'Three', null]);

  const events: QueryEvent[] = [];
  const stop = orm.onQuery((event) => events.push(event));
  const seen: unknown[] = [];
  await posts.chunk(2, (batch, number) => void seen.push([number, batch.length]));
  await orm.getMapper(Post).chunkById(2, () => false);
  for await (const post of posts.offset(2).limit(1).stream(10)) seen.push(post.title);
  stop();
  assert.deepEqual(seen, [[1, 2], [2, 1], 'Three']);
  assert.deepEqual([events[0].connection, events[0].replica], ['default', false]);
}
