import { isDeepStrictEqual } from 'node:util';
import { Holloway } from '@holloway/core';
import { createEmptyDatabase } from '../database.mjs';
import { defineEntities } from './entities.mjs';
import { openDriver } from './driver.mjs';
import { inputsFor, QUERIES } from './queries.mjs';
import { fill, handMadeTables } from './tables.mjs';

const PEERS = { TypeORM: '../peers/big-typeorm.mjs', Drizzle: '../peers/big-drizzle.mjs' };
/** A contender that has used this much on one query runs it no more. */
const BUDGET_MS = 400;

/** The best time of each contender, which take turns. A peer that gives other rows than the floor gets `NaN`. */
async function bestTimes(query, contenders, database, inputs, rounds) {
  const best = Object.fromEntries(Object.keys(contenders).map((name) => [name, Infinity]));
  const spent = {};
  let expected;
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      if (round > 1 && spent[name] > BUDGET_MS) continue;
      await query.setUp?.(database, inputs);
      const startedAt = performance.now();
      const result = await run();
      const time = performance.now() - startedAt;
      expected ??= result;
      const right = expected.length > 0 && expected[0] > 0 && isDeepStrictEqual(result, expected);
      if (!right && !(name in PEERS))
        throw new Error(
          `${name} got "${query.title}" wrong on ${database.label}: ${result}, not ${expected}.`,
        );
      best[name] = right ? Math.min(best[name], time) : NaN;
      spent[name] = (spent[name] ?? 0) + time;
    }
  }
  return best;
}

/** Milliseconds by query and contender, on one server and one kind of table. */
export async function measure(server, made, { rows, rounds, names, withPeers }) {
  const database = { ...(await createEmptyDatabase(server)), made };
  const opened = [];
  const keep = (resource) => (opened.push(resource), resource);
  try {
    const definitions = defineEntities(server.dialect);
    const orm = keep(await Holloway.connect({ url: database.url, mappers: Object.values(definitions) }));
    if (made === 'sync') await orm.schema.sync();
    else for (const statement of handMadeTables(server.dialect)) await database.run(statement);
    await fill(database, rows);

    const mappers = Object.fromEntries(
      Object.entries(definitions).map(([name, definition]) => [name, orm.getMapper(definition)]),
    );
    const driver = keep(openDriver(database));
    const peers = [];
    for (const [name, file] of withPeers ? Object.entries(PEERS) : [])
      peers.push([name, keep(await (await import(file)).open(database))]);
    const inputs = inputsFor(database, rows);
    const results = {};
    for (const name of names) {
      const query = QUERIES[name];
      await query.prepare?.(mappers, inputs);
      const contenders = {
        Floor: () => query.floor(driver, inputs),
        Holloway: () => query.ours(mappers, inputs),
        ...Object.fromEntries(peers.map(([peer, { queries }]) => [peer, () => queries[name](inputs)])),
      };
      results[name] = await bestTimes(query, contenders, database, inputs, rounds);
    }
    return results;
  } finally {
    for (const resource of opened) await resource.close();
    await database.drop();
  }
}
