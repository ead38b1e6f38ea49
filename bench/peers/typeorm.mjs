import { DataSource, EntitySchema, LessThanOrEqual } from 'typeorm';
import { pathOf } from '../contenders/clients.mjs';
import { PAGE, POOL } from '../workloads.mjs';

class Artist {}
class Album {}
class Track {}
class Playlist {}

const id = { type: Number, primary: true, generated: true };
const integer = (name) => ({ type: Number, name, nullable: true });
const text = { type: String, nullable: true };
const owner = (target, name, inverseSide) => ({
  type: 'many-to-one',
  target,
  inverseSide,
  joinColumn: { name },
});
const entity = (target, tableName, columns, relations) =>
  new EntitySchema({ name: target.name, target, tableName, columns: { id, ...columns }, relations });

const entities = [
  entity(
    Artist,
    'artists',
    {
      name: text,
      albumCount: {
        type: Number,
        select: false,
        virtualProperty: true,
        query: (alias) => `select count(*) from albums where artist_id = ${alias}.id`,
      },
    },
    { albums: { type: 'one-to-many', target: 'Album', inverseSide: 'artist' } },
  ),
  entity(
    Album,
    'albums',
    { title: text, artistId: integer('artist_id') },
    {
      artist: owner('Artist', 'artist_id', 'albums'),
      tracks: { type: 'one-to-many', target: 'Track', inverseSide: 'album' },
    },
  ),
  entity(
    Track,
    'tracks',
    {
      name: text,
      albumId: integer('album_id'),
      mediaTypeId: integer('media_type_id'),
      genreId: integer('genre_id'),
      composer: text,
      milliseconds: integer('milliseconds'),
      bytes: integer('bytes'),
      unitPrice: { type: 'decimal', name: 'unit_price', precision: 10, scale: 2 },
    },
    { album: owner('Album', 'album_id', 'tracks') },
  ),
  entity(
    Playlist,
    'playlists',
    { name: text },
    {
      tracks: {
        type: 'many-to-many',
        target: 'Track',
        joinTable: {
          name: 'playlists_tracks',
          joinColumn: { name: 'playlist_id' },
          inverseJoinColumn: { name: 'track_id' },
        },
      },
    },
  ),
];

export async function open({ dialect, product, url }) {
  const place =
    dialect === 'sqlite'
      ? { type: 'better-sqlite3', database: pathOf(url) }
      : { type: product, url, poolSize: POOL, trace: false };
  const source = await new DataSource({ ...place, entities }).initialize();
  const [artists, albums, tracks, playlists] = [Artist, Album, Track, Playlist].map((target) =>
    source.getRepository(target),
  );
  return {
    findTrack: (key) => tracks.findOneBy({ id: key }),
    allTracks: () => tracks.find(),
    artistTree: () => artists.find({ relations: { albums: { tracks: true } } }),
    playlists: () => playlists.find({ relations: { tracks: true } }),
    albumCounts: () => artists.find({ select: { id: true, name: true, albumCount: true } }),
    albumPage: (skip) =>
      albums.find({ relations: { artist: true, tracks: true }, order: { id: 'ASC' }, take: PAGE, skip }),
    async insertTracks(values) {
      const created = values.map((track) => Object.assign(new Track(), track));
      await tracks.insert(created);
      return created;
    },
    async changeTracks(count, change) {
      const loaded = await tracks.findBy({ id: LessThanOrEqual(count) });
      loaded.forEach(change);
      return tracks.save(loaded);
    },
  };
}
