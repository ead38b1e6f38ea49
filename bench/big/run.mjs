import { findServers } from '../database.mjs';
import { installPeers } from '../install-peers.mjs';
import { machine, readOptions } from '../options.mjs';
import { table } from '../report.mjs';
import { measure } from './measure.mjs';
import { QUERIES } from './queries.mjs';

const USAGE = `npm run bench:big -- [options]
  --databases a,b   of sqlite, postgres, mariadb, mysql; the servers' URLs go in TEST_POSTGRES_URL and
                    TEST_MYSQL_URL, with spaces between them
  --tables a,b      of sync, hand: made by sync, or by hand with plain indexes
  --queries a,b     of ${Object.keys(QUERIES).join(', ')}
  --rows n          posts, in steps of 10,000 (500000)
  --rounds n        timed rounds of each query (30)
  --no-peers        only the floor and Holloway`;

const { options, chosen, count } = readOptions(
  USAGE,
  ['databases', 'tables', 'queries', 'rows', 'rounds'],
  ['no-peers'],
);
const available = await findServers();
const products = chosen('databases', [...new Set(available.map(({ product }) => product))]);
const settings = {
  rows: Math.ceil(count('rows', 500_000) / 10_000) * 10_000,
  rounds: count('rounds', 30),
  names: chosen('queries', Object.keys(QUERIES)),
  withPeers: !options['no-peers'] && installPeers(),
};
const kinds = chosen('tables', ['sync', 'hand']);

const missesTarget = ({ Floor, Holloway }) => Holloway > 2 * Floor && Holloway > Floor + 1;

function cell(times, name) {
  const ratio = times[name] / times.Floor;
  if (Number.isNaN(ratio)) return 'wrong';
  const shown = ratio < 10 ? ratio.toFixed(1) : Math.round(ratio).toLocaleString('en');
  return name === 'Holloway' && missesTarget(times) ? `**${shown}**` : shown;
}

console.log(`${machine()}, ${settings.rows.toLocaleString('en')} posts\n`);
for (const server of available.filter(({ product }) => products.includes(product))) {
  const byKind = [];
  for (const made of kinds) byKind.push(await measure(server, made, settings));
  const contenders = Object.keys(byKind[0][settings.names[0]]).slice(1);
  const rows = settings.names.map((name) => {
    const across = (show) => byKind.map((results) => show(results[name])).join(' / ');
    return [
      QUERIES[name].title,
      across(({ Floor }) => Floor.toFixed(Floor < 10 ? 2 : 0)),
      ...contenders.map((contender) => across((times) => cell(times, contender))),
    ];
  });
  console.log(`### ${server.label}\n\n${table(['Query', 'Floor, ms', ...contenders], rows)}\n`);
}
console.log(
  `Multiples of the floor's best time, on tables made by ${kinds.join(' / ')}. Bold is over 2 times and over 1 ms more.`,
);
