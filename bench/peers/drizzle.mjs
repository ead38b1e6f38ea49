import { defineRelations, eq, inArray, lte, sql } from 'drizzle-orm';
import { clientFor } from '../contenders/clients.mjs';
import { idsOf, stitched } from '../contenders/stitch.mjs';
import { PAGE } from '../workloads.mjs';

export async function toolsFor(dialect) {
  if (dialect === 'sqlite') {
    const { sqliteTable, integer, text, numeric } = await import('drizzle-orm/sqlite-core');
    return { ...(await import('drizzle-orm/better-sqlite3')), table: sqliteTable, integer, text, numeric };
  }
  if (dialect === 'postgres') {
    const { pgTable, integer, text, numeric } = await import('drizzle-orm/pg-core');
    return { ...(await import('drizzle-orm/node-postgres')), table: pgTable, integer, text, numeric };
  }
  const { mysqlTable, int, text, decimal } = await import('drizzle-orm/mysql-core');
  return { ...(await import('drizzle-orm/mysql2')), table: mysqlTable, integer: int, text, numeric: decimal };
}

function schemaFor({ table, integer, text, numeric }, dialect) {
  const id = () => (dialect === 'mysql' ? integer('id').autoincrement() : integer('id')).primaryKey();
  return {
    artists: table('artists', { id: id(), name: text('name') }),
    albums: table('albums', { id: id(), title: text('title'), artistId: integer('artist_id') }),
    tracks: table('tracks', {
      id: id(),
      name: text('name'),
      albumId: integer('album_id'),
      mediaTypeId: integer('media_type_id'),
      genreId: integer('genre_id'),
      composer: text('composer'),
      milliseconds: integer('milliseconds'),
      bytes: integer('bytes'),
      unitPrice: numeric('unit_price'),
    }),
    playlists: table('playlists', { id: id(), name: text('name') }),
    links: table('playlists_tracks', { playlistId: integer('playlist_id'), trackId: integer('track_id') }),
  };
}

const relationsOf = (r) => ({
  artists: { albums: r.many.albums({ from: r.artists.id, to: r.albums.artistId }) },
  albums: {
    artist: r.one.artists({ from: r.albums.artistId, to: r.artists.id }),
    tracks: r.many.tracks({ from: r.albums.id, to: r.tracks.albumId }),
  },
  playlists: {
    tracks: r.many.tracks({
      from: r.playlists.id.through(r.links.playlistId),
      to: r.tracks.id.through(r.links.trackId),
    }),
  },
});

export async function open(settings) {
  const { dialect, variant } = settings;
  const tools = await toolsFor(dialect);
  const schema = schemaFor(tools, dialect);
  const { artists, albums, tracks, playlists, links } = schema;
  const client = clientFor(settings);
  const db = tools.drizzle({
    client: dialect === 'mysql' ? client.promise() : client,
    relations: defineRelations(schema, relationsOf),
    jit: true,
  });
  const synchronous = dialect === 'sqlite';

  let names = 0;
  /** A query of one value: built on every call, or prepared once by hand. */
  const query = (build, method = 'execute') => {
    if (variant !== 'prepared') return (value) => build(value)[method]();
    const prepared = build(sql.placeholder('value')).prepare(`d${names++}`);
    return (value) => prepared[method]({ value });
  };
  const byKey = query(
    (id) => db.select().from(tracks).where(eq(tracks.id, id)),
    synchronous ? 'get' : 'execute',
  );
  const upTo = query((count) => db.select().from(tracks).where(lte(tracks.id, count)));
  const among = (table, column) => (ids) => db.select().from(table).where(inArray(column, ids));
  const updateOf = (target, id, milliseconds) =>
    target.update(tracks).set({ milliseconds }).where(eq(tracks.id, id));
  // One statement with a CASE, as Drizzle's guide advises for many rows. On SQLite there are no round trips to save.
  const updateByCase = (changed) => {
    const arms = changed.map(({ id, milliseconds }) => sql`when ${id} then ${milliseconds}`);
    return db
      .update(tracks)
      .set({ milliseconds: sql`case ${tracks.id} ${sql.join(arms, sql` `)} else ${tracks.milliseconds} end` })
      .where(inArray(tracks.id, idsOf(changed)));
  };

  // Drizzle's relational queries need LATERAL, which MariaDB lacks, so there the rows are stitched by hand.
  const related =
    settings.product === 'mariadb'
      ? stitched({
          artists: query(() => db.select().from(artists)),
          artistsById: among(artists, artists.id),
          albumsOfArtists: among(albums, albums.artistId),
          albumsFrom: query((offset) =>
            db.select().from(albums).orderBy(albums.id).limit(PAGE).offset(offset),
          ),
          tracksOfAlbums: among(tracks, tracks.albumId),
          tracksById: among(tracks, tracks.id),
          playlists: query(() => db.select().from(playlists)),
          links: (ids) =>
            db
              .select({ 0: links.playlistId, 1: links.trackId })
              .from(links)
              .where(inArray(links.playlistId, ids)),
        })
      : {
          artistTree: query(() =>
            db.query.artists.findMany({ with: { albums: { with: { tracks: true } } } }),
          ),
          playlists: query(() => db.query.playlists.findMany({ with: { tracks: true } })),
          albumPage: query((offset) =>
            db.query.albums.findMany({
              with: { artist: true, tracks: true },
              orderBy: { id: 'asc' },
              limit: PAGE,
              offset,
            }),
          ),
        };

  const placeholders = Object.fromEntries(
    Object.keys(tracks)
      .filter((name) => name !== 'id')
      .map((name) => [name, sql.placeholder(name)]),
  );
  const insertOne =
    synchronous && variant === 'prepared' ? db.insert(tracks).values(placeholders).prepare() : undefined;

  return {
    findTrack: synchronous ? byKey : async (id) => (await byKey(id))[0],
    allTracks: query(() => db.select().from(tracks)),
    albumCounts: query(() =>
      db
        .select({
          id: artists.id,
          name: artists.name,
          albumCount: db.$count(albums, eq(albums.artistId, artists.id)),
        })
        .from(artists),
    ),
    ...related,
    async insertTracks(values) {
      if (insertOne)
        return db.transaction(() =>
          values.map((track) => ({ id: insertOne.run(track).lastInsertRowid, ...track })),
        );
      const insert = db.insert(tracks).values(values);
      const keys = await (dialect === 'mysql' ? insert.$returningId() : insert.returning({ id: tracks.id }));
      return keys.map(({ id }, index) => ({ id, ...values[index] }));
    },
    async changeTracks(count, change) {
      const loaded = await upTo(count);
      loaded.forEach(change);
      if (!synchronous && variant !== 'prepared') {
        await updateByCase(loaded);
        return loaded;
      }
      const updater = (transaction) => {
        const run = synchronous ? 'run' : 'execute';
        if (variant !== 'prepared')
          return (track) => updateOf(transaction, track.id, track.milliseconds).run();
        const prepared = updateOf(
          transaction,
          sql.placeholder('id'),
          sql.placeholder('milliseconds'),
        ).prepare('update');
        return (track) => prepared[run](track);
      };
      if (synchronous) db.transaction((transaction) => loaded.forEach(updater(transaction)));
      else {
        await db.transaction(async (transaction) => {
          const update = updater(transaction);
          for (const track of loaded) await update(track);
        });
      }
      return loaded;
    },
  };
}
