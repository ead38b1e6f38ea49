// What was written against a release still compiles and runs, and nobody has edited it or the stored fixtures.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, tscPath } from '../../scripts/workspace.mjs';
import { linkedFolder, writeFiles } from '../support/scratch.mjs';

const PROGRAM = '.ci/frozen/0.1.0';

/** A new release adds folders of its own. These digests never change. */
const DIGESTS = {
  [PROGRAM]: '8e26ee6f7fefda5be8571779568d154f9e428434f04a017d1481191e1b02dd9c',
  'packages/core/test/released-database/0.1.0':
    'f5745896dc1d3340c17a958777871987a98ef24c850a07fc5336a453538fea20',
};

function digestOf(folder) {
  const hash = createHash('sha256');
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    const path = join(folder, name);
    if (statSync(path).isFile()) hash.update(`${name}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

const project = linkedFolder();
cpSync(join(root, PROGRAM), project, { recursive: true });
writeFiles(project, { 'package.json': {} });
for (const config of ['.', 'standard'])
  run(process.execPath, [tscPath(), '--project', config], { cwd: project });
for (const main of ['dist/main.js', 'dist/standard/main.mjs'])
  run(process.execPath, [main], { cwd: project });

for (const [folder, expected] of Object.entries(DIGESTS)) {
  const digest = digestOf(join(root, folder));
  if (digest !== expected)
    throw new Error(
      `${folder} was edited (its digest is ${digest}). Restore it, and make the product fit it.`,
    );
}
console.log('The frozen program compiles and runs.');
