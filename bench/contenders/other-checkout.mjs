// Holloway as another checkout has built it, running this checkout's entities and workloads.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { openWith } from './holloway-calls.mjs';

export function open(settings) {
  const require = createRequire(resolve(settings.variant, 'bench', 'run.mjs'));
  const entities = {};
  const source = readFileSync(new URL('../dist/entities.js', import.meta.url), 'utf8');
  compileFunction(source, ['exports', 'require'])(entities, require);
  return openWith(require('@holloway/core'), entities, settings);
}
