import { describeEachDatabase } from '@test/databases';
import { pending, run } from '../schema/support';
import { id, make, styles } from './support/styles';

describeEachDatabase('a zero date', (database) => {
  const Post = styles.decorators(class Post {}, {
    softDeletes: true,
    fields: {
      id,
      sentAt: { type: 'dateTime', zeroDate: 'null', default: null, index: true },
      day: { type: 'date', zeroDate: 'null', nullable: true },
      deletedAt: { type: 'dateTime', zeroDate: 'null', nullable: true },
    },
  });
  const [early, late] = [new Date('2020-01-01T00:00:00Z'), new Date('2021-01-01T00:00:00Z')];
  const isMysql = database.name === 'mysql';
  let orm: any;
  let posts: any;
  const ids = (query: any) => query.orderBy('id').pluck('id');
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Post] });
    posts = orm.getMapper(Post);
    await posts.store(
      [{ sentAt: null }, { sentAt: early, day: '2020-01-01' }, { sentAt: late }, {}].map((values) =>
        make(Post, values),
      ),
    );
    if (isMysql)
      await run(orm, "update posts set day = '0000-00-00', deleted_at = '0000-00-00' where id in (1, 4)");
  });

  it('stands for null in a required column, which elsewhere allows NULL', async () => {
    const [{ sent_at: stored }] = await run(orm, 'select sent_at from posts where id = 1');
    expect(stored).toEqual(isMysql ? expect.stringMatching(/^0000-00-00 /) : null);
    expect(await posts.find(1)).toEqual({ id: 1, sentAt: null, day: null, deletedAt: null });
    expect(await pending(orm)).toEqual([]);
  });

  it('is filtered as NULL is', async () => {
    expect(await ids(posts.whereNull('sentAt'))).toEqual([1, 4]);
    expect(await ids(posts.where('day', null))).toEqual([1, 3, 4]);
    expect(await ids(posts.whereNotNull('day'))).toEqual([2]);
    expect(await ids(posts.where('sentAt', '<', late))).toEqual([2]);
    expect(await ids(posts.where('sentAt', '<>', late))).toEqual([2]);
    expect(await ids(posts.whereNot((query: any) => query.where('sentAt', '>', early)))).toEqual([2]);
    expect(await ids(posts.whereNotIn('sentAt', [early]))).toEqual([3]);
    expect(await ids(posts.whereIn('sentAt', [early, null]))).toEqual([1, 2, 4]);
    expect([await posts.min('sentAt'), await posts.min('day')]).toEqual([early, '2020-01-01']);
  });

  it.each(['asc', 'desc'])('is passed once by a cursor (%s)', async (direction) => {
    const seen: number[] = [];
    await posts.orderBy('day', direction).chunk(1, ([post]: any) => void seen.push(post.id));
    expect(seen.sort()).toEqual([1, 2, 3, 4]);
  });

  it('is no change, and is written by every session', async () => {
    const loaded = await posts.find(1);
    expect(posts.isDirty(loaded)).toBe(false);
    const fresh = [1, 2, 3].map(() => make(Post, { sentAt: early }));
    await posts.store(fresh);
    await Promise.all(fresh.map((post) => posts.store(Object.assign(post, { sentAt: null }))));
    await posts.store(fresh.map((post) => Object.assign(post, { sentAt: late })));
    await posts.store(fresh.map((post) => Object.assign(post, { sentAt: null })));
    await posts.remove(loaded);
    expect(await posts.whereNull('sentAt').count()).toBe(4);
  });
});
