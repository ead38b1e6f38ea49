import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { compare, contendersFor } from './compare.mjs';
import { createDatabase, findServers } from './database.mjs';
import { generate, readChinook } from './dataset.mjs';
import { installPeers } from './install-peers.mjs';
import { chart, comparisonTable } from './report.mjs';
import { SCALING } from './scaling/measurements.mjs';
import { WORKLOADS } from './workloads.mjs';

const USAGE = `npm run bench -- [options]
  --databases a,b   of sqlite, postgres, mariadb, mysql; the servers' URLs go in TEST_POSTGRES_URL and
                    TEST_MYSQL_URL, with spaces between them
  --workloads a,b   of ${Object.keys(WORKLOADS).join(', ')}
  --rounds n        timed rounds of each workload (15)
  --no-peers        only the driver and Holloway
  --chart file      also draw the results as SVG
  --scaling a,b     measure these instead: all, or some of ${Object.keys(SCALING).join(', ')}
CHINOOK_SQLITE names a Chinook file to use in place of generated data.`;

const text = { type: 'string' };
const { values: options } = parseArgs({
  options: {
    databases: text,
    workloads: text,
    rounds: text,
    chart: text,
    scaling: text,
    'no-peers': { type: 'boolean' },
    help: { type: 'boolean' },
  },
});

function chosen(option, known) {
  const names =
    options[option] === undefined || options[option] === 'all' ? known : options[option].split(',');
  if (names.every((name) => known.includes(name))) return names;
  console.error(`--${option} takes some of: ${known.join(', ')}.\n\n${USAGE}`);
  process.exit(2);
}

if (options.help) {
  console.log(USAGE);
  process.exit();
}

const rounds = Number(options.rounds ?? 15);
if (!(Number.isInteger(rounds) && rounds > 0)) {
  console.error(`--rounds takes a whole number from 1.\n\n${USAGE}`);
  process.exit(2);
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
console.log(
  `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB\n`,
);

if (options.scaling) {
  for (const name of chosen('scaling', Object.keys(SCALING)))
    console.log(`${await SCALING[name]({ servers, withPeers })}\n`);
} else {
  const chinook = process.env.CHINOOK_SQLITE;
  const data = chinook ? readChinook(chinook) : generate();
  const results = {};
  for (const server of servers) {
    const database = await createDatabase(server, data);
    try {
      results[server.label] = await compare(
        database,
        contendersFor(server.dialect, withPeers),
        chosen('workloads', Object.keys(WORKLOADS)),
        rounds,
      );
    } finally {
      await database.drop();
    }
    console.log(`### ${server.label}\n\n${comparisonTable(results[server.label])}\n`);
  }
  console.log(
    `Multiples of the floor on ${chinook ? 'Chinook' : 'generated data'}: the best round, and the median in brackets.`,
  );
  if (options.chart) writeFileSync(options.chart, chart(results));
}
