import { createDatabase } from '../database.mjs';
import { generate } from '../dataset.mjs';
import { table } from '../report.mjs';
import { probe } from './run-probe.mjs';

const SCALES = [1, 10, 100];
const TURNS = 3;
/** A result that outgrows V8's young generation is copied out of it. A larger one shows the time without that. */
const HEAPS = { default: [], large: ['--min-semi-space-size=256', '--max-semi-space-size=256'] };

/** The best time for each track, by workload, scale and contender. The scales take turns, each in a new process. */
function bestTimes(databases, flags) {
  const best = {};
  for (let turn = 0; turn < TURNS; turn++) {
    databases.forEach(({ dialect, url }, index) => {
      const times = probe(
        'timePerEntity',
        { dialect, url, scale: SCALES[index] },
        '--max-old-space-size=4096',
        ...flags,
      );
      for (const [workload, { ours, floor }] of Object.entries(times)) {
        const known = (best[workload] ??= [])[index] ?? { ours, floor };
        best[workload][index] = { ours: Math.min(known.ours, ours), floor: Math.min(known.floor, floor) };
      }
    });
  }
  return best;
}

export async function growth({ servers }) {
  const rows = [];
  for (const server of servers) {
    const databases = [];
    try {
      for (const scale of SCALES) databases.push(await createDatabase(server, generate(scale)));
      for (const [heap, flags] of Object.entries(HEAPS)) {
        for (const [workload, [base, ...larger]] of Object.entries(bestTimes(databases, flags))) {
          const cells = larger.map(
            ({ ours, floor }) => `${(ours / base.ours).toFixed(2)} (${(floor / base.floor).toFixed(2)})`,
          );
          rows.push([server.label, heap, workload, (base.ours * 1000).toFixed(2), ...cells]);
        }
      }
    } finally {
      for (const database of databases) await database.drop();
    }
  }
  return table(
    [
      'Database',
      'Young generation',
      'Workload',
      'µs per track',
      'At 10 times (floor)',
      'At 100 times (floor)',
    ],
    rows,
  );
}
