import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { ConnectOptions } from '@holloway/core';
import { KEY_PASSWORD, makeCertificates } from '../../production/support/certificates';
import { Yard } from '../../production/support/daemon';
import { connector, type OwnServer, runOn, startPostgres } from '../../production/support/servers';
import { until } from '../../production/support/waiting';
import { baselineOf } from '../generated-migration';

const PASSWORD = "it's p@ss";

describe("a baseline's pg_dump", () => {
  const yard = new Yard();
  const connect = connector();
  const environment = { ...process.env };
  let server: OwnServer;
  const url = (query: string, user = 'app') =>
    `postgres://${user}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${server.port}/postgres?${query}`;
  const trusting = () => `sslrootcert=${yard.path('authority.pem')}`;

  beforeAll(async () => {
    await makeCertificates(yard);
    const files = { ca: 'authority.pem', cert: 'server.pem', key: 'server.key' };
    server = await startPostgres(yard, [
      'ssl=on',
      ...Object.entries(files).map(([name, file]) => `ssl_${name}_file=${yard.path(file)}`),
    ]);
    await runOn(
      server.url(),
      'create table notes (n int)',
      ...['app', 'client'].map((user) => `create user ${user} superuser password $$${PASSWORD}$$`),
      `create user member noinherit in role app password $$${PASSWORD}$$`,
    );
    writeFileSync(
      yard.path('primary', 'pg_hba.conf'),
      'hostssl all client 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 scram-sha-256\n',
    );
    await runOn(server.url(), 'select pg_reload_conf()');
    await until('TLS is required', () =>
      runOn(url('sslmode=disable')).then(
        () => false,
        () => true,
      ),
    );

    // It notes how it was called, and then runs the real one.
    const real = execFileSync('sh', ['-c', 'command -v pg_dump'], { encoding: 'utf8' }).trim();
    mkdirSync(yard.path('bin'));
    const script = `#!/bin/sh\necho "$PGSSLMODE $PGCHANNELBINDING $*" > '${yard.path('call')}'\nexec '${real}' "$@"\n`;
    writeFileSync(yard.path('bin', 'pg_dump'), script, { mode: 0o755 });
    Object.assign(process.env, { PATH: `${yard.path('bin')}:${process.env.PATH}`, PGSERVICE: 'another' });
  }, 300_000);
  afterAll(() => void (process.env = environment));

  async function callFor(address: string, options: Partial<ConnectOptions> = {}) {
    const { source } = await baselineOf(await connect(address, { mappers: [], ...options }));
    expect(source).toContain('CREATE TABLE public.notes');
    const call = readFileSync(yard.path('call'), 'utf8');
    expect(call).not.toMatch(/p@ss|p%40ss|127\.0\.0\.1/);
    return call;
  }

  it("has the URL's protection, and no password on its command line", async () => {
    expect(await callFor(url('sslmode=require'))).toMatch(/^require {2}--/);
    expect(await callFor(url(`sslmode=require&${trusting()}`))).toMatch(/^verify-ca /);
    expect(await callFor(url(`sslmode=verify-full&channel_binding=require&${trusting()}`))).toMatch(
      /^verify-full require /,
    );
  });

  it('has what the options add: a password function, a role, and a client certificate with a locked key', async () => {
    const member = url('sslmode=require', 'member').replace(/:it.*?@/, '@');
    expect(await callFor(member, { password: () => PASSWORD, sessionSql: ['set role app'] })).toContain(
      '--role=app',
    );
    const [ca, cert, key] = ['authority.pem', 'client.pem', 'locked.key'].map((file) =>
      readFileSync(yard.path(file)),
    );
    const ssl = { ca, cert, key, passphrase: KEY_PASSWORD };
    expect(await callFor(url('', 'client'), { driverOptions: { ssl } })).toMatch(/^verify-full /);
  });

  it('is not run without a check that only Node can make', async () => {
    const ssl = { checkServerIdentity: (_host: string, _certificate: object) => undefined };
    await expect(callFor(url(trusting()), { driverOptions: { ssl } })).rejects.toThrow(
      /`checkServerIdentity`/,
    );
  });
});
