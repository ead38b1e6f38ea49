import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compare, contendersFor } from './compare.mjs';
import { createDatabase, findServers } from './database.mjs';
import { generate, readChinook } from './dataset.mjs';
import { delayed } from './delay.mjs';
import { installPeers } from './install-peers.mjs';
import { machine, readOptions } from './options.mjs';
import { chart, comparisonTable, delayedTable } from './report.mjs';
import { SCALING } from './scaling/measurements.mjs';
import { DELAY_MS, WORKLOADS } from './workloads.mjs';

const USAGE = `npm run bench -- [options]
  --databases a,b   of sqlite, postgres, mariadb, mysql; the servers' URLs go in TEST_POSTGRES_URL and
                    TEST_MYSQL_URL, with spaces between them
  --workloads a,b   of ${Object.keys(WORKLOADS).join(', ')}
  --rounds n        timed rounds of each workload (15)
  --no-peers        only the driver and Holloway
  --against folder  also run Holloway from another checkout, which must be built
  --chart file      also draw the results as SVG
  --scaling a,b     measure these instead: all, or some of ${Object.keys(SCALING).join(', ')}
CHINOOK_SQLITE names a Chinook file to use in place of generated data.`;

/** The delay outweighs the noise, so a few rounds are enough. */
const DELAYED_ROUNDS = 5;

const { options, chosen, count, refuse } = readOptions(
  USAGE,
  ['databases', 'workloads', 'rounds', 'against', 'chart', 'scaling'],
  ['no-peers'],
);
const rounds = count('rounds', 15);
if (options.against && !existsSync(join(options.against, 'packages/core/dist'))) {
  refuse('--against takes the folder of a checkout in which `npm run build` has run.');
}

const available = await findServers();
const products = chosen('databases', [...new Set(available.map(({ product }) => product))]);
const servers = available.filter(({ product }) => products.includes(product));
const withPeers = !options['no-peers'] && installPeers();
if (!withPeers && !options['no-peers'])
  console.error('The peers could not be installed, so they are left out.');
execFileSync(
  process.execPath,
  [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', import.meta.dirname],
  { stdio: 'inherit' },
);
console.log(`${machine()}\n`);

if (options.scaling) {
  for (const name of chosen('scaling', Object.keys(SCALING)))
    console.log(`${await SCALING[name]({ servers, withPeers })}\n`);
} else {
  const chinook = process.env.CHINOOK_SQLITE;
  const data = chinook ? readChinook(chinook) : generate();
  const results = {};
  const workloads = chosen('workloads', Object.keys(WORKLOADS));
  const distant = workloads.filter((name) => WORKLOADS[name].levels);
  const local = workloads.filter((name) => !distant.includes(name));
  for (const server of servers) {
    const contenders = contendersFor(server.dialect, withPeers, options.against);
    const database = await createDatabase(server, data);
    const tables = [];
    try {
      const times = await compare(database, contenders, local, rounds);
      if (Object.keys(times).length > 0) tables.push(comparisonTable((results[server.label] = times)));
      if (distant.length > 0 && server.dialect !== 'sqlite') {
        const { url, close } = await delayed(database.url, DELAY_MS);
        const comparing = compare(
          { ...database, url },
          contenders,
          distant,
          Math.min(rounds, DELAYED_ROUNDS),
        );
        tables.push(delayedTable(await comparing.finally(close)));
      }
    } finally {
      await database.drop();
    }
    console.log(`### ${server.label}\n\n${tables.join('\n\n')}\n`);
  }
  console.log(
    `Multiples of the floor on ${chinook ? 'Chinook' : 'generated data'}: the best round, and the median in brackets.`,
  );
  if (options.chart) writeFileSync(options.chart, chart(results));
}
