import { CheckViolationError, InvalidQueryError, InvalidValueError, sql } from '@holloway/core';
import { BelongsToMany, Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { type Blog, openBlog } from './blog';
import { expectRefused, found, insert, range, sortedIds } from './helpers';

@Mapper()
class Meter {
  @Field('integer', { primary: true }) id!: number;
  @Field('text') note!: string;
  @Field('integer') whole!: number;
  @Field('bigint') wide!: bigint;
  @Field('decimal', { precision: 4, scale: 1 }) exact!: string;
  @Field('double') float!: number;
}

@Mapper()
class Member {
  @Field('integer', { primary: true }) id!: number;
  @BelongsToMany(() => Club) clubs?: Club[];
}

@Mapper()
class Club {
  @Field('integer', { primary: true }) id!: number;
  @BelongsToMany(() => Member) members?: Member[];
}

describeEachDatabase('large queries', (database) => {
  let orm: Blog['orm'], users: any, posts: any;
  beforeAll(async () => void ({ orm, users, posts } = await openBlog(database)));
  const repeat = (count: number, query: any, step: (q: any, index: number) => any) =>
    range(count).reduce(step, query.query());

  // Were building quadratic, each of these would take minutes.
  it.each<[string, (q: any, index: number) => any]>([
    ['orWhere', (q, id) => q.orWhere('id', id)],
    ['where', (q, id) => q.where('id', '<>', id)],
    ['apply', (q, id) => q.apply((own: any) => own.where('id', '<>', id))],
    ['with', (q, id) => q.with('author', (own: any) => own.where('id', '<>', id))],
  ])('takes 100,000 conditions through %s, and refuses one more', async (_, step) => {
    const full = repeat(100_000, posts, step);
    await expectRefused(orm, () => step(full, 0), InvalidQueryError, /100000 conditions/);
  });

  it('runs thousands of conditions, and leaves the query that they grew from as it was', async () => {
    const base = posts.where('id', 1);
    const wide = range(3000).reduce((q, id) => q.orWhere('views', id).where('published', false), base);
    expect([await found(wide), await found(base.orWhere('id', 5)), await found(base)]).toEqual([
      [1, 2],
      [1, 5],
      [1],
    ]);
  });

  it('keeps one of each repeated field, load and lifted scope', async () => {
    const query = repeat(10_000, posts, (q) =>
      q.select('title').with('comments:body').without('tags').withoutGlobalScope('softDeletes'),
    );
    const post = await query.find(4);
    expect([post.title, sortedIds(post.comments)]).toEqual(['Gone', [5]]);
  });

  it('refuses too many orders or counts', async () => {
    await expectRefused(orm, () => repeat(3000, users, (q) => q.orderBy('id')), InvalidQueryError, /orders/);
    const counts = () => repeat(3000, users, (q, index) => q.withCount(`posts as n${index}`));
    await expectRefused(orm, counts, InvalidQueryError, /counts/);
  });

  it('reports fewer that are still too many for the database in the same way', async () => {
    const attempt = found(repeat(2000, users, (q, id) => q.orderBy(sql`id = ${id}`)));
    if (database.name === 'mysql') expect(await attempt).toEqual([1, 2, 3, 4]);
    else await expect(attempt).rejects.toThrow(InvalidQueryError);
  });

  // Were each step run again for every row of the one before, 16 of them would never end.
  it('filters through 16 many-to-many steps in which everything is linked', async () => {
    const own = await database.connect({ mappers: [Member] });
    for (const Entity of [Member, Club]) await insert(own, Entity, 'id', [...range(10).map((id) => [id])]);
    const links = range(10).flatMap((club_id) => range(10).map((member_id) => ({ club_id, member_id })));
    await own.db.insertInto('clubs_members').values(links).execute();
    const members: any = own.getMapper(Member).timeout(45_000);
    const path = Array(8).fill('clubs.members').join('.');
    expect(await members.where(`${path}.id`, '<', 0).count()).toBe(0);
    expect(await members.whereDoesntHave(path, (q: any) => q.where('id', 11)).count()).toBe(10);
    const counted = members.withCount('clubs', (q: any) => q.where(`${path.slice(6)}.id`, '<', 0));
    expect(await counted.pluck('clubs_count')).toEqual(range(10).map(() => 0));
  });

  describe('at the ends of a column', () => {
    let meters: any, own: Blog['orm'];
    beforeAll(async () => {
      own = await database.connect({ mappers: [Meter] });
      await insert(own, Meter, 'id note whole wide exact float', [
        [1, 'a'.repeat(3000), 2 ** 31 - 1, 2n ** 63n - 1n, '999.9', 1.7e308],
      ]);
      meters = own.getMapper(Meter);
    });

    it('matches 1,000 wildcards, and refuses more', async () => {
      expect(await found(meters.where('note', 'like', '%a'.repeat(1000)))).toEqual([1]);
      expect(await found(meters.where('note', 'like', '%'.repeat(5000)))).toEqual([1]);
      await expectRefused(own, () => meters.where('note', 'like', '%a'.repeat(1001)), InvalidQueryError);
    });

    it.each([
      ['whole', 1],
      ['wide', 1n],
      ['exact', '0.1'],
      ['float', 1.7e308],
    ])('refuses an increment that %s cannot hold, and keeps the value', async (field, amount) => {
      const before = await meters.find(1);
      const attempt = meters.whereKey(1).increment(field, amount);
      // SQLite has one type of integer, so a table there keeps a narrower range by a check.
      const checked = database.name === 'sqlite' && field === 'whole';
      await expect(attempt).rejects.toThrow(checked ? CheckViolationError : InvalidValueError);
      await expect(attempt).rejects.toThrow(field);
      expect(await meters.find(1)).toEqual(before);
    });
  });
});
