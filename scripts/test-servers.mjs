// Runs the suite on each database in turn, or on those that the arguments name. Other arguments go to Jest.
import { createRequire } from 'node:module';
import { SERVERS } from './servers/programs.mjs';
import { runWithServers } from './servers/run-with.mjs';

const DATABASES = ['sqlite', ...Object.keys(SERVERS)];
// The tests that need no server run with SQLite's.
const ON_A_SERVER = '--testNamePattern=\\((postgres|mariadb|mysql) \\d';

const args = process.argv.slice(2);
const named = args.filter((arg) => DATABASES.includes(arg));
const jestArgs = args.filter((arg) => !DATABASES.includes(arg));
const picksTests = jestArgs.some((arg) => /^(-t|--testNamePattern)/.test(arg));
const jest = [process.execPath, createRequire(import.meta.url).resolve('jest/bin/jest'), ...jestArgs];

const verdicts = [];
for (const name of named.length > 0 ? named : DATABASES) {
  console.log(`\n=== The suite on ${name}`);
  const passed =
    name === 'sqlite'
      ? await runWithServers([], jest)
      : await runWithServers([name], picksTests ? jest : [...jest, ON_A_SERVER], { TEST_SQLITE: 'off' });
  verdicts.push(`${passed ? 'ok    ' : 'FAILED'} ${name}`);
  if (!passed) process.exitCode = 1;
}
console.log(`\n${verdicts.join('\n')}`);
