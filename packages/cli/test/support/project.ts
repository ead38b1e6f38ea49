import { execFile } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import LEGACY_DECORATORS from '@test/user-compiler-options.json';

export { LEGACY_DECORATORS };

export const ROOT = resolve(__dirname, '../../../..');
export const BIN = join(ROOT, 'packages/cli/bin/holloway.js');
const TSC = process.env.TEST_TSC ?? require.resolve('typescript/bin/tsc');

export type Files = Record<string, string | Buffer | object>;

export interface Outcome {
  code: number;
  stdout: string;
  stderr: string;
}

const directories: string[] = [];

afterAll(() => {
  for (const directory of directories) rmSync(directory, { recursive: true, force: true });
});

/** A user's project in a temporary directory, with the built packages linked into it. */
export class Project {
  readonly directory = realpathSync(mkdtempSync(join(tmpdir(), 'holloway cli #')));
  env: Record<string, string> = {};
  /** On a busy machine any step may be slow enough to say so. */
  keepsHeartbeat = false;

  constructor(files: Files = {}) {
    directories.push(this.directory);
    this.link('@types/node', join(ROOT, 'node_modules/@types/node'));
    for (const name of ['core', 'decorators', 'cli'])
      this.link(`@holloway/${name}`, join(ROOT, 'packages', name));
    this.write({ 'package.json': {}, 'tsconfig.json': { compilerOptions: LEGACY_DECORATORS }, ...files });
  }

  path(name: string) {
    return join(this.directory, name);
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      const raw = typeof content === 'string' || Buffer.isBuffer(content);
      writeFileSync(this.path(name), raw ? content : JSON.stringify(content));
    }
  }

  read(name: string) {
    return readFileSync(this.path(name), 'utf8');
  }

  list(name: string) {
    return readdirSync(this.path(name)).sort();
  }

  holloway(...args: string[]) {
    return this.node([BIN, ...args]);
  }

  /** Runs a command that must succeed, and gives its standard output. */
  async output(...args: string[]) {
    return succeeded(await this.holloway(...args));
  }

  async tsc(...args: string[]) {
    succeeded(await this.node([TSC, '--outDir', 'dist', '--rootDir', '.', ...args]));
  }

  node(args: string[], cwd = '.') {
    const env = { ...process.env, DATABASE_URL: undefined, ...this.env };
    return new Promise<Outcome>((done) => {
      execFile(process.execPath, args, { cwd: this.path(cwd), env }, (error, stdout, stderr) =>
        done({
          code: error ? Number(error.code ?? -1) : 0,
          stdout,
          stderr: this.keepsHeartbeat ? stderr : stderr.replace(/^Still .*\n/gm, ''),
        }),
      );
    });
  }

  private link(name: string, target: string) {
    mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
    symlinkSync(target, this.path(`node_modules/${name}`), 'junction');
  }
}

export function succeeded(outcome: Outcome) {
  if (outcome.code !== 0) throw new Error(`Exit code ${outcome.code}:\n${outcome.stdout}${outcome.stderr}`);
  return outcome.stdout;
}

/** The command failed with this code, and with one line of explanation. */
export function expectOneLineError(outcome: Outcome, message: RegExp, code = 1) {
  expect(outcome.stderr).toMatch(/^error: [^\n]+\n$/);
  expect(outcome.stderr).toMatch(message);
  expect(outcome.code).toBe(code);
}
