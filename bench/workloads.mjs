import { SIZE } from './dataset.mjs';

export const BATCH = 1000;
export const PAGE = 20;
export const POOL = 10;
const CALLERS = 50;

/** Awaits only what is a promise, so that a synchronous driver pays for none. */
async function repeat(times, call) {
  const results = [];
  for (let index = 0; index < times; index++) {
    const result = call(index);
    results.push(typeof result?.then === 'function' ? await result : result);
  }
  return results;
}

const sum = (items, weigh) => [...items].reduce((total, item) => total + weigh(item), 0);
const cents = (price) => Math.round(Number(price) * 100);
const track = (one) =>
  one.id +
  one.name.length +
  one.albumId +
  one.mediaTypeId +
  one.genreId +
  (one.composer?.length ?? 0) +
  one.milliseconds +
  one.bytes +
  cents(one.unitPrice);
// Weighing children by their parent catches a row that is stitched to the wrong one.
const withTracks = (parent) =>
  (parent.title ?? parent.name).length + (1 + (parent.id % 7)) * sum(parent.tracks, track);
const page = (albums) => sum(albums, (album) => withTracks(album) + album.id * album.artist.name.length);
const offsetOf = (index) => (index * 7) % (SIZE.albums - PAGE);

const NEW_TRACKS = Array.from({ length: BATCH }, (_, index) => ({
  name: `New track ${index}`,
  albumId: 1 + (index % SIZE.albums),
  mediaTypeId: 1,
  genreId: 1,
  composer: index % 4 === 0 ? null : 'A composer',
  milliseconds: 200_000 + index,
  bytes: 5_000_000 + index,
  unitPrice: '0.99',
}));

/** Puts the table back after a write, and gives sums of what was written. */
async function takeBack({ run, dialect }, read, undo) {
  const [sums] = await run(read);
  await run(undo);
  if (dialect === 'postgres') await run('vacuum tracks');
  return sums.map(Number);
}

/**
 * `run` is timed, in the contender's process, and `checksum` reads its result there. After a write, `restore` joins
 * that with what the database holds, and its answer is what must equal the floor's.
 */
const LOCAL = {
  find: {
    title: 'find by key, 1,000 times',
    run: (orm) => repeat(BATCH, (index) => orm.findTrack(1 + ((index * 37) % SIZE.tracks))),
    checksum: (tracks) => sum(tracks, track),
  },
  all: {
    title: 'load 3,503 tracks',
    run: (orm) => orm.allTracks(),
    checksum: (tracks) => sum(tracks, track),
  },
  tree: {
    title: 'artists, albums, tracks',
    run: (orm) => orm.artistTree(),
    checksum: (artists) =>
      sum(artists, (artist) => artist.name.length + (1 + (artist.id % 5)) * sum(artist.albums, withTracks)),
  },
  pivot: {
    title: 'playlists and tracks',
    run: (orm) => orm.playlists(),
    checksum: (playlists) => sum(playlists, withTracks),
  },
  count: {
    title: 'artists with album count',
    // One call is too short to time well.
    run: (orm) => repeat(10, () => orm.albumCounts()),
    calls: 10,
    checksum: (results) =>
      sum(results.flat(), (artist) => artist.name.length + artist.id * Number(artist.albumCount)),
  },
  page: {
    title: 'a page of 20 albums with artist and tracks, 100 times',
    run: (orm) => repeat(100, (index) => orm.albumPage(offsetOf(index))),
    checksum: (pages) => sum(pages, page),
  },
  concurrent: {
    title: '50 callers on a pool of 10, 4 pages each',
    serversOnly: true,
    run: (orm) =>
      Promise.all(
        Array.from({ length: CALLERS }, (_, caller) =>
          repeat(4, (index) => orm.albumPage(offsetOf(caller + index))),
        ),
      ),
    checksum: (callers) => sum(callers.flat(), page),
  },
  insert: {
    title: 'insert 1,000',
    run: (orm) => orm.insertTracks(NEW_TRACKS),
    // Keys differ from round to round, so each is weighed by its track and set against the database's own.
    checksum: (tracks) => sum(tracks, ({ id, bytes }) => id * (1 + (bytes % BATCH))),
    async restore(database, checksum) {
      const [keys, ...sums] = await takeBack(
        database,
        `select sum(id * (1.0 + bytes % ${BATCH})), count(*), sum(length(name)), sum(album_id), sum(media_type_id),
           sum(genre_id), sum(length(composer)), sum(milliseconds), sum(bytes), sum(round(unit_price * 100))
         from tracks where id > ${SIZE.tracks}`,
        `delete from tracks where id > ${SIZE.tracks}`,
      );
      return [checksum - keys, ...sums].join();
    },
  },
  update: {
    title: 'load, change and store 1,000',
    run: (orm) => orm.changeTracks(BATCH, (one) => (one.milliseconds += one.id)),
    checksum: (tracks) => sum(tracks, track),
    async restore(database, checksum) {
      const sums = await takeBack(
        database,
        'select sum(milliseconds * (1 + id % 7)) from tracks',
        `update tracks set milliseconds = milliseconds - id where id <= ${BATCH}`,
      );
      return [checksum, ...sums].join();
    },
  },
};

export const DELAY_MS = 40;

/** One call each, over a delayed connection. `levels` is the depth of the tree, and so the waits that it needs. */
const DELAYED = {
  'delayed-find': {
    title: 'find by key',
    levels: 1,
    run: (orm) => orm.findTrack(1),
    checksum: track,
  },
  'delayed-page': {
    title: 'a page of 20 albums with artist and tracks',
    levels: 2,
    run: (orm) => orm.albumPage(0),
    checksum: page,
  },
  'delayed-pivot': { ...LOCAL.pivot, levels: 2 },
  'delayed-tree': { ...LOCAL.tree, levels: 3 },
};

export const WORKLOADS = { ...LOCAL, ...DELAYED };
