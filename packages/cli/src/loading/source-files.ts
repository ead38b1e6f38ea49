import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { CommandError } from '../errors';
import { shortPath } from '../text';

export type ModuleFormat = 'module' | 'commonjs';

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx'];

/** What a config or a seed file may end in, in order of preference. */
export const SCRIPT_EXTENSIONS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];
export const CONFIG_FILES = SCRIPT_EXTENSIONS.map((type) => `holloway.config.${type}`);

export function isDeclaration(file: string): boolean {
  return /\.d\.[cm]?ts$/.test(file);
}

export function isTypeScript(file: string): boolean {
  return TYPESCRIPT_EXTENSIONS.some((extension) => file.endsWith(extension)) && !isDeclaration(file);
}

export function isInstalled(file: string): boolean {
  return file.replaceAll(sep, '/').includes('/node_modules/');
}

/** The first of `names` that exists in the directory, or else in the nearest one above it. */
export function findUp(directory: string, names: readonly string[]): string | undefined {
  const found = names.map((name) => join(directory, name)).find((file) => existsSync(file));
  return found ?? (dirname(directory) === directory ? undefined : findUp(dirname(directory), names));
}

/** What Node takes a file for, by its extension or its package's `type`. */
export function declaredFormat(file: string): ModuleFormat {
  if (/\.m[jt]s$/.test(file)) return 'module';
  if (/\.c[jt]s$/.test(file)) return 'commonjs';
  const manifest = findUp(dirname(file), ['package.json']);
  return manifest && readManifest(manifest).type === 'module' ? 'module' : 'commonjs';
}

export function readManifest(file: string): { readonly type?: string; readonly version?: string } {
  return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as object;
}

/** Read as UTF-8, text in a legacy code page would reach the database with its accents replaced. */
export function checkEncoding(file: string): void {
  if (!isUtf8(readFileSync(file)))
    throw new CommandError(`${shortPath(file)} is not UTF-8. Save it as UTF-8.`);
}
