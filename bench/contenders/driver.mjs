// The floor: prepared statements, array rows, Map stitching, and one statement for each batch on servers.
import { COLUMNS } from '../dataset.mjs';
import { BATCH, PAGE } from '../workloads.mjs';
import { clientFor } from './clients.mjs';
import { idsOf, stitched } from './stitch.mjs';

const TRACKS = `select id, name, album_id as albumId, media_type_id as mediaTypeId, genre_id as genreId, composer,
  milliseconds, bytes, unit_price as unitPrice from tracks`;
const ALBUMS = 'select id, title, artist_id as artistId from albums';
const INSERT = `insert into tracks (${COLUMNS.tracks.slice(1).join()})`;

const toNamed = (row) => ({ id: row[0], name: row[1] });
const toCounted = (row) => ({ id: row[0], name: row[1], albumCount: row[2] });
const toAlbum = (row) => ({ id: row[0], title: row[1], artistId: row[2] });
const toTrack = (row) => ({
  id: row[0],
  name: row[1],
  albumId: row[2],
  mediaTypeId: row[3],
  genreId: row[4],
  composer: row[5],
  milliseconds: row[6],
  bytes: row[7],
  unitPrice: row[8],
});
const toValues = (track) => [
  track.name,
  track.albumId,
  track.mediaTypeId,
  track.genreId,
  track.composer,
  track.milliseconds,
  track.bytes,
  track.unitPrice,
];

const ROWS_PER_STATEMENT = BATCH / 10;

/** The floor writes to SQLite row by row. This is faster still, and is reported beside it. */
function batchedWrites(database) {
  const rowsOf = (row) => Array(ROWS_PER_STATEMENT).fill(row).join();
  const insert = database.prepare(`${INSERT} values ${rowsOf('(?,?,?,?,?,?,?,?)')}`);
  const update = database.prepare(
    `update tracks set milliseconds = column1 from (values ${rowsOf('(?,?)')}) where id = column2`,
  );
  const runAll = (statement, tracks, valuesOf, done) => {
    for (let start = 0; start < tracks.length; start += ROWS_PER_STATEMENT) {
      const values = [];
      for (let at = start; at < start + ROWS_PER_STATEMENT; at++) values.push(...valuesOf(tracks[at]));
      const { lastInsertRowid } = statement.run(...values);
      done?.(lastInsertRowid);
    }
  };
  return {
    insert: database.transaction((tracks) => {
      const ids = [];
      runAll(insert, tracks, toValues, (last) => {
        for (let id = last - ROWS_PER_STATEMENT + 1; id <= last; id++) ids.push(id);
      });
      return ids;
    }),
    update: database.transaction((tracks) =>
      runAll(update, tracks, (track) => [track.milliseconds, track.id]),
    ),
  };
}

// better-sqlite3 binds arguments faster than the items of an array.
function sqlite(database, { variant }) {
  const prepare = (sql) => {
    const statement = database.prepare(sql).raw();
    return (...values) => statement.all(...values);
  };
  const find = database.prepare(`${TRACKS} where id = ?`).raw();
  const insert = database.prepare(`${INSERT} values (?, ?, ?, ?, ?, ?, ?, ?)`);
  const update = database.prepare('update tracks set milliseconds = ? where id = ?');
  return {
    prepare,
    prepareIn(sql) {
      const run = prepare(`${sql} in (select value from json_each(?))`);
      return (ids) => run(JSON.stringify(ids));
    },
    find: (id) => toTrack(find.get(id)),
    insert: database.transaction((tracks) =>
      tracks.map((track) => insert.run(...toValues(track)).lastInsertRowid),
    ),
    update: database.transaction((tracks) =>
      tracks.forEach((track) => update.run(track.milliseconds, track.id)),
    ),
    ...(variant === 'batched' && batchedWrites(database)),
  };
}

const INT4 = 23;
const asText = (text) => text;
// pg's own integer parser is slower than Number.
const PG_TYPES = { getTypeParser: (oid) => (oid === INT4 ? Number : asText) };

// pg quotes and escapes each item of an array, which numbers do not need.
const numbers = (list) => `{${list.join()}}`;

function postgres(pool) {
  let names = 0;
  const prepare = (sql) => {
    const [name, text] = [`s${names++}`, sql.replace('?', '$1')];
    return async (...values) =>
      (await pool.query({ name, text, values, rowMode: 'array', types: PG_TYPES })).rows;
  };
  const types = ['text', 'int', 'int', 'int', 'text', 'int', 'int', 'numeric'];
  const insert = prepare(
    `${INSERT} select ${types.map((type, index) => `unnest($${index + 1}::${type}[])`).join()} returning id`,
  );
  const update = prepare(
    'update tracks set milliseconds = v.ms from (select unnest($1::int[]), unnest($2::int[])) v(id, ms) where tracks.id = v.id',
  );
  return {
    prepare,
    prepareIn(sql) {
      const run = prepare(`${sql} = any(?)`);
      return (ids) => run(numbers(ids));
    },
    async insert(tracks) {
      const rows = tracks.map(toValues);
      const columns = types.map((type, index) => {
        const column = rows.map((row) => row[index]);
        return type === 'text' || column.includes(null) ? column : numbers(column);
      });
      return (await insert(...columns)).map((row) => row[0]);
    },
    update: (tracks) => update(numbers(idsOf(tracks)), numbers(tracks.map((track) => track.milliseconds))),
  };
}

/** No one way to use mysql2 wins every workload, so each of these runs as a contender and the floor is the best. */
export const MYSQL_VARIANTS = ['query', 'execute', 'query objects', 'execute objects'];

function mysql(pool, { variant, product }) {
  const [protocol, objects] = variant.split(' ');
  const send = (method, sql, values, rowsAsArray) =>
    new Promise((resolve, reject) =>
      pool[method]({ sql, rowsAsArray }, values, (error, rows) => (error ? reject(error) : resolve(rows))),
    );
  const prepared = protocol === 'execute';
  return {
    givesObjects: objects !== undefined,
    prepare:
      (sql, arrays = !objects) =>
      (...values) =>
        send(protocol, sql, values, arrays),
    prepareIn:
      (sql, arrays = !objects) =>
      (ids) =>
        prepared
          ? send(protocol, `${sql} in (${'?,'.repeat(ids.length - 1)}?)`, ids, arrays)
          : send(protocol, `${sql} in (?)`, [ids], arrays),
    async insert(tracks) {
      const rows = tracks.map(toValues);
      const { insertId } = await (prepared
        ? send(protocol, `${INSERT} values ${rows.map(() => '(?,?,?,?,?,?,?,?)').join()}`, rows.flat())
        : send(protocol, `${INSERT} values ?`, [rows]));
      return rows.map((_, index) => insertId + index);
    },
    update(tracks) {
      const rows = tracks.map((track) => [track.id, track.milliseconds]);
      const [list, values] = product === 'mariadb' ? ['?', [rows]] : [rows.map(() => 'row(?)').join(), rows];
      return send(
        'query',
        `update (select 0 id, 0 ms where false union all values ${list}) v straight_join tracks using (id) set milliseconds = ms`,
        values,
      );
    },
  };
}

export function open(settings) {
  const driver = { sqlite, postgres, mysql }[settings.dialect](clientFor(settings), settings);
  const mapped = (run, toObject) =>
    driver.givesObjects ? run : async (...values) => (await run(...values)).map(toObject);
  const all = (sql, toObject) => mapped(driver.prepare(sql), toObject);
  const among = (sql, toObject) => mapped(driver.prepareIn(sql), toObject);
  const byKey = driver.prepare(`${TRACKS} where id = ?`, true);
  const upTo = all(`${TRACKS} where id <= ?`, toTrack);

  return {
    findTrack: driver.find ?? (async (id) => toTrack((await byKey(id))[0])),
    allTracks: all(TRACKS, toTrack),
    albumCounts: all(
      'select id, name, (select count(*) from albums where artist_id = artists.id) as albumCount from artists',
      toCounted,
    ),
    ...stitched({
      artists: all('select id, name from artists', toNamed),
      artistsById: among('select id, name from artists where id', toNamed),
      albumsOfArtists: among(`${ALBUMS} where artist_id`, toAlbum),
      albumsFrom: all(`${ALBUMS} order by id limit ${PAGE} offset ?`, toAlbum),
      tracksOfAlbums: among(`${TRACKS} where album_id`, toTrack),
      tracksById: among(`${TRACKS} where id`, toTrack),
      playlists: all('select id, name from playlists', toNamed),
      links: driver.prepareIn('select playlist_id, track_id from playlists_tracks where playlist_id', true),
    }),
    async insertTracks(values) {
      const tracks = values.map((track) => ({ id: 0, ...track }));
      (await driver.insert(tracks)).forEach((id, index) => (tracks[index].id = id));
      return tracks;
    },
    async changeTracks(count, change) {
      const tracks = await upTo(count);
      tracks.forEach(change);
      await driver.update(tracks);
      return tracks;
    },
  };
}
