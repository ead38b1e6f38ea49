// Measurements that need a heap of their own. Each prints its result as JSON.
import assert from 'node:assert/strict';
import { Holloway } from '@holloway/core';
import * as driver from '../contenders/driver.mjs';
import * as holloway from '../contenders/holloway.mjs';
import { SIZE } from '../dataset.mjs';
import { Album, Artist, Track } from '../dist/entities.js';
import { WORKLOADS } from '../workloads.mjs';

function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const openBoth = async (database) => ({
  ours: await holloway.open(database),
  floor: driver.open({ ...database, variant: 'query' }),
});

const PROBES = {
  /** Each size loads the same number of tracks in a round, so each pays its share of garbage collection. */
  async timePerEntity({ scale, ...database }) {
    const contenders = await openBoth(database);
    const results = {};
    for (const { title, run, checksum } of [WORKLOADS.all, WORKLOADS.tree]) {
      const best = { ours: Infinity, floor: Infinity };
      const checksums = new Set();
      for (let round = 0; round < 2; round++) {
        for (const [name, contender] of Object.entries(contenders)) {
          globalThis.gc();
          let result;
          const startedAt = performance.now();
          for (let call = 0; call < 100 / scale; call++) result = await run(contender);
          best[name] = Math.min(best[name], (performance.now() - startedAt) / (100 * SIZE.tracks));
          checksums.add(checksum(result));
        }
      }
      assert.equal(checksums.size, 1);
      results[title.replace(' 3,503', '')] = best;
    }
    return results;
  },

  async bytesPerEntity(database) {
    const { ours, floor } = await openBoth(database);
    const weigh = async (contender) => {
      await contender.allTracks();
      await contender.findTrack(1);
      const before = liveHeap();
      const tracks = await contender.allTracks();
      // A driver holds on to its last result until the next query.
      await contender.findTrack(1);
      return (liveHeap() - before) / tracks.length;
    };
    return { entity: await weigh(ours), row: await weigh(floor) };
  },

  async stream(database) {
    const { orm } = await holloway.open(database);
    const startedAt = performance.now();
    let [count, peak] = [0, 0];
    for await (const track of orm.getMapper(Track).with('album').stream()) {
      assert.equal(track.album.id, track.albumId);
      if (++count % 50_000 === 1) peak = Math.max(peak, liveHeap());
    }
    return { count, peak, seconds: (performance.now() - startedAt) / 1000 };
  },

  /** What a transaction keeps in order to undo a loop of `add` on a loaded list. */
  async undoLog(total) {
    const orm = await Holloway.connect({ url: 'sqlite::memory:', mappers: [Artist, Album] });
    await orm.schema.sync();
    const artists = orm.getMapper(Artist);
    const artist = await artists.load(await artists.save(new Artist()), 'albums');
    return orm.transaction(async () => {
      const before = liveHeap();
      const heaps = [];
      for (let count = 1; count <= total; count++) {
        await artists.relation(artist, 'albums').add(Object.assign(new Album(), { title: 'Title' }));
        if (count === total / 4 || count === total) heaps.push([count, liveHeap() - before]);
      }
      assert.equal(artist.albums.length, total);
      return heaps;
    });
  },

  /** A new limit makes new SQL; every tenth query also has a new alias, and so a new hydrator. */
  async everNewShapes(total) {
    const orm = await Holloway.connect({ url: 'sqlite::memory:', mappers: [Artist, Album] });
    await orm.schema.sync();
    const artists = orm.getMapper(Artist);
    await artists.store(new Artist());
    const heaps = [];
    for (let count = 1; count <= total; count++) {
      const query = count % 10 === 0 ? artists.withCount(`albums as albums_${count}`) : artists;
      assert.equal((await query.limit(count).get()).length, 1);
      if (count === total / 100 || count === total / 10 || count === total) heaps.push([count, liveHeap()]);
    }
    return heaps;
  },
};

const [name, argument] = process.argv.slice(2);
process.stdout.write(JSON.stringify(await PROBES[name](JSON.parse(argument))), () => process.exit());
