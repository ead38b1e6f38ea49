import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Runs one of `probes.mjs` in a process of its own, and gives what it printed. */
export function probe(name, argument, ...nodeFlags) {
  const args = [
    '--expose-gc',
    ...nodeFlags,
    join(import.meta.dirname, 'probes.mjs'),
    name,
    JSON.stringify(argument),
  ];
  return JSON.parse(execFileSync(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] }));
}
