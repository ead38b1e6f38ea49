import { describeEachDatabase } from '@test/databases';
import { FATES, type History, OPERATIONS, randomHistories } from './history';
import { type Mapping, useMappings } from './mapping';
import { PATTERNS } from './patterns';
import { play, type Tally } from './runner';
import { VARIANTS } from './schema';
import { shrink } from './shrink';

// CONTRIBUTING.md describes these.
const { MODEL_HISTORIES, MODEL_SEED = '1', MODEL_FAILURES = '1', MODEL_TALLY } = process.env;
const HOUR = 3_600_000;

describeEachDatabase(
  'random histories of graphs leave the database and memory as the model says',
  (database) => {
    const connect = useMappings(database);
    const total = Number(MODEL_HISTORIES ?? (database.name === 'sqlite' ? 300 : 100));
    const tally: Tally = new Map();

    it.each(PATTERNS.map((pattern, index) => [pattern.name, pattern, index] as const))(
      'with %s entities',
      async (_, pattern, index) => {
        const mappings: Mapping[] = [];
        for (const variant of VARIANTS) mappings.push(await connect(pattern, variant));
        const playOne = (history: History, counts?: Tally) =>
          play(mappings[history.variant], history, counts);
        const histories = randomHistories(
          Number(MODEL_SEED) * PATTERNS.length + index,
          Math.ceil(total / PATTERNS.length),
        );

        const reports: string[] = [];
        for (const [at, history] of histories.entries()) {
          const failure = await playOne(history, tally);
          if (failure)
            reports.push(
              `History ${at + 1} of seed ${MODEL_SEED}: ${await shrink(history, failure, playOne)}`,
            );
          if (reports.length >= Number(MODEL_FAILURES)) break;
        }
        if (reports.length > 0) throw new Error(reports.join('\n\n'));
      },
      MODEL_HISTORIES ? HOUR : undefined,
    );

    // A model that left every step out would agree with anything.
    afterAll(() => {
      if (MODEL_TALLY)
        console.log(
          [...tally]
            .map(([name, count]) => `${name}: ${count}`)
            .sort()
            .join('\n'),
        );
      const sum = (counts: number[]) => counts.reduce((a, b) => a + b, 0);
      const ran = sum([...Object.keys(OPERATIONS), ...FATES].map((name) => tally.get(name) ?? 0));
      expect(ran).toBeGreaterThanOrEqual(sum([...tally.values()]) * 0.6);
    });
  },
);
