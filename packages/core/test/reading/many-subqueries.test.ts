import { recordQueries } from '@holloway/testing';
import { describeOn } from '@test/databases';
import { type Blog, openBlog } from './blog';
import { found, range } from './helpers';

describeOn(['mysql'], "the planner's search for a join order", (database) => {
  let orm: Blog['orm'], posts: any;
  beforeAll(async () => void ({ orm, posts } = await openBlog(database)));
  // Without the limit, the server would go on planning long after the test has failed.
  const bounded = (query: any) => query.timeout(10_000);

  const hintsIn = async (work: () => unknown) =>
    (await recordQueries(orm, work))[0].sql.match(/optimizer_search_depth/g)?.length ?? 0;
  const wide = (count: number) =>
    range(count).reduce(
      (query, at) => query.whereHas('comments', (inner: any) => inner.where('id', '!=', -at)),
      bounded(posts.query()),
    );

  it('is left alone for a few relation filters', async () => {
    expect(await hintsIn(() => wide(4).get())).toBe(0);
  });

  it('is limited for many, side by side or inside one another', async () => {
    const deep = bounded(posts.query()).has(Array(8).fill('tags.posts').join('.'));
    for (const query of [wide(16), deep]) expect(await hintsIn(() => query.get())).toBeGreaterThan(0);
    expect(await found(wide(16))).toEqual(await found(wide(1)));
    expect(await found(deep)).toEqual(await found(posts.has('tags')));
    expect(await wide(16).update({ title: 'changed' })).toBe(await wide(1).count());
  });
});
