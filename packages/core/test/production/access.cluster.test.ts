import { readFileSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { ConnectionError, type Holloway, InvalidQueryError, sql } from '@holloway/core';
import { createTestOrm } from '@holloway/testing';
import { warningsOf } from '@test/warnings';
import { Account, mappers } from './support/bank';
import { KEY_PASSWORD, makeCertificates } from './support/certificates';
import { Yard } from './support/daemon';
import { rowsOf, valueOf } from './support/inspect';
import { relays } from './support/proxy';
import { connector, type OwnServer, runOn, startMariadb, startPostgres } from './support/servers';
import { barrier, failureOf, gate, times, until } from './support/waiting';

const PASSWORD = 'p@ss:w/o?r#d %é&=+';
const ENCODED = encodeURIComponent(PASSWORD);

describe.each(['postgres', 'mysql'] as const)('reaching a server (%s)', (kind) => {
  const yard = new Yard();
  const connect = connector();
  const postgres = kind === 'postgres';
  const database = postgres ? 'postgres' : 'information_schema';
  let server: OwnServer;

  const relayTo = relays();

  beforeAll(async () => {
    await makeCertificates(yard);
    const [ca, cert, key] = ['authority.pem', 'server.pem', 'server.key'].map((file) => yard.path(file));
    server = postgres
      ? await startPostgres(yard, [
          'ssl=on',
          `ssl_ca_file=${ca}`,
          `ssl_cert_file=${cert}`,
          `ssl_key_file=${key}`,
        ])
      : await startMariadb(yard, [
          `--ssl-ca=${ca}`,
          `--ssl-cert=${cert}`,
          `--ssl-key=${key}`,
          '--skip-character-set-client-handshake',
          '--character-set-server=latin1',
          '--max-allowed-packet=1M',
        ]);
    await runOn(
      server.url(),
      ...(postgres
        ? [
            ...['"app@site"', 'cleartext', 'rotating createdb', 'limited connection limit 2'].map(
              (user) => `create user ${user} password '${PASSWORD}'`,
            ),
            "set password_encryption = 'md5'",
            `create user hashed password '${PASSWORD}'`,
          ]
        : [
            `create user 'app@site'@'%' identified by '${PASSWORD}'`,
            "create user 'certified'@'%' require x509",
            `grant all on *.* to rotating identified by '${PASSWORD}'`,
            `create user limited identified by '${PASSWORD}' with max_user_connections 2`,
          ]),
    );
    if (!postgres) return;
    const rules = yard.path('primary', 'pg_hba.conf');
    const weaker = 'host all cleartext 127.0.0.1/32 password\nhost all hashed 127.0.0.1/32 md5\n';
    writeFileSync(rules, weaker + readFileSync(rules, 'utf8'));
    await runOn(server.url(), 'select pg_reload_conf()');
    await until('the rules apply', () =>
      runOn(url('', { user: 'hashed' })).then(
        () => true,
        () => false,
      ),
    );
  }, 300_000);

  const url = (
    query = '',
    {
      scheme = kind as string,
      host = '127.0.0.1',
      user = 'app%40site',
      password = ENCODED,
      port = server.port,
    } = {},
  ) => `${scheme}://${user}:${password}@${host}:${port}/${database}${query && `?${query}`}`;
  const trusting = (name: string) => `sslrootcert=${yard.path(`${name}.pem`)}`;
  const encrypted = async (orm: Holloway) =>
    postgres
      ? valueOf(orm, 'select ssl from pg_stat_ssl where pid = pg_backend_pid()')
      : (await rowsOf(orm, "show status like 'Ssl_cipher'"))[0].Value !== '';

  test('takes each spelling of the scheme, with an encoded user and password', async () => {
    for (const scheme of postgres ? ['postgres', 'postgresql'] : ['mysql', 'mariadb', 'mysql2']) {
      expect(await valueOf(await connect(url('', { scheme })), 'select current_user')).toMatch(/^app@site/);
    }
  });

  test('takes a socket as a parameter or as an encoded host', async () => {
    const [socket, port] = [server.socket, server.port];
    const urls = postgres
      ? [
          `postgres://postgres@/postgres?host=${socket}&port=${port}`,
          `postgres://postgres@${encodeURIComponent(socket)}:${port}/postgres`,
        ]
      : [`mysql://root@/mysql?socket=${socket}`, `mysql://root@${encodeURIComponent(socket)}/mysql`];

    for (const address of urls) {
      const client = postgres
        ? "select coalesce(host(inet_client_addr()), 'root@localhost')"
        : 'select user()';
      expect(await valueOf(await connect(address), client)).toBe('root@localhost');
    }
  });

  test('reports a wrong password without it', async () => {
    const failure = await failureOf(connect(url('', { password: `wrong-${ENCODED}` })));

    expect(failure).toBeInstanceOf(ConnectionError);
    expect(failure.message).toMatch(/authentication failed|Access denied/);
    for (const secret of [PASSWORD, ENCODED])
      expect(inspect(failure, { depth: null, showHidden: true })).not.toContain(secret);
  });

  test.each([
    ['', false],
    ['sslmode=disable', false],
    ['sslmode=prefer', true],
    ['sslmode=require', true],
    ['ssl-mode=REQUIRED', true],
  ])('with "%s", encryption is %s', async (query, expected) => {
    expect(await encrypted(await connect(url(query)))).toBe(expected);
  });

  test('verify-ca checks the authority, and verify-full the host as well', async () => {
    const otherName = { host: 'localhost' };
    expect(await encrypted(await connect(url(`sslmode=verify-full&${trusting('authority')}`)))).toBe(true);
    expect(await encrypted(await connect(url(`sslmode=verify-ca&${trusting('authority')}`, otherName)))).toBe(
      true,
    );

    for (const refused of [
      url(`sslmode=verify-full&${trusting('authority')}`, otherName),
      url(`sslmode=verify-full&${trusting('stranger')}`),
      url(`sslmode=verify-ca&${trusting('stranger')}`),
      url(`sslmode=require&${trusting('stranger')}`),
      url('sslmode=verify-full'),
      url('ssl=true'),
      url('sslrootcert=system'),
      url('sslmode=require&sslrootcert=system'),
      url('sslmode=require&sslaccept=strict'),
      url(`sslmode=prefer&${trusting('stranger')}`),
      url(`sslmode=require&sslcert=${yard.path('stranger.pem')}`),
      url(`sslmode=require&sslaccept=strict&sslcert=${yard.path('authority.pem')}`, otherName),
      url(`${trusting('authority')}&sslcrl=${yard.path('revoked.crl')}`),
    ]) {
      expect(await failureOf(connect(refused))).toMatchObject({
        name: 'ConnectionError',
        message: expect.stringMatching(/cert/i),
      });
    }
  });

  test("takes Prisma's sslcert as the authority, and a list that does not revoke the server", async () => {
    for (const query of [
      `sslaccept=strict&sslcert=${yard.path('authority.pem')}`,
      `${trusting('authority')}&sslcrl=${yard.path('empty.crl')}`,
    ])
      expect(await encrypted(await connect(url(query)))).toBe(true);
  });

  describe('driverOptions.ssl', () => {
    const ca = () => readFileSync(yard.path('authority.pem'));
    const withSsl = (address: string, ssl: unknown) => connect(address, { driverOptions: { ssl } });

    test("adds to the URL's settings, and takes none away", async () => {
      const otherHost = url('sslmode=verify-full', { host: 'localhost' });
      const warnings = await warningsOf(async () => {
        expect(await encrypted(await withSsl(url('sslmode=verify-full'), { ca: ca() }))).toBe(true);
        expect(await encrypted(await withSsl(url(trusting('authority')), { minVersion: 'TLSv1.3' }))).toBe(
          true,
        );
        expect(await encrypted(await withSsl(url('sslmode=require'), undefined))).toBe(true);
        await expect(withSsl(otherHost, { ca: ca() })).rejects.toThrow(/cert/i);
        await expect(withSsl(url('sslmode=require'), {})).rejects.toThrow(/cert/i);
      });

      expect(warnings).toEqual([]);
    });

    test('wins where it is explicitly weaker, with a warning', async () => {
      const weaker = [
        false,
        { rejectUnauthorized: false },
        ...(postgres ? [] : [{ ca: ca(), verifyIdentity: false }]),
      ];
      for (const ssl of weaker) {
        const warnings = await warningsOf(async () => {
          const orm = await withSsl(url('sslmode=verify-full', { host: 'localhost' }), ssl);
          expect(await encrypted(orm)).toBe(ssl !== false);
        });
        expect(warnings).toMatchObject([{ code: 'HOLLOWAY_TLS_WEAKENED' }]);
      }
    });
  });

  test.each([
    'sslcert=@client.pem&sslkey=@client.key',
    `ssl-cert=@client.pem&ssl-key=@locked.key&sslpassword=${KEY_PASSWORD}`,
    `sslidentity=@client.p12&sslpassword=${KEY_PASSWORD}`,
  ])('presents the client certificate of %s', async (files) => {
    const query = `sslmode=require&${files.replaceAll('@', `${yard.path()}/`)}`;
    const orm = await connect(postgres ? url(query) : `mysql://certified@127.0.0.1:${server.port}/?${query}`);

    const who = postgres
      ? 'select client_dn from pg_stat_ssl where pid = pg_backend_pid()'
      : 'select current_user';
    expect(await valueOf(orm, who)).toBe(postgres ? '/CN=client' : 'certified@%');
  });

  const sleep = `select ${postgres ? 'pg_sleep' : 'sleep'}(600)`;

  test('a timeout cancels over TLS, and keeps the connection', async () => {
    const relay = await relayTo(server.port);
    const orm = await connect(url(trusting('authority'), { port: relay.port }), { statementTimeoutMs: 300 });
    const own = `select ${postgres ? 'pg_backend_pid' : 'connection_id'}()`;
    const session = await valueOf(orm, own);

    expect((await failureOf(rowsOf(orm, sleep))).name).toBe('QueryTimeoutError');

    expect(await valueOf(orm, own)).toBe(session);
    // Each began by asking for TLS.
    const starts = relay.greetings.map((bytes) => bytes.toString('hex', 0, 8));
    expect(starts).toEqual([starts[0], starts[0]]);
  });

  test('a password function is asked for each connection: to replicas, to cancel, and for a test database', async () => {
    let secret = PASSWORD;
    const password = jest.fn(async (_server: object) => secret);
    const address = url('', { user: 'rotating', password: 'outdated' });
    const relay = await relayTo(server.port);
    const orm = await createTestOrm({
      url: address,
      password,
      replicas: [url('', { user: 'rotating', password: '', port: relay.port })],
      statementTimeoutMs: 1500,
      mappers,
    });
    try {
      secret = 'rotated';
      await runOn(server.url(), `alter user rotating ${postgres ? 'password' : 'identified by'} '${secret}'`);
      password.mockClear();

      expect(await warningsOf(() => orm.getMapper(Account).count())).toEqual([]);
      expect((await failureOf(rowsOf(orm, sleep))).name).toBe('QueryTimeoutError');

      // PostgreSQL's cancel request needs no log-in.
      expect(password.mock.calls).toEqual(
        (postgres ? [relay.port] : [relay.port, server.port]).map((port) => [
          { host: '127.0.0.1', port, user: 'rotating' },
        ]),
      );
    } finally {
      await orm.close();
    }
  });

  test('callers wait for the connections that a user is limited to', async () => {
    const limited = url('', { user: 'limited' });
    const orm = await connect(limited, { mappers: [], pool: { acquireTimeoutMs: 60_000 } });
    const pause = `select ${postgres ? 'pg_sleep' : 'sleep'}(0.02)`;

    expect(await Promise.all(times(30, () => rowsOf(orm, pause)))).toHaveLength(30);

    // One that has no connection to wait for fails at once.
    const [bothHeld, done] = [barrier(3), gate()];
    const held = times(2, () => orm.transaction(() => bothHeld().then(() => done.opened)));
    await bothHeld();
    await expect(connect(limited, { mappers: [] })).rejects.toThrow(
      /too many connections|max_user_connections/,
    );
    done.open();
    await Promise.all(held);
  });

  if (postgres) {
    test.each([
      ['app%40site', 'channel_binding=require', undefined],
      ['app%40site', 'sslmode=require&channel_binding=prefer', undefined],
      ['cleartext', 'sslmode=require&channel_binding=prefer', undefined],
      ['cleartext', 'sslmode=require&channel_binding=require', /requires channel binding.*"password"/],
      ['hashed', 'sslmode=require&channel_binding=require', /requires channel binding.*"md5"/],
      ['postgres', 'sslmode=require&channel_binding=require', /without authentication/],
      ['app%40site', 'require_auth=scram-sha-256', undefined],
      ['hashed', 'require_auth=md5,scram-sha-256', undefined],
      ['postgres', 'require_auth=!password', undefined],
      ['cleartext', 'require_auth=!password', /"password".*require_auth/],
      ['app%40site', 'require_auth=none', /"scram-sha-256".*require_auth/],
      ['postgres', 'require_auth=scram-sha-256', /without authentication.*require_auth/],
    ])('%s with %s is refused for %s', async (user, query, refusal) => {
      const connecting = connect(url(query, { user }));

      if (refusal) await expect(connecting).rejects.toThrow(refusal);
      else expect(await encrypted(await connecting)).toBe(/sslmode|binding/.test(query));
    });

    test('sends no password by a method that the URL forbids', async () => {
      const relay = await relayTo(server.port);
      const send = (query: string) => connect(url(query, { user: 'cleartext', port: relay.port }));
      relay.cut(/p@ss/, 'before it arrives');

      await expect(send('require_auth=scram-sha-256')).rejects.toThrow(/require_auth/);

      // The relay cuts only once, so it has not seen the password before now.
      await until('the connection is closed', () => relay.connections === 0);
      await expect(send('')).rejects.toThrow(/terminated|ECONNRESET/);
    });

    test('sslnegotiation=direct starts with TLS, and is encrypted on any version', async () => {
      const relay = await relayTo(server.port);

      expect(await encrypted(await connect(url('sslnegotiation=direct', { port: relay.port })))).toBe(true);

      const TLS_HANDSHAKE = 0x16;
      expect(relay.greetings[0][0]).toBe(TLS_HANDSHAKE);
    });
    return;
  }

  test.each(['', 'set names utf8'])(
    "keeps text whole on a latin1 server with init_connect='%s'",
    async (setting) => {
      await runOn(server.url(), `set global init_connect = '${setting}'`);
      try {
        const { rows } = await sql`select ${'é語😀'} as é, char_length(${'é語😀'}) as letters`.execute(
          (await connect(url())).db,
        );

        expect(rows).toEqual([{ é: 'é語😀', letters: 3 }]);
      } finally {
        await runOn(server.url(), "set global init_connect = ''");
      }
    },
  );

  test('sends every statement that fits max_allowed_packet, and no other', async () => {
    const orm = await connect(url());
    const outcomes = new Set<string>();

    for (let length = 2 ** 20 - 30; length < 2 ** 20; length++) {
      const text = 'é'.repeat(1000) + 'x'.repeat(length - 2000);
      const answer = sql`select length(${text})`.execute(orm.db);
      outcomes.add(
        await answer.then(
          () => 'sent',
          (error) => error.name,
        ),
      );
    }

    expect([...outcomes]).toEqual(['sent', InvalidQueryError.name]);
  });
});
