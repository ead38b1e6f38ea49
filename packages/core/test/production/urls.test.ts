import { inspect } from 'node:util';
import fc from 'fast-check';
import { ConnectionError } from '@holloway/core';
import { warningsOf } from '@test/warnings';
import { parseMysqlUrl } from '../../src/adapter/dialects/mysql/url';
import { parsePostgresUrl } from '../../src/adapter/dialects/postgres/url';
import { pathOf as sqlitePath } from '../../src/adapter/dialects/sqlite/path';

// These tests call the parsers alone, so that none of their URLs is ever connected to.
const parseServerUrl = (url: string) => (/^postgres/.test(url) ? parsePostgresUrl(url) : parseMysqlUrl(url));
const RUNS = { seed: 9, numRuns: 2000 };

function refusalOf(parse: () => unknown): Error | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    expect(error).toBeInstanceOf(ConnectionError);
    return error as Error;
  }
}

describe('a server URL', () => {
  test.each([
    [
      'postgres://ada:secret@db:5433/shop',
      { user: 'ada', password: 'secret', host: 'db', port: 5433, database: 'shop' },
    ],
    [
      'postgresql://db',
      { user: undefined, host: 'db', port: undefined, database: undefined, tls: undefined },
    ],
    ['MariaDB://root:@db/shop', { user: 'root', password: undefined, host: 'db' }],
    ['mysql://ada:p%40ss%2Fw%C3%B6rd@db/my%20shop', { password: 'p@ss/wörd', database: 'my shop' }],
    ['mysql://ada@site:p@s:s+100%@db/shop', { user: 'ada@site', password: 'p@s:s+100%', host: 'db' }],
    ['postgres://[::1]:5433/shop', { host: '::1', port: 5433 }],
    ['postgres:///shop?host=/run/postgresql', { host: '/run/postgresql', database: 'shop' }],
    ['postgres://ada@%2Frun%2Fpostgresql/shop', { host: '/run/postgresql', user: 'ada' }],
    ['mysql://root@localhost/shop?socketPath=/run/my.sock', { host: '/run/my.sock' }],
    [
      'postgres://db/?user=ada@site&password=x&port=6432&dbname=shop',
      { user: 'ada@site', password: 'x', port: 6432, database: 'shop' },
    ],
    ['postgres://db/shop?connection_limit=5&sslmode=disable', { database: 'shop', tls: false }],
    ['mysql://db/shop?socket=(/run/my.sock)', { host: '/run/my.sock' }],
    ['postgres://db/shop?pgbouncer=true', { behindPooler: true }],
    [
      'mysql://db/shop?allowPublicKeyRetrieval=true&enableCleartextPlugin=true&serverPublicKey=key',
      { login: { allowPublicKeyRetrieval: true, enableCleartextPlugin: true, serverPublicKey: 'key' } },
    ],
  ])('%s is understood', (url, expected) => {
    expect(parseServerUrl(url)).toMatchObject(expected);
  });

  const file = encodeURIComponent(__filename);
  test.each([
    ['sslmode=allow', 'optional'],
    ['ssl-mode=PREFERRED', 'optional'],
    ['sslMode=VERIFY_IDENTITY', 'host'],
    ['ssl=0', 'off'],
    ['ssl={"rejectUnauthorized":true}', 'host'],
    ['ssl={"rejectUnauthorized":false}', 'encrypted'],
    ['sslaccept=strict', 'host'],
    ['sslaccept=accept_invalid_certs', 'encrypted'],
    ['sslmode=disable&sslaccept=accept_invalid_certs', 'off'],
    ['sslmode=verify-ca&sslaccept=accept_invalid_certs', 'authority'],
    ['sslmode=verify-full&sslmode=disable', 'host'],
    ['sslmode=disable&ssl-mode=REQUIRED', 'encrypted'],
    ['sslmode=require&ssl=true', 'host'],
    ['sslmode=no-verify&ssl=true', 'encrypted'],
    ['sslmode=require&sslrootcert=system', 'host'],
    [`ssl-ca=${file}`, 'host'],
    [`sslmode=disable&sslrootcert=${file}`, 'off'],
    [`sslmode=require&sslcert=${file}`, 'authority'],
    [`sslmode=require&sslcert=${file}&sslaccept=accept_invalid_certs`, 'encrypted'],
    ['sslmode=require&sslsni=1&sslcompression=0&gssencmode=disable&connect_timeout=5', 'encrypted'],
  ])('with %s has the protection "%s"', (query, expected) => {
    for (const scheme of ['postgres', 'mysql']) {
      const { tls } = parseServerUrl(`${scheme}://db/shop?${query}`);
      const checks = tls && (tls.checksHost ? 'host' : tls.checksAuthority ? 'authority' : 'encrypted');
      expect(tls === false ? 'off' : tls?.optional ? 'optional' : checks).toBe(expected);
    }
  });

  test('that implies TLS checks no less than PGSSLMODE makes pg check', () => {
    const environment = jest.replaceProperty(process, 'env', { PGSSLMODE: 'verify-full' });
    try {
      expect(parseServerUrl('postgres://db/shop?channel_binding=require').tls).toMatchObject({
        checksHost: true,
      });
    } finally {
      environment.restore();
    }
  });

  test.each([
    ['search_path=a', '?schema='],
    ['currentSchema=a', '?schema='],
    ['Schema=a', '?schema='],
    ['hostaddr=db2', 'as the host'],
    ['target_session_attrs=read-write', '`replicas`'],
  ])('warns that %s is ignored', async (query, advice) => {
    expect(await warningsOf(() => parseServerUrl(`postgres://db/shop?${query}`))).toEqual([
      { code: 'HOLLOWAY_URL_PARAMETER_IGNORED', message: expect.stringContaining(advice) },
    ]);
  });

  test.each([
    ['postgres://ada:hunter2@db/shop?gssencmode=require', /cannot be honoured here \(gssencmode\)/],
    ['postgres://ada:hunter2@db/shop?requirepeer=postgres', /cannot be honoured/],
    ['postgres://ada:hunter2@db/shop?service=shop', /cannot be honoured/],
    ['postgres://ada:hunter2@db/shop?channelBinding=require', /cannot be honoured/],
    ['postgres://ada:hunter2@db/shop?channel_binding=yes', /unknown channel_binding/],
    ['postgres://ada:hunter2@db/shop?sslnegotiation=fast', /unknown sslnegotiation/],
    ['postgres://ada:hunter2@db/shop?require_auth=md5,!none', /unknown require_auth/],
    ['postgres://ada:hunter2@db/shop?require_auth=!md5,none', /unknown require_auth/],
    ['postgres://ada:hunter2@db/shop?ssl_min_protocol_version=TLSv1.3', /unknown TLS parameter/],
    ['postgres://ada:hunter2@db/shop?sslmode=require&sslaccept=strikt', /unknown sslmode/],
    [
      `postgres://ada:hunter2@db/shop?sslrootcert=${file}&sslcert=${__dirname}/support/bank.ts`,
      /without its key/,
    ],
    ['mysql://ada:hunter2@db/shop?channel_binding=require', /cannot be honoured/],
    ['mysql://ada:hunter2@db/shop?verifyServerCertificate=true', /cannot be honoured/],
    ['postgres://ada:hunter2/x@db/shop', /encodeURIComponent/],
    ['postgres://ada:hunter2#x@db/shop', /encodeURIComponent/],
    ['postgres://ada:x@hunter2?a=b@db/shop', /encodeURIComponent/],
    ['postgres://ada:hunter2@db:99999/shop', /malformed/],
    ['postgres://ada:hunter2@db/shop?port=abc', /malformed/],
    ['postgres://ada:hunter2@one,two/shop', /malformed/],
    ['postgres://ada%00x:hunter2@db/shop', /malformed/],
    ['postgres:ada:hunter2@db', /malformed/],
    ['postgres://ada:hunter2@db/shop?sslmode=requir', /unknown sslmode/],
    ['postgres://ada:hunter2@db/shop?ssl_mode=require', /unknown TLS parameter/],
    ['mysql://ada:hunter2@db/shop?useSSL=true', /unknown TLS parameter/],
    [
      `postgres://ada:hunter2@db/shop?sslrootcert=${__dirname}/missing.pem`,
      /certificate that cannot be read/,
    ],
  ])('%s is refused without its password', (url, message) => {
    const refusal = refusalOf(() => parseServerUrl(url));

    expect(refusal?.message).toMatch(message);
    expect(inspect(refusal, { showHidden: true })).not.toContain('hunter2');
  });

  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom(...'@:/?#%&=+[], \\'),
      fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
    ),
    minLength: 1,
  });

  test('gives back any user, password and database that were encoded', () => {
    fc.assert(
      fc.property(text, text, text, fc.integer({ min: 1, max: 65_535 }), (user, password, database, port) => {
        const [u, p, d] = [user, password, database].map(encodeURIComponent);
        expect(parseServerUrl(`postgres://${u}:${p}@db:${port}/${d}`)).toMatchObject({
          user,
          password,
          database,
          port,
          host: 'db',
        });
      }),
      RUNS,
    );
  });

  test('never takes part of an unencoded password for the host or the database', () => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...'@:/?#%&=', 'hunter2', '123')), (pieces) => {
        const refusal = refusalOf(() => {
          const { host, port, database } = parseServerUrl(`mysql://ada:${pieces.join('')}@db/shop`);
          expect({ host, port, database }).toEqual({ host: 'db', port: undefined, database: 'shop' });
        });
        expect(String(refusal)).not.toMatch(/hunter2|123/);
      }),
      RUNS,
    );
  });

  test('of any text is parsed into sound parts or refused with a typed error', () => {
    const piece = fc.oneof(
      fc.constantFrom(...'@:/?#%&=[]\0\n', '%00', '%ff', '%e2%82', '::1', '0', '70000', 'db', '\ud800'),
      fc.constantFrom(
        'port=',
        'host=',
        'sslmode=',
        'ssl=',
        'require',
        '__proto__=',
        '__proto__[x]=',
        'constructor=',
      ),
      fc.string({ maxLength: 4 }),
    );
    const before = Object.getOwnPropertyNames(Object.prototype);
    const outcomes = new Set<boolean>();
    fc.assert(
      fc.property(
        fc.constantFrom('postgres://', 'mysql://db/shop?', 'mysql:'),
        fc.array(piece),
        (start, pieces) => {
          const refusal = refusalOf(() => {
            const { port = 1, host, user, password, database } = parseServerUrl(start + pieces.join(''));
            expect(Number.isInteger(port) && port > 0 && port < 65_536).toBe(true);
            expect([host, user, password, database].join()).not.toContain('\0');
          });
          outcomes.add(refusal === undefined);
        },
      ),
      RUNS,
    );
    expect(outcomes.size).toBe(2);
    expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before);
  });
});

describe('a SQLite URL', () => {
  test.each([
    ['sqlite::memory:', ':memory:'],
    ['sqlite://:memory:', ':memory:'],
    ['sqlite:///:memory:', ':memory:'],
    ['sqlite:app.db', 'app.db'],
    ['sqlite://data/app.db', 'data/app.db'],
    ['sqlite:///var/100% app.db', '/var/100% app.db'],
    ['file:./dev.db', './dev.db'],
    ['file:///var/my%20app.db', '/var/my app.db'],
    ['file://localhost/var/caf%C3%A9.db', '/var/café.db'],
    ['file:./my%20app.db', './my app.db'],
    ['file:///var/100%.db', '/var/100%.db'],
  ])('%s names %s', (url, path) => {
    expect(sqlitePath(url)).toBe(path);
  });

  test.each(['sqlite:', 'sqlite://', 'sqlite:app.db?mode=ro', 'file:///app.db?mode=ro', 'file:///app%00.db'])(
    '%s is refused',
    (url) => {
      expect(refusalOf(() => sqlitePath(url))?.message).toMatch(/sqlite:<path>/);
    },
  );

  test.each([
    ['sqlite::memory', /misspells sqlite::memory:/],
    ['sqlite:memory:', /misspells/],
    ['sqlite::MEMORY:', /misspells/],
    ['sqlite:file::memory:', /misspells/],
    ['sqlite:"a.db"', /quotes/],
    ['sqlite:a.db # dev', /comment/],
  ])('%s is refused as a slip', (url, message) => {
    expect(refusalOf(() => sqlitePath(url))?.message).toMatch(message);
  });

  test('of any text names a file or is refused with a typed error', () => {
    const piece = fc.oneof(
      fc.constantFrom(...'/\\?#% \0', '%00', '%2F', '%ff', '%c3', '..', '\ud800'),
      fc.string({ maxLength: 4 }),
    );
    fc.assert(
      fc.property(
        fc.constantFrom('sqlite:', 'sqlite://', 'file:', 'file:///'),
        fc.array(piece),
        (start, pieces) => {
          refusalOf(() => expect(sqlitePath(start + pieces.join(''))).toMatch(/^[^\0]+$/));
        },
      ),
      RUNS,
    );
  });
});
