import { fork } from 'node:child_process';
import { MYSQL_VARIANTS } from './contenders/driver.mjs';
import { WORKLOADS } from './workloads.mjs';

export const FLOOR = 'Driver';
export const BATCHED = 'Driver, batched';
export const OTHER = 'Other checkout';
const WARM_UP_MS = 750;
const WARM_UP_RUNS = 2;

export function contendersFor(dialect, withPeers, checkout) {
  const contender = (name, file, variant) => ({ name, variant, module: new URL(file, import.meta.url).href });
  const floors = (dialect === 'mysql' ? MYSQL_VARIANTS : [undefined]).map((variant) =>
    contender(FLOOR, './contenders/driver.mjs', variant),
  );
  if (dialect === 'sqlite')
    floors.push({ ...contender(BATCHED, './contenders/driver.mjs', 'batched'), only: ['insert', 'update'] });
  const peers = [
    contender('Kysely', './contenders/kysely.mjs'),
    contender('Drizzle, prepared', './peers/drizzle.mjs', 'prepared'),
    contender('Drizzle', './peers/drizzle.mjs'),
    contender('TypeORM', './peers/typeorm.mjs'),
    contender('MikroORM', './peers/mikro-orm.mjs'),
  ];
  const other = checkout ? [contender(OTHER, './contenders/other-checkout.mjs', checkout)] : [];
  return [
    ...floors,
    contender('Holloway', './contenders/holloway.mjs'),
    ...other,
    ...(withPeers ? peers : []),
  ];
}

async function start({ name, module, variant, only }, { dialect, product, url }) {
  const child = fork(new URL('./worker.mjs', import.meta.url), [
    module,
    JSON.stringify({ dialect, product, url, variant }),
  ]);
  const answer = () =>
    new Promise((resolve, reject) => {
      const died = () => reject(new Error(`The process of ${name} ended early.`));
      child.once('exit', died).once('message', (message) => {
        child.off('exit', died);
        resolve(message);
      });
    });
  await answer();
  return { name, only, run: (workload) => (child.send(workload), answer()), stop: () => child.kill() };
}

/** Times one workload on every worker, one at a time. Each result must match the floor's checksum. */
async function measure(workload, workers, database, rounds) {
  let expected;
  const once = async (worker) => {
    const { milliseconds, checksum, error } = await worker.run(workload);
    if (error) throw new Error(`${worker.name} failed "${workload}" on ${database.label}: ${error}`);
    const actual = (await WORKLOADS[workload].restore?.(database, checksum)) ?? checksum;
    expected ??= actual;
    if (actual !== expected || !(checksum > 0)) {
      throw new Error(
        `${worker.name} got "${workload}" wrong on ${database.label}: ${actual}, not ${expected}.`,
      );
    }
    return milliseconds;
  };
  for (const worker of workers) {
    const until = performance.now() + WARM_UP_MS;
    for (let runs = 0; runs < WARM_UP_RUNS || performance.now() < until; runs++) await once(worker);
  }
  const times = workers.map(() => []);
  for (let round = 0; round < rounds; round++) {
    // Turns rotate, so that a machine which changes speed treats all alike.
    for (let turn = 0; turn < workers.length; turn++) {
      const index = (round + turn) % workers.length;
      times[index].push(await once(workers[index]));
    }
  }
  const results = {};
  workers.forEach(({ name }, index) => {
    const sorted = times[index].sort((a, b) => a - b);
    const known = results[name] ?? { best: Infinity, median: Infinity };
    results[name] = {
      best: Math.min(known.best, sorted[0]),
      median: Math.min(known.median, sorted[sorted.length >> 1]),
    };
  });
  return results;
}

/** Resolves to the best and the median milliseconds, by workload and contender. */
export async function compare(database, contenders, workloads, rounds) {
  const workers = [];
  try {
    for (const contender of contenders) workers.push(await start(contender, database));
    const results = {};
    for (const workload of workloads) {
      if (WORKLOADS[workload].serversOnly && database.dialect === 'sqlite') continue;
      console.error(`${database.label}: ${WORKLOADS[workload].title}`);
      const entered = workers.filter(({ only }) => only?.includes(workload) ?? true);
      results[workload] = await measure(workload, entered, database, rounds);
    }
    return results;
  } finally {
    for (const worker of workers) worker.stop();
  }
}
