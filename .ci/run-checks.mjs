// Runs the checks side by side on a built workspace, and prints each one's output whole when it ends.
import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { root } from '../scripts/workspace.mjs';

// The longest come first.
const checks = [
  'npm test',
  'node .ci/checks/node-24.mjs',
  'npm run test:cluster',
  'node .ci/checks/install.mjs git',
  'node .ci/checks/install.mjs tarballs',
  'node .ci/checks/published-types.mjs',
  'node .ci/checks/frozen.mjs',
  'node .ci/checks/doc-snippets.mjs',
  'node .ci/checks/doc-examples.mjs',
  'node .ci/checks/packaging.mjs',
  'node .ci/checks/api-report.mjs',
  'npm run typecheck',
  'npm run lint',
  'npm run format:check',
];

function runCheck(command) {
  const started = Date.now();
  const output = [];
  const child = spawn(command, { cwd: root, shell: true, stdio: ['ignore', 'pipe', 'pipe'] });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => output.push(chunk));
  return new Promise((resolve) => {
    child.on('close', (status) => {
      const seconds = Math.round((Date.now() - started) / 1000);
      const verdict = `${status === 0 ? 'ok    ' : 'FAILED'} ${command} (${seconds} s)`;
      console.log(`\n=== ${verdict}\n${Buffer.concat(output)}`);
      resolve({ passed: status === 0, verdict });
    });
  });
}

const waiting = [...checks];
const results = [];
await Promise.all(
  Array.from({ length: Math.min(availableParallelism(), 4) }, async () => {
    while (waiting.length > 0) results.push(await runCheck(waiting.shift()));
  }),
);

const failed = results.filter(({ passed }) => !passed).length;
console.log(results.map(({ verdict }) => verdict).join('\n'));
console.log(`checks: ${results.length - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
