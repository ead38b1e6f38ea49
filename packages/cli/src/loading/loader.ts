import { realpathSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { codeOf, CommandError, messageOf } from '../errors';
import { shortPath } from '../text';
import { LoaderContext } from './loader-context';
import { hookRequire } from './require-hooks';
import { checkEncoding, declaredFormat, isInstalled, isTypeScript } from './source-files';

const CORE_ENTRY_POINTS = ['@holloway/core', '@holloway/core/internal'];

/** Loads the user's files, TypeScript or JavaScript, each in the module format that their application uses. */
export class Loader {
  readonly #context: LoaderContext;
  #hooksImports = false;

  /**
   * From here on the whole process, this command included, uses the project's copy of @holloway/core:
   * a definition made by one copy means nothing to another.
   */
  constructor(projectDirectory: string, tsconfig: string | undefined) {
    this.#context = new LoaderContext({ core: findCore(projectDirectory), tsconfig });
    hookRequire(this.#context);
  }

  async load(path: string): Promise<unknown> {
    try {
      const file = realpathSync(path);
      if (!isTypeScript(file)) checkEncoding(file);
      const format = isTypeScript(file) ? this.#formatOfTypeScript(file) : 'module';
      this.#hookImports();
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      return format === 'commonjs' ? require(file) : await import(pathToFileURL(file).href);
    } catch (cause) {
      throw loadFailure(path, cause);
    }
  }

  #formatOfTypeScript(file: string): string {
    return declaredFormat(file) === 'module' ? 'module' : this.#context.compiler.formatOf(file);
  }

  #hookImports(): void {
    if (this.#hooksImports) return;
    this.#hooksImports = true;
    process.setSourceMapsEnabled(true);
    register('./import-hooks.js', pathToFileURL(__filename), { data: this.#context.options });
  }
}

/** One line that says what went wrong in the user's code, and where. */
export function loadFailure(file: string, cause: unknown): CommandError {
  const [message] = messageOf(cause).split('\nRequire stack:');
  const place = placeOf(cause);
  const hint = /before initialization/.test(message)
    ? ' If entities import each other, type their to-one relations as Rel<T>.'
    : '';
  return new CommandError(`Could not load ${shortPath(file)}: ${message}${place}${hint}`, { cause });
}

function placeOf(error: unknown): string {
  const stack = String((error as Error | undefined)?.stack);
  for (const [, path, line] of stack.matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/gm)) {
    const file = path.startsWith('file:') ? fileURLToPath(path) : path;
    if (isTypeScript(file) && !isInstalled(file)) return ` (at ${shortPath(file)}:${line})`;
  }
  return '';
}

function findCore(projectDirectory: string): Record<string, string> {
  for (const { resolve } of [createRequire(join(projectDirectory, 'package.json')), require]) {
    try {
      return Object.fromEntries(CORE_ENTRY_POINTS.map((name) => [name, resolve(name)]));
    } catch (error) {
      if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  throw new CommandError('@holloway/core is not installed. Install it with: npm install @holloway/core');
}
