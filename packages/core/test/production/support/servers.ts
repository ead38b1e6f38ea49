import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type ConnectOptions, Holloway } from '@holloway/core';
import { mappers } from './bank';
import { type Daemon, freePort, locate, Yard } from './daemon';
import { rowsOf, type ServerKind } from './inspect';

export interface OwnServer {
  readonly daemon: Daemon;
  readonly port: number;
  /** The signal for an orderly shutdown that does not wait for clients. */
  readonly shutdown: NodeJS.Signals;
  /** A directory on PostgreSQL, a file on MariaDB and MySQL. */
  readonly socket: string;
  url(database?: string, port?: number): string;
}

export async function runOn(url: string, ...statements: string[]): Promise<any[]> {
  const orm = await Holloway.connect({ url, mappers: [] });
  try {
    let rows: any[] = [];
    for (const statement of statements) rows = await rowsOf(orm, statement);
    return rows;
  } finally {
    await orm.close();
  }
}

export async function createDatabase(server: OwnServer): Promise<string> {
  const name = `bank_${randomBytes(4).toString('hex')}`;
  await runOn(server.url(), `create database ${name}`);
  return name;
}

/** Returns a `connect` whose registries are closed after each test. */
export function connector() {
  const open: Holloway[] = [];
  afterEach(() => Promise.all(open.splice(0).map((orm) => orm.close())));
  return async (url: string, options: Partial<ConnectOptions> = {}) => {
    const orm = await Holloway.connect({ url, mappers, ...options });
    open.push(orm);
    return orm;
  };
}

async function runPostgres(yard: Yard, data: string, settings: readonly string[]): Promise<OwnServer> {
  const port = await freePort();
  const url = (database = 'postgres', at = port) => `postgres://postgres@127.0.0.1:${at}/${database}`;
  const all = [
    'listen_addresses=127.0.0.1',
    'fsync=off',
    'shared_buffers=32MB',
    'deadlock_timeout=100ms',
    ...settings,
  ];
  const daemon = yard.daemon({
    program: 'postgres',
    args: ['-D', data, '-p', `${port}`, '-k', yard.path(), ...all.flatMap((setting) => ['-c', setting])],
    probe: () => runOn(url()),
    hardStop: 'SIGQUIT',
  });
  await daemon.start();
  return { daemon, port, url, shutdown: 'SIGINT', socket: yard.path() };
}

export async function startPostgres(yard: Yard, settings: readonly string[] = []): Promise<OwnServer> {
  const data = yard.path('primary');
  await yard.run('initdb', '-D', data, '-U', 'postgres', '--no-sync', '--auth=trust', '--encoding=UTF8');
  writeFileSync(
    `${data}/pg_hba.conf`,
    `local all postgres trust
     host all,replication postgres 127.0.0.1/32 trust
     host all all 127.0.0.1/32 scram-sha-256\n`,
  );
  return runPostgres(yard, data, settings);
}

export async function startStandby(yard: Yard, primary: OwnServer, name: string): Promise<OwnServer> {
  const data = yard.path(name);
  await yard.run('pg_basebackup', '-d', primary.url(), '-D', data, '-R', '--checkpoint=fast', '--no-sync');
  return runPostgres(yard, data, []);
}

/** Everything but the addresses, the log-in and the pool mode is PgBouncer's default. */
export async function startPgBouncer(yard: Yard, server: OwnServer): Promise<OwnServer> {
  const port = await freePort();
  writeFileSync(yard.path('users.txt'), '"postgres" ""\n');
  writeFileSync(
    yard.path('pgbouncer.ini'),
    [
      '[databases]',
      `* = host=127.0.0.1 port=${server.port}`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      `unix_socket_dir = ${yard.path()}`,
      'auth_type = trust',
      `auth_file = ${yard.path('users.txt')}`,
      'pool_mode = transaction\n',
    ].join('\n'),
  );
  const url = (database?: string) => server.url(database, port);
  const daemon = yard.daemon({
    program: 'pgbouncer',
    args: [yard.path('pgbouncer.ini')],
    probe: () => runOn(url()),
    hardStop: 'SIGKILL',
  });
  await daemon.start();
  return { daemon, port, url, shutdown: 'SIGTERM', socket: yard.path() };
}

const SMALL_INNODB = [
  '--innodb-log-file-size=16M',
  '--innodb-buffer-pool-size=32M',
  '--innodb-flush-log-at-trx-commit=2',
];

function installMariadb(yard: Yard, data: string): Promise<void> {
  const access = ['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
  return yard.run(
    'mariadb-install-db',
    '--no-defaults',
    `--datadir=${data}`,
    `--tmpdir=${yard.path()}`,
    ...access,
    ...SMALL_INNODB,
  );
}

async function runMysqlFamily(
  yard: Yard,
  program: string,
  data: string,
  settings: readonly string[],
  ready = 'select 1',
): Promise<OwnServer> {
  const port = await freePort();
  const socket = `${data}.sock`;
  const url = (database = 'mysql', at = port) => `mysql://root@127.0.0.1:${at}/${database}`;
  const daemon = yard.daemon({
    program,
    args: [
      ...['--no-defaults', `--datadir=${data}`, `--tmpdir=${yard.path()}`, `--socket=${socket}`],
      ...['--bind-address=127.0.0.1', `--port=${port}`, '--character-set-server=utf8mb4'],
      // The tests drop more connections than the server would put up with from one host.
      '--max-connect-errors=1000000',
      ...settings,
    ],
    probe: () => runOn(url(), ready),
    hardStop: 'SIGKILL',
  });
  await daemon.start();
  return { daemon, port, url, shutdown: 'SIGTERM', socket };
}

function runMariadb(
  yard: Yard,
  data: string,
  settings: readonly string[],
  ready?: string,
): Promise<OwnServer> {
  return runMysqlFamily(yard, 'mariadbd', data, ['--skip-name-resolve', ...SMALL_INNODB, ...settings], ready);
}

/** Oracle's MySQL 8.4, which is installed on first use. */
export async function startMysql(
  yard: Yard,
  settings: readonly string[] = [],
  name = 'mysql',
): Promise<OwnServer> {
  const script = join(__dirname, '../../../../../scripts/server-program.mjs');
  const mysqld = (await promisify(execFile)(process.execPath, [script, 'mysql-8.4', 'mysqld'])).stdout.trim();
  const data = yard.path(name);
  const small = [
    '--innodb-redo-log-capacity=16M',
    '--innodb-buffer-pool-size=32M',
    '--innodb-flush-log-at-trx-commit=2',
  ];
  await yard.run(mysqld, '--no-defaults', '--initialize-insecure', `--datadir=${data}`, ...small);
  return runMysqlFamily(yard, mysqld, data, [
    ...[
      '--collation-server=utf8mb4_0900_ai_ci',
      '--mysqlx=OFF',
      '--skip-log-bin',
      '--performance-schema=OFF',
    ],
    ...small,
    ...settings,
  ]);
}

export async function startMariadb(yard: Yard, settings: readonly string[] = []): Promise<OwnServer> {
  await installMariadb(yard, yard.path('mariadb'));
  return runMariadb(yard, yard.path('mariadb'), settings);
}

/** The first node founds the cluster, and the others copy its data as they join. */
export async function startGalera(yard: Yard, size: number): Promise<OwnServer[]> {
  locate('rsync');
  const provider = locate('libgalera_smm.so');
  const nodes: OwnServer[] = [];
  const members: string[] = [];
  for (let index = 0; index < size; index++) {
    const data = yard.path(`node${index}`);
    await (index === 0 ? installMariadb(yard, data) : yard.run('mkdir', data));
    const [group, catchUp] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
    const options = [
      `gmcast.listen_addr=tcp://${group}`,
      `ist.recv_addr=${catchUp}`,
      `ist.recv_bind=${catchUp}`,
      'gcache.size=16M',
      // A busy machine must not look like a partition.
      'evs.suspect_timeout=PT60S',
      'evs.inactive_timeout=PT90S',
      'evs.install_timeout=PT60S',
    ];
    const settings = [
      ...[
        '--wsrep-on',
        `--wsrep-provider=${provider}`,
        '--binlog-format=row',
        '--innodb-autoinc-lock-mode=2',
      ],
      `--wsrep-cluster-address=gcomm://${members.join(',')}`,
      `--wsrep-node-address=${group}`,
      `--wsrep-provider-options=${options.join(';')}`,
      '--wsrep-sst-method=rsync',
      `--wsrep-sst-receive-address=127.0.0.1:${await freePort()}`,
      '--wsrep-sync-wait=1',
    ];
    nodes.push(await runMariadb(yard, data, settings, 'select count(*) from db'));
    members.push(group);
  }
  return nodes;
}

/** Runs a suite on a PostgreSQL and on a MariaDB of its own. */
export function describeEachOwnServer(
  title: string,
  suite: (kind: ServerKind, server: () => OwnServer) => void,
): void {
  describe.each(['postgres', 'mysql'] as const)(`${title} (%s)`, (kind) => {
    const yard = new Yard();
    let server: OwnServer;
    beforeAll(async () => {
      server = await (kind === 'postgres' ? startPostgres(yard) : startMariadb(yard));
    });
    suite(kind, () => server);
  });
}
