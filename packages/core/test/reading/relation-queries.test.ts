import { BelongsTo, Field, HasMany, HasOne, Mapper, type Rel } from '@holloway/decorators';
import { QueryTimeoutError, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { make, times, useSuite } from '../writing/support';

const KEY = { primary: true, generated: 'increment' } as const;

@Mapper()
class User {
  @Field('integer', KEY) id!: number;
  @HasMany(() => Post) posts?: Post[];
  @HasOne(() => Post, { constraints: (query) => query.latest() }) latestPost?: Rel<Post> | null;
  @HasMany(() => Post, { constraints: (query) => query.latest().limit(2) }) recentPosts?: Post[];
  @HasMany(() => Post, {
    constraints: (query) => query.with('comments', (comments: any) => comments.where('approved', true)),
  })
  publicPosts?: Post[];
  @HasMany(() => Post, { constraints: (query) => query.timeout(50) }) hastyPosts?: Post[];
}

@Mapper({ softDeletes: true })
class Post {
  @Field('integer', KEY) id!: number;
  @Field('integer') userId!: number;
  @Field('integer') views = 0;
  @HasMany(() => Comment) comments?: Comment[];
}

@Mapper()
class Comment {
  @Field('integer', KEY) id!: number;
  @Field('integer') postId!: number;
  @Field('boolean') approved!: boolean;
  @BelongsTo(() => Post) post?: Rel<Post>;
}

describeEachDatabase("a relation's query", (database) => {
  const db = useSuite(database, { users: User, posts: Post, comments: Comment });
  let ada: User, ids: number[];

  beforeEach(async () => {
    const posts = times(3, () =>
      make(new Post(), { comments: [true, false].map((approved) => make(new Comment(), { approved })) }),
    );
    ada = await db.users.save(make(new User(), { posts }), { with: 'posts.comments' });
    ids = posts.map(({ id }) => id);
  });

  it('reaches only the row that a has-one holds', async () => {
    const latest = db.users.relation(ada, 'latestPost');
    expect([await latest.pluck('id'), await latest.count()]).toEqual([[ids[2]], 1]);
    expect(await latest.paginate(5)).toMatchObject({ total: 1, data: [{ id: ids[2] }] });
    expect((await latest.simplePaginate(1, 2)).data).toEqual([]);
    expect([await latest.update({ views: 5 }), await latest.increment('views')]).toEqual([1, 1]);
    expect(await db.posts.orderBy('id').pluck('views')).toEqual([0, 0, 6]);
    expect(await latest.delete()).toBe(1);
    expect(await db.posts.orderBy('id').pluck('id')).toEqual(ids.slice(0, 2));
  });

  it('visits the rows of its limit in chunks by key', async () => {
    const seen: number[] = [];
    await db.users.relation(ada, 'recentPosts').chunkById(1, ([{ id }]) => void seen.push(id));
    expect(seen.sort((a, b) => a - b)).toEqual(ids.slice(1));
  });

  it("keeps the relation's nested constraints when the caller loads deeper", async () => {
    const { publicPosts } = await db.users.with('publicPosts.comments.post').firstOrFail();
    expect(publicPosts[0].comments).toMatchObject([{ approved: true, post: { id: publicPosts[0].id } }]);
  });

  if (database.name !== 'sqlite') {
    it("keeps the relation's timeout", async () => {
      const slow = database.name === 'postgres' ? sql`pg_sleep(5) is null` : sql`sleep(5) = 0`;
      await expect(db.users.with('hastyPosts', (query) => query.where(slow)).get()).rejects.toThrow(
        QueryTimeoutError,
      );
      await expect(db.users.relation(ada, 'hastyPosts').where(slow).get()).rejects.toThrow(QueryTimeoutError);
    });
  }

  it('warns once of a row lock outside a transaction', async () => {
    const locked = db.users.relation(ada, 'posts').lockForUpdate();
    expect(await warningsOf(() => db.orm.transaction(() => locked.first()))).toEqual([]);
    expect(await warningsOf(() => locked.limit(1).update({ views: 1 }))).toEqual([]);
    const warnings = await warningsOf(() => Promise.all([locked.first(), db.posts.sharedLock().get()]));
    expect(warnings).toMatchObject([{ code: 'HOLLOWAY_LOCK_OUTSIDE_TRANSACTION' }]);
  });
});
