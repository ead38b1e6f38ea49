import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inspect } from 'node:util';
import { helpFor } from './command-line/help';
import { parseCommandLine } from './command-line/parse';
import type * as commands from './commands/run-command';
import { loadDotenv } from './dotenv';
import { codeOf, CommandError, messageOf, UsageError } from './errors';
import { Loader } from './loading/loader';
import { CONFIG_FILES, findUp } from './loading/source-files';
import { note, print, printWarnings } from './output';

/** These are documented, so scripts rely on them. */
const EXIT = { ok: 0, failed: 1, usage: 2 };

/** Runs the command line and ends the process, whatever the user's files have left open. */
export async function main(): Promise<void> {
  const args = process.argv.slice(2);
  const streams = [process.stdout, process.stderr];
  // A reader such as `head` may leave early; a migration must still run to its end.
  for (const stream of streams) {
    stream.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
  // Node would otherwise exit with 0 when a promise in the user's code can never settle.
  process.once('beforeExit', () => {
    note(
      'error: The command stopped early, because a config or a migration awaits something that never ends.',
    );
    process.exitCode = EXIT.failed;
  });
  printWarnings();
  const code = await run(args).then(
    () => EXIT.ok,
    (error: unknown) => report(error, args.includes('--verbose')),
  );
  await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))));
  process.exit(code);
}

async function run(args: string[]): Promise<void> {
  const request = parseCommandLine(args);
  if (request.kind !== 'command') {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { version } = require('../package.json') as { version: string };
    print(request.kind === 'help' ? helpFor(request.topic) : version);
    return;
  }
  const { command, argument, flags } = request;
  const dotenvFile = givenFile('--dotenv', flags.dotenv);
  if (dotenvFile) loadDotenv(dotenvFile);
  const configFile = givenFile('--config', flags.config) ?? findUp(process.cwd(), CONFIG_FILES);
  const projectDirectory = configFile ? dirname(configFile) : process.cwd();
  const loader = new Loader(projectDirectory, givenFile('--tsconfig', flags.tsconfig));
  // The commands import core, so they are loaded only once the loader has chosen its copy.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { runCommand } = require('./commands/run-command') as typeof commands;
  return runCommand(command, { argument, flags, configFile, loader });
}

function givenFile(option: string, path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return resolve(path);
  throw new CommandError(`${option} names ${path}, but there is no such file.`);
}

function report(thrown: unknown, verbose: boolean): number {
  // Core wraps a migration that would not load in advice for those who run it without this command.
  const cause = (thrown as Error | undefined)?.cause;
  const error = cause instanceof CommandError ? cause : thrown;
  const expected = error instanceof CommandError || codeOf(error) !== undefined;
  const text = `error: ${messageOf(error)}${expected || verbose ? '' : ' (--verbose shows where)'}`;
  // A change that failed part-way lists what was applied, a statement to a line.
  for (const line of codeOf(error) === 'SCHEMA_FAILED' ? text.split('\n') : [text]) note(line);
  if (verbose) process.stderr.write(`${inspect(error, { depth: 4 })}\n`);
  return error instanceof UsageError ? EXIT.usage : EXIT.failed;
}
