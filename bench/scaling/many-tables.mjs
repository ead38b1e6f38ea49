// Introspection and an empty diff of a schema of 100 tables, and of 1,000.
import assert from 'node:assert/strict';
import { defineMapper, Holloway, sql } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';
import { createTestDatabase } from '@holloway/testing';
import { table } from '../report.mjs';

const SIZES = [100, 1000];
const ROUNDS = 5;

/** Each table has most of what a mapper can declare, and points at the first table of its ten. */
function mappersOf(count) {
  const mappers = [];
  for (let index = 0; index < count; index++) {
    const target = () => mappers[index - (index % 10)];
    const fields = {
      id: { type: 'integer', primary: true, generated: 'increment' },
      name: { type: 'string', unique: true },
      status: { type: 'enum', values: ['new', 'done'], default: 'new' },
      qty: 'integer',
      total: { type: 'integer', generatedAs: sql`qty * 2` },
      seenAt: { type: 'dateTimeTz', default: sql`current_timestamp` },
      parentId: { type: 'integer', nullable: true },
    };
    mappers.push(
      defineMapper(class {}, {
        table: `table_${index}`,
        fields,
        checks: { [`positive_${index}`]: sql`qty > 0` },
        relations: { parent: { kind: 'belongsTo', target, foreignKey: 'parentId' } },
      }),
    );
  }
  return mappers;
}

/** One transaction for all the tables can need more locks than PostgreSQL has by default. */
async function createTables(url, mappers) {
  for (let start = 0; start < mappers.length; start += 250) {
    const orm = await Holloway.connect({ url, mappers: mappers.slice(0, start + 250) });
    await orm.schema.sync().finally(() => orm.close());
  }
}

const WORK = {
  introspect: async (orm, size) =>
    assert.equal((await schemaTools().introspect(registryOf(orm).connections.get('default'))).length, size),
  diff: async (orm) => assert.deepEqual(await orm.schema.diff(), []),
};

/** The best time and the statements of each kind of work. */
async function measure(server, size) {
  const database = await createTestDatabase({ url: server.url });
  let orm;
  try {
    const mappers = mappersOf(size);
    await createTables(database.url, mappers);
    orm = await Holloway.connect({ url: database.url, mappers });
    let statements = 0;
    orm.onQuery(() => void statements++);
    const results = {};
    for (const [name, work] of Object.entries(WORK)) {
      let best = Infinity;
      for (let round = 0; round < ROUNDS; round++) {
        statements = 0;
        const startedAt = performance.now();
        await work(orm, size);
        best = Math.min(best, performance.now() - startedAt);
      }
      results[name] = { best, statements };
    }
    return results;
  } finally {
    await orm?.close();
    await database.drop();
  }
}

export async function manyTables({ servers }) {
  const rows = [];
  for (const server of servers) {
    const [few, many] = [await measure(server, SIZES[0]), await measure(server, SIZES[1])];
    for (const name of Object.keys(WORK)) {
      const [a, b] = [few[name], many[name]];
      const times = [a.best.toFixed(0), b.best.toFixed(0), (b.best / a.best).toFixed(1)];
      rows.push([server.label, name, ...times, `${a.statements}, ${b.statements}`]);
    }
  }
  return table(['Database', 'Work', '100 tables, ms', '1,000 tables, ms', 'Ratio', 'Statements'], rows);
}
