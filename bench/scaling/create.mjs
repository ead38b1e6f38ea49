import assert from 'node:assert/strict';
import { Holloway } from '@holloway/core';
import { createDatabase } from '../database.mjs';
import { generate } from '../dataset.mjs';
import { Track } from '../dist/entities.js';
import { table } from '../report.mjs';

const ROWS = 1000;
const ROUNDS = 60;

async function bestTimes({ url }, data) {
  const orm = await Holloway.connect({ url, mappers: [Track] });
  try {
    const tracks = orm.mapper(Track);
    const values = orm.serialize(await tracks.limit(ROWS).get()).map(({ id: _id, ...rest }) => rest);
    const writers = [
      () => tracks.create(values),
      async () => {
        const entities = values.map((track) => Object.assign(new Track(), track));
        await tracks.insert(entities);
        return entities;
      },
    ];
    const best = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, write] of writers.entries()) {
        const startedAt = performance.now();
        const written = await write();
        best[index] = Math.min(best[index], performance.now() - startedAt);
        assert.ok(written.every(({ id }) => id > data.tracks.length));
        assert.equal(await tracks.where('id', '>', data.tracks.length).delete(), ROWS);
      }
    }
    return best;
  } finally {
    await orm.close();
  }
}

/** What checking plain data adds to an insert of the same entities. */
export async function createFromData({ servers }) {
  const rows = [];
  for (const server of servers) {
    const data = generate();
    const database = await createDatabase(server, data);
    try {
      const [create, insert] = await bestTimes(database, data);
      rows.push([server.label, create.toFixed(1), insert.toFixed(1), (create / insert).toFixed(2)]);
    } finally {
      await database.drop();
    }
  }
  return table(['Database', 'create of 1,000, ms', 'insert of 1,000, ms', 'Ratio'], rows);
}
