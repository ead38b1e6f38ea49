import { EntitySchema } from '@mikro-orm/core';
import { pathOf } from '../contenders/clients.mjs';
import { PAGE, POOL } from '../workloads.mjs';

class Artist {}
class Album {}
class Playlist {}
class Track {
  get albumId() {
    return this.album.id;
  }
}

const integer = { type: 'integer', nullable: true };
const text = { type: 'string', nullable: true };
const entity = (type, tableName, properties) =>
  new EntitySchema({
    class: type,
    tableName,
    properties: { id: { type: 'integer', primary: true }, ...properties },
  });

const entities = [
  entity(Artist, 'artists', {
    name: text,
    albumCount: {
      type: 'integer',
      lazy: true,
      formula: (alias) => `(select count(*) from albums where artist_id = ${alias}.id)`,
    },
    albums: { kind: '1:m', entity: () => Album, mappedBy: 'artist' },
  }),
  entity(Album, 'albums', {
    title: text,
    artist: { kind: 'm:1', entity: () => Artist },
    tracks: { kind: '1:m', entity: () => Track, mappedBy: 'album' },
  }),
  entity(Track, 'tracks', {
    name: text,
    album: { kind: 'm:1', entity: () => Album },
    mediaTypeId: { ...integer },
    genreId: { ...integer },
    composer: { ...text },
    milliseconds: { ...integer },
    bytes: { ...integer },
    unitPrice: { type: 'decimal', precision: 10, scale: 2 },
  }),
  entity(Playlist, 'playlists', {
    name: text,
    tracks: { kind: 'm:n', entity: () => Track, pivotTable: 'playlists_tracks' },
  }),
];

export async function open({ dialect, url }) {
  const { MikroORM } = await import(
    `@mikro-orm/${{ sqlite: 'better-sqlite', postgres: 'postgresql', mysql: 'mysql' }[dialect]}`
  );
  const orm = await MikroORM.init({
    entities,
    ...(dialect === 'sqlite' ? { dbName: pathOf(url) } : { clientUrl: url, pool: { max: POOL } }),
    ...(dialect === 'mysql' && { driverOptions: { connection: { trace: false } } }),
  });
  // A fork for each call, as for each request, so that its identity map serves no result from memory.
  const fork = () => orm.em.fork();
  return {
    findTrack: (id) => fork().findOne(Track, id),
    allTracks: () => fork().findAll(Track),
    artistTree: () => fork().findAll(Artist, { populate: ['albums.tracks'] }),
    playlists: () => fork().findAll(Playlist, { populate: ['tracks'] }),
    albumCounts: () => fork().findAll(Artist, { populate: ['albumCount'] }),
    albumPage: (offset) =>
      fork().findAll(Album, { populate: ['artist', 'tracks'], orderBy: { id: 'asc' }, limit: PAGE, offset }),
    async insertTracks(values) {
      const manager = fork();
      const created = values.map(({ albumId, ...track }) =>
        manager.create(Track, { ...track, album: albumId }),
      );
      await manager.flush();
      return created;
    },
    async changeTracks(count, change) {
      const manager = fork();
      const loaded = await manager.find(Track, { id: { $lte: count } });
      loaded.forEach(change);
      await manager.flush();
      return loaded;
    },
  };
}
