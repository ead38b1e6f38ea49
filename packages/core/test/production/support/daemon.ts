import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, isAbsolute, join } from 'node:path';
import { promisify } from 'node:util';
import { until } from './waiting';

const NOBODY = 65534;
const POSTGRES = '/usr/lib/postgresql';

/** PostgreSQL and PgBouncer refuse to run as root. */
const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

export function locate(name: string): string {
  if (isAbsolute(name)) return name;
  const versions = existsSync(POSTGRES) ? readdirSync(POSTGRES).sort((a, b) => Number(b) - Number(a)) : [];
  const found = [
    ...versions.map((version) => join(POSTGRES, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    '/usr/lib/galera',
  ]
    .map((directory) => join(directory, name))
    .find((path) => existsSync(path));
  if (!found) throw new Error(`The cluster tests need ${name}. Install it with .ci/system-packages.`);
  return found;
}

const handedOut = new Set<number>();

/** Below the range that outgoing connections draw on, so that none takes the port while its server is down. */
export async function freePort(): Promise<number> {
  const port = randomInt(20_000, 32_000);
  const server = createServer();
  const free = await new Promise<boolean>((resolve) => {
    server
      .on('error', () => resolve(false))
      .listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
  if (!free || handedOut.has(port)) return freePort();
  handedOut.add(port);
  return port;
}

/** A temporary directory and the servers that run in it. All are gone after the suite that made it. */
export class Yard {
  readonly #daemons: Daemon[] = [];
  #directory: string | undefined;

  constructor() {
    afterAll(async () => {
      await Promise.all(this.#daemons.map((daemon) => daemon.stop(daemon.hardStop)));
      if (this.#directory) rmSync(this.#directory, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  path(...parts: string[]): string {
    if (!this.#directory) {
      this.#directory = mkdtempSync(join(tmpdir(), 'holloway-cluster-'));
      if (user) chownSync(this.#directory, user.uid, user.gid);
    }
    return join(this.#directory, ...parts);
  }

  get spawnOptions() {
    return { ...user, cwd: this.path(), env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', LC_ALL: 'C.UTF-8' } };
  }

  async run(program: string, ...args: string[]): Promise<void> {
    await promisify(execFile)(locate(program), args, this.spawnOptions);
  }

  daemon(settings: DaemonSettings): Daemon {
    const daemon = new Daemon(this, this.path(`${this.#daemons.length}.log`), settings);
    this.#daemons.push(daemon);
    return daemon;
  }
}

interface DaemonSettings {
  readonly program: string;
  readonly args: readonly string[];
  /** Rejects until the server is ready. */
  readonly probe: () => Promise<unknown>;
  /** The signal that ends it at once, as a crash would. */
  readonly hardStop: NodeJS.Signals;
}

export class Daemon {
  #child: ChildProcess | undefined;

  constructor(
    private readonly yard: Yard,
    private readonly log: string,
    private readonly settings: DaemonSettings,
  ) {}

  get hardStop(): NodeJS.Signals {
    return this.settings.hardStop;
  }

  get running(): boolean {
    return this.#child?.pid !== undefined && this.#child.exitCode === null && this.#child.signalCode === null;
  }

  async start(): Promise<void> {
    const { program, args, probe, hardStop } = this.settings;
    if (this.running) return;
    const log = openSync(this.log, 'a');
    // The kernel ends the server if the test process dies without cleaning up.
    this.#child = spawn(locate('setpriv'), ['--pdeathsig', hardStop, locate(program), ...args], {
      ...this.yard.spawnOptions,
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    let refusal: unknown;
    try {
      await until(`${program} answers`, () => {
        if (!this.running) throw new Error(`${program} exited.`);
        return probe().then(
          () => true,
          (error) => void (refusal = error),
        );
      });
    } catch (error) {
      throw new Error(
        `${error}\n${refusal}\n${readFileSync(this.log, 'utf8')
          .replace(/^.*Aborted connection.*\n/gm, '')
          .slice(-4000)}`,
        { cause: error },
      );
    }
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    if (this.running) this.#child?.kill(signal);
    await until(`${this.settings.program} has exited`, () => !this.running);
  }
}
