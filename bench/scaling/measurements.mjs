import { createDatabase } from '../database.mjs';
import { generate } from '../dataset.mjs';
import { table } from '../report.mjs';
import { createFromData } from './create.mjs';
import { growth } from './growth.mjs';
import { jsonReads } from './json-reads.mjs';
import { startUp, typeCheck } from './large-model.mjs';
import { manyTables } from './many-tables.mjs';
import { probe } from './run-probe.mjs';

async function onEach({ servers }, data, measure) {
  const results = [];
  for (const server of servers) {
    const database = await createDatabase(server, data);
    try {
      results.push(await measure({ dialect: server.dialect, url: database.url }));
    } finally {
      await database.drop();
    }
  }
  return results;
}

const named = ({ servers }, rows) => rows.map((row, index) => [servers[index].label, ...row]);
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

async function memory(settings) {
  const rows = await onEach(settings, generate(10), (database) => {
    const { entity, row } = probe('bytesPerEntity', database);
    return [Math.round(entity), Math.round(row), (entity / row).toFixed(2)];
  });
  return table(['Database', 'Bytes per entity', 'Bytes per plain row', 'Ratio'], named(settings, rows));
}

async function streaming(settings) {
  const { albums, tracks } = generate(286);
  const rows = await onEach(settings, { albums, tracks: tracks.slice(0, 1_000_000) }, (database) => {
    const { count, peak, seconds } = probe('stream', database, '--max-old-space-size=128');
    return [count.toLocaleString('en'), megabytes(peak), seconds.toFixed(1)];
  });
  return table(
    ['Database', 'Tracks streamed with their album', 'Most live heap, MB', 'Seconds'],
    named(settings, rows),
  );
}

function shapes() {
  const heaps = probe('everNewShapes', 1_000_000);
  return table(
    ['Queries of distinct shapes', 'Live heap, MB'],
    heaps.map(([count, bytes]) => [count.toLocaleString('en'), megabytes(bytes)]),
  );
}

function undo() {
  return table(
    ['Calls of add in one transaction', 'Live heap, MB', 'Bytes per call'],
    probe('undoLog', 8000, '--max-old-space-size=128').map(([count, bytes]) => [
      count.toLocaleString('en'),
      megabytes(bytes),
      Math.round(bytes / count),
    ]),
  );
}

export const SCALING = {
  growth,
  memory,
  streaming,
  json: jsonReads,
  create: createFromData,
  shapes,
  undo,
  startup: startUp,
  types: typeCheck,
  tables: manyTables,
};
