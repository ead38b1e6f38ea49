import { defineMapper, type Holloway, sql } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import { ids, range, withQueries } from '../helpers';
import { rowsRead, sqliteSteps } from './measure';
import {
  Entry,
  Feed,
  FEEDS,
  fill,
  handMadeSchema,
  hour,
  mappersFor,
  Post,
  POSTS,
  tokenOf,
  User,
} from './tables';

interface Mappers {
  posts: any;
  feeds: any;
  users: any;
  entries: any;
}

/** The work, what it gives, and the start of the search that SQLite's plan must hold. */
type Case = [title: string, work: (mappers: Mappers) => Promise<unknown>, result: unknown, search: RegExp];

const first = (query: any) => query.limit(3).get().then(ids);
const sorted = (query: any) => query.orderBy('id').get().then(ids);
const ofTag = range(20).map((thousand) => thousand * 1000 - 996);
const childrenOf = (parents: any[], relation: string) => ids([parents[1][relation]].flat());

/** The page after the row that `skip` picks, whose cursor is found without reading up to it. */
async function deepPage(query: any, skip: (query: any) => any) {
  const { nextCursor } = await skip(query).cursorPaginate(1);
  return (await query.cursorPaginate(2, nextCursor)).data;
}

// prettier-ignore
const CASES: Case[] = [
  ['the newest', ({ posts }) => first(posts.latest()), [20000, 19999, 19998], /\(created_at>\? AND created_at<\?/],
  ['the oldest of a feed', ({ posts }) => first(posts.where('feedId', 2).oldest()), [1, 41, 81], /feed_id=\? AND created_at>/],
  ['the newest with a time', ({ posts }) => first(posts.whereNotNull('publishedAt').latest('publishedAt')), [19999, 19998, 19997], /\(published_at>\? AND/],
  ['a falling nullable order', ({ posts }) => first(posts.latest('publishedAt')), [19999, 19998, 19997], /\(published_at>\? AND/],
  ['the pinned and then the newest', ({ posts }) => posts.orderBy('pinned', 'desc').latest().limit(5).pluck('id'), [20000, 15000, 10000, 5000, 19999], /pinned=\? AND created_at>/],
  ['the latest time', ({ posts }) => posts.max('createdAt'), hour(POSTS), /\(created_at>\? AND/],
  ['a span of time', ({ posts }) => sorted(posts.whereBetween('createdAt', [hour(500), hour(502)])), [500, 501, 502], /\(created_at>\? AND created_at<\?/],
  ['a list of times', ({ posts }) => posts.whereIn('createdAt', [hour(5), hour(15000)]).count(), 2, /\(created_at>\? AND created_at<\?/],
  ['a day', ({ posts }) => posts.where('day', '2020-01-03').count(), 24, /\(day>\? AND day<\?/],
  ['the last day', ({ posts }) => first(posts.latest('day')), [20000, 19999, 19998], /\(day>\? AND day<\?/],
  ['a price', ({ posts }) => posts.where('price', '79.19').pluck('id'), [1], /\((price|<expr>)>\? AND/],
  ['a range of prices', ({ posts }) => posts.whereBetween('price', ['79.185', '79.195']).pluck('id'), [1], /\((price|<expr>)>\? AND/],
  ['the dearest', ({ posts }) => posts.orderBy('price', 'desc').limit(1).pluck('price'), ['999.95'], /\((price|<expr>)>\?/],
  ['a deep cursor by time', ({ posts }) => deepPage(posts.latest(), (q) => q.whereKey([9000, 8000])).then(ids), [8999, 8998], /\(created_at<\?/],
  ['a deep cursor by a nullable time', ({ posts }) => deepPage(posts.latest('publishedAt'), (q) => q.whereKey([9001, 8001])).then(ids), [8999, 8998], /published_at<\?/],
  ['a deep cursor by a composite key', ({ entries }) => deepPage(entries.query(), (q) => q.where('bookId', 1).whereIn('line', [15001, 15003])), [{ line: 15003 }, { line: 15005 }], /\(book_id,line\)>/],
  ['a prefix', ({ posts }) => posts.whereStartsWith('slug', 'post-1234').count(), 11, /\(slug>\? AND slug<\?/],
  ['an enum order', ({ posts }) => first(posts.orderBy('status')), [1, 4, 10], /USING INDEX \w*status/],
  ['a uuid', ({ posts }) => posts.where('token', tokenOf(77)).pluck('id'), [77], /\(token=\?/],
  ['a list of keys', ({ posts }) => posts.whereIn('userId', [2, 3]).count(), 20, /\(user_id=\?/],
  ['a related value', ({ posts }) => posts.where('user.handle', 'user2').count(), 10, /\(user_id=\?/],
  ['a linked value', ({ posts }) => sorted(posts.where('tags.name', 'tag5')), ofTag, /taggings .*\(tag_id=\?/],
  ['the newest with a linked value', ({ posts }) => first(posts.where('tags.name', 'tag5').latest()), [19004, 18004, 17004], /taggings .*\(tag_id=\?/],
  ['counts for a page', ({ users }) => users.withCount('posts').orderBy('id').limit(2).pluck('posts_count'), [10, 10], /\(user_id=\?/],
  ['the links of a page', async ({ posts }) => ids((await posts.with('tags').whereKey([4, 5]).orderBy('id').get())[0].tags), [5], /\(post_id=\?/],
  ['the newest of each feed', async ({ feeds }) => childrenOf(await feeds.with('posts', (q: any) => q.latest().limit(2).offset(1)).orderBy('id').get(), 'posts'), [19921, 19881], /feed_id=\? AND created_at>/],
  ['a has-one by latest()', async ({ feeds }) => childrenOf(await feeds.with('newest').orderBy('id').limit(FEEDS / 2).get(), 'newest'), [19961], /feed_id=\? AND created_at>/],
  ['an update of a span of time', ({ posts }) => posts.where('createdAt', '<', hour(4)).increment('views'), 3, /\(created_at<\?/],
  ['an update by a related value', ({ posts }) => posts.where('user.handle', 'user2').update({ views: 1 }), 10, /\(user_id=\?/],
  ['a delete of the oldest', ({ posts }) => posts.where('feedId', 2).oldest().limit(3).delete(), 3, /feed_id=\? AND created_at>/],
  ['a delete by composite keys', ({ entries }) => entries.whereKey([{ bookId: 1, line: 5 }, { bookId: 0, line: 6 }]).delete(), 2, /\(book_id=\? AND line=\?/],
];

describeEachDatabase('plans on big tables', (database) => {
  describe.each(['sync', 'hand'])('made by %s', (maker) => {
    let orm: Holloway;
    let mappers: Mappers;
    beforeAll(async () => {
      orm = await database.connect({ mappers: mappersFor(database), sync: maker === 'sync' });
      if (maker === 'hand') for (const text of handMadeSchema(database)) await sql.raw(text).execute(orm.db);
      await fill(orm, database, maker === 'sync');
      const [posts, feeds, users, entries] = [Post, Feed, User, Entry].map((entity) => orm.getMapper(entity));
      mappers = { posts, feeds, users, entries };
    }, 120_000);

    // MySQL finds no extreme by index under a filter, and no index holds a native ENUM in the order of its text.
    const unserved =
      database.name === 'mysql' ? ['the latest time', maker === 'hand' && 'an enum order'] : [];
    it.each(CASES.filter(([title]) => !unserved.includes(title)))(
      'read an index for %s',
      async (title, work, result, search) => {
        const checked = async () => expect({ result: await work(mappers) }).toMatchObject({ result });
        if (database.name !== 'sqlite') {
          expect(await rowsRead(orm, database, checked)).toBeLessThan(POSTS / 20);
          return;
        }
        const steps = await sqliteSteps(orm, checked);
        expect(steps).toContainEqual(expect.stringMatching(search));
        // Each has a second select for the other kind of column or filter, which does not run.
        if (['the dearest', 'the newest with a linked value'].includes(title)) return;
        expect(steps.filter((step) => /^SCAN (posts|taggings)$|AUTOMATIC/.test(step))).toEqual([]);
      },
    );

    it('rank the rows of many small parents in one statement', async () => {
      const { result, queries } = await withQueries<any[]>(orm, () =>
        mappers.users
          .with('posts', (q: any) => q.latest().limit(2))
          .orderBy('id')
          .get(),
      );
      expect(childrenOf(result, 'posts')).toEqual([18001, 16001]);
      expect(queries.map((query) => query.sql.match(/ limit /g))).toEqual([null, null]);
    });

    if (database.product === 'mysql') {
      it('keep to an index for a list of 20,000 keys', async () => {
        const keys = range(20_000).map((key) => 2 * key + POSTS);
        const warningsAfter = (work: () => Promise<unknown>) =>
          orm.transaction(async () => {
            await work();
            return (await sql<any>`show warnings`.execute(orm.db)).rows.map(({ Code }) => Number(Code));
          });
        const byHand = sql`select * from posts where id in (${sql.raw(keys.join())})`;
        expect(await warningsAfter(() => byHand.execute(orm.db))).toEqual([3170]);
        const query = mappers.posts.whereKey(keys);
        expect(await warningsAfter(() => query.get())).toEqual([]);
        expect(await warningsAfter(() => query.increment('views'))).toEqual([]);
        const lines = mappers.entries.whereKey(keys.map((line) => ({ bookId: 1, line })));
        expect(await warningsAfter(() => lines.get())).toEqual([]);
        // The server still gives up on every pair of two such lists.
        expect(await warningsAfter(() => query.whereIn('userId', keys).get())).toEqual([3170]);
      });
    }
  });
});

describeOn(['postgres'], 'plans with GIN indexes', (database) => {
  class Doc {}
  let orm: Holloway;
  beforeAll(async () => {
    const fields = {
      id: { type: 'integer', primary: true },
      data: 'json',
      items: 'json',
      words: { type: 'arrayOf', of: 'string', columnType: 'varchar(20)[]' },
    };
    const indexes = ['data', 'items', 'words'].map((field) => ({ fields: [field], using: 'gin' }));
    orm = await database.connect({ mappers: [defineMapper(Doc, { fields, indexes } as any)] });
    await sql`insert into docs select n, jsonb_build_object('a', jsonb_build_object('n', n, 'half', n / 2.0, 's', 'x"' || n, 'b', n = 7)),
      jsonb_build_array(n, 'y'), array['w' || n] from generate_series(1, 10000) as n`.execute(orm.db);
    await sql`vacuum analyze docs`.execute(orm.db);
  }, 60_000);

  it.each<[string, (docs: any) => any]>([
    ['a number in JSON', (docs) => docs.whereJson('data', ['a', 'n'], 7)],
    ['a text in JSON', (docs) => docs.whereJson('data', ['a', 's'], 'x"7')],
    ['a boolean in JSON', (docs) => docs.whereJson('data', ['a', 'b'], true)],
    ['an item of a JSON array', (docs) => docs.whereArrayContains('items', 7)],
    ['an item of a native array', (docs) => docs.whereArrayContains('words', 'w7')],
  ])('read the index for %s', async (_, filter) => {
    const work = async () => expect(await filter(orm.getMapper(Doc)).pluck('id')).toEqual([7]);
    expect(await rowsRead(orm, database, work)).toBeLessThan(500);
  });

  it('still find a fraction', async () => {
    expect(await orm.getMapper<any>(Doc).whereJson('data', ['a', 'half'], 3.5).pluck('id')).toEqual([7]);
  });
});
