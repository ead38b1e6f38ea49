import { dirname, resolve } from 'node:path';
import ts from 'typescript';
import { CommandError } from '../errors';
import { shortPath } from '../text';
import { findUp, isDeclaration, readManifest } from './source-files';

/** What a tsconfig.json says, with the defaults of the project's own TypeScript filled in. */
export interface Settings {
  readonly options: ts.CompilerOptions;
  /** The project's own .d.ts files, which may hold global types. */
  readonly declarations: readonly string[];
}

interface Tsconfig extends Settings {
  readonly files: ReadonlySet<string>;
  readonly references: readonly string[];
}

// Options and values that only a newer TypeScript knows, and a project that lists no files.
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);
const NO_TSCONFIG: Settings = { options: { strict: true }, declarations: [] };
const parsed = new Map<string, Tsconfig>();

/** From the nearest tsconfig.json, or from the project it references that holds the file. */
export function settingsFor(file: string, chosen: string | undefined): Settings {
  const path = chosen ?? findUp(dirname(file), ['tsconfig.json']);
  if (!path) return NO_TSCONFIG;
  const nearest = readTsconfig(path);
  if (nearest.files.has(file)) return nearest;
  const referenced = nearest.references.map(readTsconfig);
  // A file that no project lists, as a config file often is, borrows the first one's path aliases.
  const fallback = nearest.files.size === 0 ? referenced[0] : undefined;
  return referenced.find(({ files }) => files.has(file)) ?? fallback ?? nearest;
}

export function describeDiagnostic({ file, start, messageText }: ts.Diagnostic): string {
  const message = ts.flattenDiagnosticMessageText(messageText, ' ');
  if (!file || start === undefined) return message;
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  return `${shortPath(file.fileName)}:${line + 1}:${character + 1}: ${message}`;
}

function readTsconfig(path: string): Tsconfig {
  const known = parsed.get(path);
  if (known) return known;
  const refuse = (diagnostic: ts.Diagnostic): never => {
    throw new CommandError(`${shortPath(path)} cannot be used: ${describeDiagnostic(diagnostic)}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse };
  const result = ts.getParsedCommandLineOfConfigFile(path, undefined, host) as ts.ParsedCommandLine;
  const problem = ts.getConfigFileParsingDiagnostics(result).find(({ code }) => !HARMLESS.has(code));
  if (problem) refuse(problem);
  const tsconfig = {
    options: { ...defaultsOfOwnCompiler(path), ...result.options },
    declarations: result.fileNames.filter(isDeclaration),
    files: new Set(result.fileNames.map((file) => resolve(file))),
    references: (result.projectReferences ?? []).map((reference) =>
      resolve(ts.resolveProjectReferencePath(reference)),
    ),
  };
  parsed.set(path, tsconfig);
  return tsconfig;
}

/** TypeScript 6 turned `strict` on, which changes the type that `string | null` is recorded as. */
function defaultsOfOwnCompiler(tsconfig: string): ts.CompilerOptions {
  // Not through `require`, whose hook would come back here for the same tsconfig.
  const manifest = findUp(dirname(tsconfig), ['node_modules/typescript/package.json']);
  const major = Number.parseInt(manifest ? (readManifest(manifest).version ?? '') : '', 10);
  return major >= 6 ? { strict: true, esModuleInterop: true } : {};
}
