import { type Holloway, sql } from '@holloway/core';
import { BelongsToMany, Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { ids, insert, range, withQueries } from './helpers';

@Mapper({ softDeletes: true })
class Song {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') title!: string;
  @Field('dateTimeTz', { nullable: true }) deletedAt!: Date | null;
  @BelongsToMany(() => Mix) mixes?: Mix[];
}

@Mapper()
class Mood {
  @Field('string', { primary: true, length: 20 }) id!: string;
  @BelongsToMany(() => Mix) mixes?: Mix[];
}

@Mapper()
class Device {
  @Field('uuid', { primary: true }) id!: string;
  @BelongsToMany(() => Mix) mixes?: Mix[];
}

@Mapper()
class Shelf {
  @Field('bigint', { primary: true }) room!: bigint;
  @Field('binary', { primary: true, length: 4 }) code!: Buffer;
  @BelongsToMany(() => Mix, { table: 'placements', foreignPivotKey: ['room', 'code'] }) mixes?: Mix[];
}

@Mapper()
class Mix {
  @Field('bigint', { primary: true }) id!: bigint;
  @BelongsToMany(() => Song) songs?: Song[];
  @BelongsToMany(() => Mood) moods?: Mood[];
  @BelongsToMany(() => Device) devices?: Device[];
  @BelongsToMany(() => Shelf, { table: 'placements', relatedPivotKey: ['room', 'code'] }) shelves?: Shelf[];
  // These pivots are made again by hand, as another tool might have made them.
  @BelongsToMany(() => Song, { table: 'plays' }) played?: Song[];
  @BelongsToMany(() => Song, { table: 'text_links' }) linkedByText?: Song[];
  @BelongsToMany(() => Mood, { table: 'loose_moods' }) looseMoods?: Mood[];
  @BelongsToMany(() => Device, { table: 'loose_devices' }) looseDevices?: Device[];
  @BelongsToMany(() => Device, { table: 'loud_devices' }) loudDevices?: Device[];
}

const HUGE = 2n ** 62n + 1n;
const MIXES = [-3n, 0n, 1n, HUGE - 1n, HUGE];
const DEVICE = '0190a0a0-0000-7000-8000-00000000000a';

describeEachDatabase('loading a many-to-many', (database) => {
  let orm: Holloway;
  const mixes = () => orm.getMapper(Mix).whereKey(MIXES).orderBy('id');
  const link = (table: string, rows: object[]) => orm.db.insertInto(table).values(rows).execute();
  async function remake(table: string, columns: string) {
    await sql.raw(`drop table ${table}`).execute(orm.db);
    await sql.raw(`create table ${table} (${columns})`).execute(orm.db);
  }

  beforeAll(async () => {
    orm = await database.connect({ mappers: [Mix] });
    await insert(orm, Mix, 'id', [...MIXES.map((id) => [id])]);
    await insert(orm, Song, 'id title deletedAt', [
      [1, 'c', null],
      [2, 'b', null],
      [3, 'a', null],
      [4, 'gone', new Date(0)],
    ]);
    await insert(orm, Mood, 'id', [['calm'], ['1,2']]);
    await insert(orm, Device, 'id', [[DEVICE]]);
    await insert(orm, Shelf, 'room code', [[HUGE, Buffer.from([0, 44, 255])]]);
    const pairs: [bigint, number][] = [
      [HUGE, 3],
      [HUGE, 1],
      [-3n, 3],
      [-3n, 4],
      [0n, 2],
      [0n, 3],
    ];
    await link(
      'mixes_songs',
      pairs.map(([mix_id, song_id]) => ({ mix_id, song_id })),
    );
    for (const mix_id of [0n, HUGE]) {
      await link('mixes_moods', [
        { mix_id, mood_id: 'calm' },
        { mix_id, mood_id: '1,2' },
      ]);
      await link('devices_mixes', [{ mix_id, device_id: DEVICE }]);
      await link('placements', [{ mix_id, room: HUGE, code: Buffer.from([0, 44, 255]) }]);
    }
  });

  it('takes one statement, which sends each target once', async () => {
    const { result, queries } = await withQueries(orm, () => mixes().with('songs').get());
    expect(result.map(({ songs }) => ids(songs))).toEqual([[3], [2, 3], [], [], [1, 3]]);
    expect(result[0].songs[0]).toBe(result[4].songs[1]);
    expect(queries).toHaveLength(2);
    expect(queries[1].sql).toMatch(/group by/);
  });

  it('filters, orders, selects and counts in that statement', async () => {
    const { result, queries } = await withQueries(orm, () =>
      mixes()
        .with('songs', (q) =>
          q.withTrashed().where('id', '<>', 2).orderBy('title').select('title').withCount('mixes'),
        )
        .get(),
    );
    expect(result.map(({ songs }) => songs.map((song) => `${song.title} ${song.mixes_count}`))).toEqual([
      ['a 3', 'gone 1'],
      ['a 3'],
      [],
      [],
      ['a 3', 'c 1'],
    ]);
    expect(queries).toHaveLength(2);
  });

  it.each([
    ['moods', Mood, 2],
    ['devices', Device, 1],
    ['shelves', Shelf, 1],
  ] as const)('does so from either side for the keys of %s', async (name, Target, count) => {
    const { result, queries } = await withQueries(orm, () => mixes().with(name).get());
    expect(result.map((mix: any) => mix[name].length)).toEqual([0, count, 0, 0, count]);
    const targets: any = orm.getMapper(Target as any);
    const back = await withQueries<any[]>(orm, () => targets.with('mixes').get());
    expect(back.result.map((target) => ids(target.mixes))).toEqual(range(count).map(() => [0n, HUGE]));
    const linksApart = database.name === 'sqlite' && name === 'devices';
    expect([queries.length, back.queries.length]).toEqual([linksApart ? 3 : 2, 2]);
  });

  it('gives a target all of its thousands of owners', async () => {
    const many = range(3000).map((id) => BigInt(1_000_000 + id));
    await insert(orm, Mix, 'id', [...many.map((id) => [id])]);
    await link(
      'mixes_moods',
      many.map((mix_id) => ({ mix_id, mood_id: 'calm' })),
    );
    const { result, queries } = await withQueries(orm, () =>
      orm.getMapper(Mix).whereKey(many).with('moods').get(),
    );
    expect(result.filter(({ moods }) => moods.length === 1)).toHaveLength(3000);
    expect(queries).toHaveLength(2);
    await orm.getMapper(Mix).whereKey(many).delete();
  });

  it('keeps every copy of a link in a pivot that has no key', async () => {
    await remake('plays', 'mix_id bigint, song_id integer');
    await link('plays', [
      ...range(100).map(() => ({ mix_id: 1, song_id: 2 })),
      { mix_id: 1, song_id: null },
      { mix_id: 1, song_id: 99 },
    ]);
    const mix = await orm.getMapper(Mix).with('played').findOrFail(1n);
    expect(ids(mix.played)).toEqual(range(100).map(() => 2));
  });

  it('follows integers that a pivot keeps as text, in a transaction too', async () => {
    await remake('text_links', 'mix_id bigint, song_id varchar(20)');
    await link('text_links', [{ mix_id: 1, song_id: '2' }]);
    const mix = await orm.transaction(() => orm.getMapper(Mix).with('linkedByText').findOrFail(1n));
    expect(ids(mix.linkedByText)).toEqual([2]);
  });

  it('finds a target whose uuid is stored in capitals', async () => {
    const id = DEVICE.replace(/a$/, 'b');
    const type = database.name === 'postgres' ? 'uuid' : 'char(36)';
    await remake('loud_devices', `mix_id bigint, device_id ${type}`);
    await link('devices', [{ id: id.toUpperCase() }]);
    await link('loud_devices', [{ mix_id: 1, device_id: id }]);
    const mix = await orm.getMapper(Mix).with('loudDevices').findOrFail(1n);
    expect(ids(mix.loudDevices)).toEqual([id]);
  });

  it('follows a pivot whose type or collation cannot be compared with the key', async () => {
    const collation = { sqlite: 'nocase', postgres: '"POSIX"', mysql: 'utf8mb4_swedish_ci' }[database.name];
    await remake('loose_devices', 'mix_id bigint, device_id varchar(36)');
    await remake('loose_moods', `mix_id bigint, mood_id varchar(20) collate ${collation}`);
    await link('loose_devices', [{ mix_id: 1, device_id: DEVICE }]);
    await link('loose_moods', [{ mix_id: 1, mood_id: 'calm' }]);
    const load = () => orm.getMapper(Mix).with(['looseDevices', 'looseMoods']).findOrFail(1n);
    for (const mix of [await orm.transaction(load), await load()])
      expect([ids(mix.looseDevices), ids(mix.looseMoods)]).toEqual([[DEVICE], ['calm']]);
    const { queries } = await withQueries(orm, load);
    expect(queries.filter(({ error }) => error)).toEqual([]);
  });
});
