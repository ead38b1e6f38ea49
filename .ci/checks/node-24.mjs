// Runs the suite on Node 24, in a copy of the built workspace. That copy gets better-sqlite3 13, which ships
// its binaries, so nothing is compiled and the newer of the driver's two supported versions is tested too.
// The command's tests compile their projects with TypeScript 7 here, and with 5.9 in `npm test`.
import { realpathSync, renameSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { root, run } from '../../scripts/workspace.mjs';
import { emptyFolder, writeFiles } from '../support/scratch.mjs';

const scratch = emptyFolder();
const workspace = join(scratch, 'workspace');
const quietly = { cwd: scratch, stdio: ['ignore', 'pipe', 'inherit'] };

writeFiles(scratch, { 'package.json': { private: true } });
const node = run('npx', ['--yes', 'node@24', '--print', 'process.execPath'], quietly).trim();
const env = {
  ...process.env,
  PATH: `${dirname(node)}${delimiter}${process.env.PATH}`,
  TEST_TSC: join(root, '.ci/node_modules/typescript-7/bin/tsc'),
  // Tests start hundreds of processes, and most of them load TypeScript.
  NODE_COMPILE_CACHE: join(scratch, 'compile-cache'),
};
run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', 'better-sqlite3@13'], {
  ...quietly,
  env,
});

run('cp', ['-a', root, workspace]);
const driver = realpathSync(join(workspace, 'node_modules/better-sqlite3'));
if (!driver.startsWith(realpathSync(workspace))) throw new Error(`${driver} is outside the copy.`);
rmSync(driver, { recursive: true });
renameSync(join(scratch, 'node_modules/better-sqlite3'), driver);

run(node, ['--version']);
run(node, ['node_modules/jest/bin/jest.js', ...process.argv.slice(2)], { cwd: workspace, env });
