import { PAGE } from '../workloads.mjs';

export async function openWith({ Holloway }, { Album, Artist, Playlist, Track }, { url }) {
  const orm = await Holloway.connect({ url, mappers: [Artist, Album, Track, Playlist] });
  const [artists, albums, tracks, playlists] = [Artist, Album, Track, Playlist].map((entity) =>
    orm.getMapper(entity),
  );
  return {
    orm,
    findTrack: (id) => tracks.find(id),
    allTracks: () => tracks.get(),
    artistTree: () => artists.with('albums.tracks').get(),
    playlists: () => playlists.with('tracks').get(),
    albumCounts: () => artists.withCount('albums as albumCount').get(),
    albumPage: (offset) => albums.with(['artist', 'tracks']).orderBy('id').limit(PAGE).offset(offset).get(),
    async insertTracks(values) {
      const entities = values.map((track) => Object.assign(new Track(), track));
      await tracks.store(entities);
      return entities;
    },
    async changeTracks(count, change) {
      const loaded = await tracks.where('id', '<=', count).get();
      loaded.forEach(change);
      await tracks.store(loaded);
      return loaded;
    },
  };
}
