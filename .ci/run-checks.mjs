// Runs the checks side by side on a built workspace, and prints each one's output whole when it ends.
import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { root } from '../scripts/workspace.mjs';

// The longest come first.
const checks = [
  'node scripts/with-servers.mjs postgres-15 mariadb -- npm test',
  'node scripts/with-servers.mjs postgres-18 mysql-8.4 -- node .ci/checks/node-24.mjs',
  'npm run test:servers -- mysql-9.6 core/test/schema/ core/test/writing/ migrat relation eager-loading',
  'npm run test:cluster',
  'node .ci/checks/install.mjs git',
  'node .ci/checks/install.mjs tarballs',
  'node .ci/checks/published-types.mjs',
  'node .ci/checks/frozen.mjs',
  'node scripts/with-servers.mjs postgres-18 mariadb -- node bench/big/run.mjs --rows 10000 --rounds 1 --no-peers',
  'node .ci/checks/doc-snippets.mjs',
  'node .ci/checks/doc-examples.mjs',
  'node .ci/checks/packaging.mjs',
  'node .ci/checks/api-report.mjs',
  'npm run typecheck',
  'npm run lint',
  'npm run format:check',
];

/** The files and the tests that Jest reports as failed. A test's title names its database. */
function failedTests(output) {
  const lines = stripVTControlCharacters(output).match(/^(?:FAIL \S+| {2}● (?!Console$).*)/gm) ?? [];
  return [...new Set(lines)].map((line) => `       ${line}`);
}

function runCheck(command) {
  const started = Date.now();
  const output = [];
  const child = spawn(command, { cwd: root, shell: true, stdio: ['ignore', 'pipe', 'pipe'] });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => output.push(chunk));
  return new Promise((resolve) => {
    child.on('close', (status) => {
      const seconds = Math.round((Date.now() - started) / 1000);
      const verdict = `${status === 0 ? 'ok    ' : 'FAILED'} ${command} (${seconds} s)`;
      const text = Buffer.concat(output).toString();
      console.log(`\n=== ${verdict}\n${text}`);
      resolve({
        passed: status === 0,
        verdict: [verdict, ...(status === 0 ? [] : failedTests(text))].join('\n'),
      });
    });
  });
}

const waiting = [...checks];
const results = [];
// One more than there are cores, because the suites spend part of their time waiting.
await Promise.all(
  Array.from({ length: Math.min(availableParallelism() + 1, 4) }, async () => {
    while (waiting.length > 0) results.push(await runCheck(waiting.shift()));
  }),
);

const failed = results.filter(({ passed }) => !passed).length;
console.log(results.map(({ verdict }) => verdict).join('\n'));
console.log(`checks: ${results.length - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
