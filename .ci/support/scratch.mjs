import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readJson, root } from '../../scripts/workspace.mjs';

/** What a user's tsconfig.json would hold. */
export const userCompilerOptions = readJson(root, 'test-support/user-compiler-options.json');

/** For code from the docs: each file is a module, with top-level await and imports without extensions. */
export const snippetCompilerOptions = {
  ...userCompilerOptions,
  module: 'esnext',
  moduleResolution: 'bundler',
  moduleDetection: 'force',
  types: ['node', 'jest'],
};

/** Removed when the process ends. */
export function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'holloway-ci-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder whose code can import the built packages, and whatever the workspace and the examples depend on. */
export function linkedFolder() {
  const outer = emptyFolder();
  const inner = join(outer, 'app');
  mkdirSync(inner);
  symlinkSync(join(root, 'node_modules'), join(outer, 'node_modules'), 'junction');
  symlinkSync(join(root, 'examples/node_modules'), join(inner, 'node_modules'), 'junction');
  return inner;
}

/** Contents that are not text are written as JSON. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}
