import { sql } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import { migrateBothWays } from './round-trip';
import { id, load, mapper, run, store, tableOf, versions } from './support';

const posts = (values: string[], options: object = {}, mapperOptions = {}) =>
  mapper(
    'posts',
    { id, status: { type: 'enum', values, enumName: 'Post status', ...options } },
    mapperOptions,
  );

describeEachDatabase('an enum', (database) => {
  it('is native where the database has that, and takes more values without consent', async () => {
    const { open, sync } = await versions(database);
    const first = posts(['draft', "it's live"]);
    let orm = await sync(first);
    await store(orm, first, { status: "it's live" });
    const native = database.name === 'sqlite' ? undefined : /^"Post status"$|^enum\(/;
    expect((await tableOf(orm, 'posts')).columns[1].type).toMatch(native ?? 'varchar');

    const second = posts(['draft', 'held', "it's live", 'gone']);
    expect((await (await open(second)).schema.diff()).filter(({ destructive }) => destructive)).toEqual([]);
    orm = await migrateBothWays(open, [first], [second]);
    const all = orm.getMapper<any>(second.entity);
    await all.store(['held', 'gone'].map((status) => Object.assign(new second.entity(), { status })));
    expect(await all.whereIn('status', ['held', "it's live"]).count()).toBe(2);
    expect(await all.where('status', 'like', 'go%').count()).toBe(1);
  });

  it('can use a new value at once as its default', async () => {
    const { open, sync } = await versions(database);
    const first = posts(['a'], { default: 'a' });
    await run(await sync(first), 'insert into posts (id) values (1)');
    const second = posts(['a', 'b'], { default: 'b' });
    const orm = await migrateBothWays(open, [first], [second]);
    await run(orm, 'insert into posts (id) values (2)');
    expect(await load(orm, second)).toMatchObject([{ status: 'a' }, { status: 'b' }]);
  });

  it.each(['Post status', undefined])(
    'loses a value that rows hold only with consent (enumName: %s)',
    async (enumName) => {
      const { sync, force, open } = await versions(database);
      const version = (...values: string[]) => posts(values, { enumName, nullable: true });
      await run(await sync(version('a', 'b')), "insert into posts (status) values ('a'), ('b'), (null)");
      expect(await (await open(version('a'))).schema.diff()).toContainEqual(
        expect.objectContaining({
          destructive: true,
          column: 'status',
          description: expect.stringContaining('"b"'),
        }),
      );
      await expect(sync(version('a'))).rejects.toThrow(/could lose data/);
      const last = version('a');
      expect((await load(await force(last), last)).map(({ status }) => status)).toEqual(['a', null, null]);
    },
  );

  it('keeps a value that a required column holds, even with consent', async () => {
    const { sync, force } = await versions(database);
    const version = (...values: string[]) => posts(values, { enumName: undefined });
    await run(await sync(version('a', 'b', 'c')), "insert into posts (status) values ('b')");
    await sync(version('a', 'b'));
    await expect(force(version('a'))).rejects.toThrow(/rows of posts hold "b" in status/);
  });

  it('becomes native, and plain again, with its rows', async () => {
    const { sync, force } = await versions(database);
    const plain = posts(['a', 'b'], { enumName: undefined, default: 'a' });
    await store(await sync(plain), plain, { status: 'b' });
    await force(posts(['a', 'b'], { default: 'a' }));
    expect(await load(await force(plain), plain)).toMatchObject([{ status: 'b' }]);
  });
});

describeOn(['postgres'], 'an enum type', (database) => {
  it('loses a value under its arrays, checks, indexes and unmapped tables', async () => {
    const { sync, force } = await versions(database);
    const version = (...values: string[]) => {
      const mood = { values, enumName: 'shared.mood' };
      return mapper(
        'posts',
        {
          id,
          status: { type: 'enum', ...mood, default: values.at(-1) },
          past: { type: 'arrayOf', of: 'enum', ...mood, columnType: 'shared.mood[]' },
        },
        {
          checks: { known: sql`status <> 'b' or id > 0` },
          indexes: [{ fields: ['id'], where: "status = 'a'" }],
        },
      );
    };
    await run(
      await sync(version('a', 'b', 'c')),
      "insert into posts (status, past) values ('b', '{a}')",
      "create table logs (m shared.mood default 'a')",
      'create table old_logs () inherits (logs)',
    );
    const last = version('a', 'b');
    const orm = await force(last);
    expect(await load(orm, last)).toEqual([{ id: 1, status: 'b', past: ['a'] }]);
    expect(await tableOf(orm, 'posts')).toMatchObject({
      checks: [{ owned: true }],
      indexes: [{ owned: true }],
    });
    expect((await tableOf(orm, 'old_logs')).columns).toMatchObject([
      { values: ['a', 'b'], default: "'a'::shared.mood" },
    ]);
  });

  it('that a field names as its columnType is extended, and never cut', async () => {
    const { open, sync } = await versions(database);
    await run(await open(), "create type mood as enum ('a', 'b')");
    const version = (...values: string[]) => posts(values, { enumName: undefined, columnType: 'mood' });
    await sync(version('a', 'b'));
    expect((await tableOf(await sync(version('a', 'c')), 'posts')).columns[1].values).toEqual([
      'a',
      'b',
      'c',
    ]);
  });

  it('needs the same values in each of its fields', async () => {
    const other = mapper('pages', { id, state: { type: 'enum', values: ['b'], enumName: 'Post status' } });
    await expect((await versions(database)).sync(posts(['a']), other)).rejects.toThrow(
      /posts.status and pages.state share/,
    );
  });
});
