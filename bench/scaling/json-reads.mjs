import assert from 'node:assert/strict';
import { defineMapper, Holloway } from '@holloway/core';
import { createDatabase } from '../database.mjs';
import { generate } from '../dataset.mjs';
import { table } from '../report.mjs';

const ROWS = 500;
const FLOATS = 1536;
const ROUNDS = 5;

class Embedding {}
defineMapper(Embedding, { fields: { id: { type: 'integer', primary: true }, numbers: 'json' } });

/** The column as text, so that the floor parses it once, as Holloway does. */
const AS_TEXT = { sqlite: 'numbers', postgres: 'cast(numbers as text)', mysql: 'cast(numbers as char)' };

async function bestTimes({ dialect, url, run }) {
  const orm = await Holloway.connect({ url, mappers: [Embedding] });
  try {
    await orm.schema.sync();
    const embeddings = orm.getMapper(Embedding);
    for (let id = 0; id < ROWS; id++) {
      const numbers = Array.from({ length: FLOATS }, (_, index) => Math.sin(id * FLOATS + index) / 10);
      await embeddings.store(Object.assign(new Embedding(), { id, numbers }));
    }
    const select = `select id, ${AS_TEXT[dialect]} from embeddings`;
    const readers = [
      async () => (await embeddings.get()).map(({ numbers }) => numbers),
      async () => (await run(select)).map(([, text]) => JSON.parse(text)),
    ];
    const best = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, read] of readers.entries()) {
        const startedAt = performance.now();
        const lists = await read();
        best[index] = Math.min(best[index], performance.now() - startedAt);
        assert.equal(lists.filter(({ length }) => length === FLOATS).length, ROWS);
      }
    }
    return best;
  } finally {
    await orm.close();
  }
}

/** Holloway checks each number of a JSON value for rounding. This shows what that costs. */
export async function jsonReads({ servers }) {
  const rows = [];
  for (const server of servers) {
    const database = await createDatabase(server, generate());
    try {
      const [ours, floor] = await bestTimes(database);
      rows.push([server.label, ours.toFixed(0), floor.toFixed(0), (ours / floor).toFixed(2)]);
    } finally {
      await database.drop();
    }
  }
  return table(['Database', 'Holloway, ms', 'Driver and JSON.parse, ms', 'Ratio'], rows);
}
