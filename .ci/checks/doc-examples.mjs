// Type-checks each @example in the built declarations as a module of its own. It sees every public export,
// and what support/example-scope.ts declares. One that decorates members is put inside a class.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { root, tscPath } from '../../scripts/workspace.mjs';
import { declarationFiles, entryPoints } from '../support/public-api.mjs';
import { linkedFolder, snippetCompilerOptions, writeFiles } from '../support/scratch.mjs';

// The compiler's own parser would end an example at its first decorator.
const EXAMPLE = /^ *\* @example\n([^]*?)(?=^ *\*\/|^ *\* @example)/gm;

/** Of two exports with one name, an example means that of the entry point nearest to its file. */
function importsFor(fileName) {
  const nearness = ({ path }) =>
    relative(dirname(path), fileName).startsWith('..') ? 0 : dirname(path).length;
  const sources = new Map(
    entryPoints
      .filter(({ isPublic }) => isPublic)
      .sort((one, other) => nearness(one) - nearness(other))
      .flatMap(({ specifier, exports }) => [...exports.keys()].map((name) => [name, specifier])),
  );
  return (code) =>
    [...new Set(code.match(/\w+/g))]
      .filter((word) => sources.has(word))
      .map((name) => `import { ${name} } from '${sources.get(name)}';`)
      .join(' ');
}

/** Blank lines keep each example on the lines that it has in its file, so that errors point there. */
function examplesOf({ fileName, text }) {
  const imports = importsFor(fileName);
  return [...text.matchAll(EXAMPLE)].map(({ 1: comment, index }) => {
    const code = comment.replace(/^ *\* ?(```\w*)?/gm, '');
    const isMembers = /^\s*@/.test(code) && !/^class /m.test(code);
    const padding = '\n'.repeat(text.slice(0, index).split('\n').length);
    const source = isMembers ? `class Example {${padding}${code}}` : padding + code;
    return { file: relative(root, fileName), source: `${imports(code)} ${source}` };
  });
}

const examples = declarationFiles.flatMap(examplesOf);
assert.ok(examples.length > 0, 'The declarations hold no @example. Run `npm run build`.');

const project = linkedFolder();
const compilerOptions = {
  ...snippetCompilerOptions,
  // Without the DOM, which has a Comment and an Image of its own.
  lib: ['es2023'],
  noEmit: true,
};
writeFiles(project, {
  'package.json': { type: 'module' },
  'tsconfig.json': { compilerOptions, include: ['*.ts'] },
  'example-scope.ts': readFileSync(join(root, '.ci/support/example-scope.ts'), 'utf8'),
  ...Object.fromEntries(examples.map(({ source }, index) => [`${index}.ts`, source])),
});

const checked = spawnSync(process.execPath, [tscPath(), '--pretty', 'false'], {
  cwd: project,
  encoding: 'utf8',
});
if (checked.status !== 0) {
  const inFile = (_match, index, line) => `${examples[index].file}:${line}`;
  console.error(checked.stdout.replace(/^(\d+)\.ts\((\d+),\d+\)/gm, inFile) + checked.stderr);
  process.exit(1);
}
console.log(`${examples.length} examples type-check.`);
