// Type-checks the ```ts blocks of README.md and docs/, or of the pages named, against the built packages,
// and runs the README's and the tutorial's. A page's blocks are joined, in order, into one ES module; a block
// fenced as ```ts file=name.ts is a file of its own beside it.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, tscPath } from '../../scripts/workspace.mjs';
import { codeBlocks } from '../support/code-blocks.mjs';
import { linkedFolder, snippetCompilerOptions, writeFiles } from '../support/scratch.mjs';

const RUNNABLE = ['README.md', 'docs/tutorial.md'];
const MAIN = 'page.ts';

function allPages() {
  const docs = readdirSync(join(root, 'docs'), { recursive: true }).map((file) => `docs/${file}`);
  const readmes = readdirSync(join(root, 'packages')).map((name) => `packages/${name}/README.md`);
  return ['README.md', ...docs, ...readmes].filter((page) => page.endsWith('.md'));
}

/** Blank lines keep each block on the lines that it has in the page, so that errors point there. */
function sourcesOf(page) {
  const sources = {};
  for (const { language, file = MAIN, line, code } of codeBlocks(page)) {
    if (language !== 'ts') continue;
    const before = sources[file] ?? '';
    sources[file] = before + '\n'.repeat(line + 1 - before.split('\n').length) + code;
  }
  return sources;
}

const pages = process.argv.length > 2 ? process.argv.slice(2) : allPages();
const project = linkedFolder();
const folderOf = (page) => `pages/${page.replaceAll('/', '+')}`;
const compilerOptions = {
  ...snippetCompilerOptions,
  rootDir: '.',
  outDir: 'out',
};

writeFiles(project, {
  'package.json': { type: 'module' },
  'tsconfig.json': { compilerOptions, include: ['pages'] },
});
for (const page of pages) writeFiles(join(project, folderOf(page)), sourcesOf(page));

const checked = spawnSync(process.execPath, [tscPath(), '--pretty', 'false'], {
  cwd: project,
  encoding: 'utf8',
});
if (checked.status !== 0) {
  const inPage = (_match, page, line, column) => `${page.replaceAll('+', '/')}:${line}:${column}`;
  console.error(checked.stdout.replace(/^pages\/([^/]+)\/.*?\((\d+),(\d+)\)/gm, inPage) + checked.stderr);
  process.exit(1);
}
console.log(`The snippets of ${pages.length} page(s) type-check.`);

for (const page of pages.filter((one) => RUNNABLE.includes(one))) {
  const cwd = join(project, 'out', folderOf(page));
  const main = MAIN.replace(/\.ts$/, '.js');
  if (!existsSync(join(cwd, main))) throw new Error(`${page} has no \`\`\`ts block to run.`);
  // tsc has compiled the decorators; tsx only finds the files that an import names without an extension.
  run(process.execPath, ['--import', 'tsx', main], { cwd, stdio: 'pipe', timeout: 120_000 });
  console.log(`${page} runs.`);
}
