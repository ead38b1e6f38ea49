// Starts throwaway servers on loopback. Their data need not survive, so none of them waits for a disk.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { programOf, SERVERS } from './programs.mjs';

const NOBODY = 65534;
const LONGEST_START_MS = 180_000;
const MEMORY_FOLDER = '/dev/shm';
const ROOM_NEEDED = 4 * 2 ** 30;

// PostgreSQL refuses to run as root.
const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
const locale = process.platform === 'linux' ? 'C.UTF-8' : 'en_US.UTF-8';

const PRODUCTS = {
  postgres: (folder) => ({
    prepare: [
      'initdb',
      '-D',
      `${folder}/data`,
      '-U',
      'postgres',
      '--no-sync',
      '--auth=trust',
      '--encoding=UTF8',
    ],
    serve: (port) => [
      ...['postgres', '-D', `${folder}/data`, '-k', folder, '-h', '127.0.0.1', '-p', `${port}`],
      ...['--fsync=off', '--full-page-writes=off', '--max-wal-size=256MB', '--max-connections=200'],
    ],
    ready: /ready to accept connections/,
    url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
    stopSignal: 'SIGQUIT',
  }),
  mariadb: (folder) => ({
    ...mysqlFamily(folder, 'mariadbd', ['--collation-server=utf8mb4_general_ci']),
    prepare: [
      ...['mariadb-install-db', ...mysqlFolders(folder)],
      ...['--auth-root-authentication-method=normal', '--skip-test-db'],
    ],
  }),
  mysql: (folder) => ({
    // conda-forge's builds have other default collations than Oracle's own.
    ...mysqlFamily(folder, 'mysqld', [
      '--collation-server=utf8mb4_0900_ai_ci',
      '--mysqlx=OFF',
      '--skip-log-bin',
    ]),
    prepare: ['mysqld', ...mysqlFolders(folder), '--initialize-insecure'],
  }),
};

const mysqlFolders = (folder) => ['--no-defaults', `--datadir=${folder}/data`, `--tmpdir=${folder}`];

function mysqlFamily(folder, program, settings) {
  writeFileSync(`${folder}/init.sql`, 'create database test;\n');
  return {
    serve: (port) => [
      ...[program, ...mysqlFolders(folder), `--socket=${folder}/socket`, `--init-file=${folder}/init.sql`],
      ...['--bind-address=127.0.0.1', `--port=${port}`, '--character-set-server=utf8mb4', ...settings],
      ...['--innodb-flush-log-at-trx-commit=0', '--skip-innodb-doublewrite', '--performance-schema=OFF'],
      // Some tests drop connections on purpose, which must not get the host blocked.
      ...['--max-connections=400', '--max-connect-errors=1000000'],
    ],
    ready: /ready for connections/,
    url: (port) => `mysql://root@127.0.0.1:${port}/test`,
    stopSignal: 'SIGKILL',
  };
}

/** Returns the server's URL. `onExit` is given each thing that must be done to clean up after it. */
export async function startServer(name, onExit) {
  const folder = mkdtempSync(join(fastestFolder(), `holloway-${name}-`));
  onExit(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  if (user) chownSync(folder, user.uid, user.gid);
  const { prepare, serve, ready, url, stopSignal } = PRODUCTS[SERVERS[name].product](folder);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: locale } };
  await promisify(execFile)(programOf(name, prepare[0]), prepare.slice(1), options);

  const port = await freePort();
  const [program, ...args] = serve(port);
  const logPath = join(folder, 'log');
  const log = openSync(logPath, 'w');
  const server = spawn(programOf(name, program), args, { ...options, stdio: ['ignore', log, log] });
  closeSync(log);
  const exited = once(server, 'exit');
  const hasEnded = () => server.exitCode !== null || server.signalCode !== null;
  const logText = () => readFileSync(logPath, 'utf8');
  onExit(async () => {
    if (hasEnded()) console.error(`${name} ended early:\n${logText().slice(-4000)}`);
    server.kill(stopSignal);
    await exited;
  });

  const deadline = Date.now() + LONGEST_START_MS;
  while (!ready.test(logText())) {
    if (hasEnded() || Date.now() > deadline) throw new Error(`${name} did not start.`);
    await delay(50);
  }
  return url(port);
}

function fastestFolder() {
  try {
    const { bavail, bsize } = statfsSync(MEMORY_FOLDER);
    return bavail * bsize >= ROOM_NEEDED ? MEMORY_FOLDER : tmpdir();
  } catch {
    return tmpdir();
  }
}

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await promisify(listener.close).call(listener);
  return port;
}
