import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { parseCommandLine } from '../../../src/command-line/parse';
import { runCommand } from '../../../src/commands/run-command';
import type { Loader } from '../../../src/loading/loader';

const COMPILER_OPTIONS = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.CommonJS,
  experimentalDecorators: true,
};

const compiled = new Map<string, string>();

/** Loads a user's TypeScript file afresh, with the packages that the test itself uses. */
export function loadModule(file: string, loaded = new Map<string, any>()): any {
  if (loaded.has(file)) return loaded.get(file);
  const exports = {};
  loaded.set(file, exports);
  const source = readFileSync(file, 'utf8');
  if (!compiled.has(source)) compiled.set(source, ts.transpile(source, COMPILER_OPTIONS));
  const requireFrom = (name: string) => {
    if (!name.startsWith('.')) return require(name);
    const path = resolve(dirname(file), name);
    return loadModule(existsSync(`${path}.ts`) ? `${path}.ts` : join(path, 'index.ts'), loaded);
  };
  new Function('exports', 'require', compiled.get(source)!)(exports, requireFrom);
  return exports;
}

/** Runs a command without the cost of a process, and gives what it printed. It throws what the command would report. */
export async function holloway(args: string[], configFile?: string) {
  const request = parseCommandLine(args);
  if (request.kind !== 'command') throw new Error(`${args[0]} is no command`);
  const printed = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((stream) =>
    jest.spyOn(process[stream], 'write').mockImplementation((text) => {
      if (!String(text).startsWith('Still ')) printed[stream] += text;
      return true;
    }),
  );
  const loader = { load: async (file: string) => loadModule(file) } as Loader;
  try {
    await runCommand(request.command, { ...request, configFile, loader });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return printed;
}
