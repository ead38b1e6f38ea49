import { defineMapper, type Holloway, InvalidQueryError, ReadOnlyError, sql } from '@holloway/core';
import { describeOn } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { Account, mappers, Transfer } from './support/bank';
import { children } from './support/child';
import { balancesOf, rowsOf, sessionsOf, valueOf } from './support/inspect';
import { failureOf, times } from './support/waiting';

describeOn(['postgres', 'mariadb', 'mysql'], 'a session', (database) => {
  const run = children();
  const kind = database.name === 'postgres' ? 'postgres' : 'mysql';
  let url: string;
  let witness: Holloway;
  const connect = (options = {}) =>
    database.connect({ url, mappers, sync: false, pool: { max: 1 }, ...options });
  const idOf = (orm: Holloway) => sessionsOf(kind, witness).idOf(orm);

  beforeAll(async () => {
    url = await database.create();
    witness = await database.connect({ url, mappers });
  });
  beforeEach(async () => {
    await rowsOf(witness, 'delete from transfers');
    await rowsOf(witness, 'delete from accounts');
  });

  // `sessionSql` stands in for a server's configuration, which a shared server cannot be given.
  const hostileSettings =
    kind === 'postgres'
      ? ["set client_encoding = 'LATIN1'", 'set standard_conforming_strings = off', 'set array_nulls = off']
      : [
          'set names latin1',
          'set names utf8mb3',
          "set completion_type = 'CHAIN'",
          "set completion_type = 'RELEASE'",
          'set sql_select_limit = 3',
          'set sql_auto_is_null = 1',
          'set sql_safe_updates = 1',
          'set autocommit = 0',
          "set lc_messages = 'de_DE'",
          "set sql_mode = ''",
          "set sql_mode = 'ANSI,HIGH_NOT_PRECEDENCE,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH'",
          ...(database.product === 'mariadb'
            ? ["set sql_mode = 'EMPTY_STRING_IS_NULL'", "set sql_mode = 'ORACLE'", "set sql_mode = 'MSSQL'"]
            : []),
        ];

  test.each(hostileSettings)('gives right results after "%s"', async (setting) => {
    const orm = await connect({ sessionSql: [setting] });
    const accounts = orm.getMapper(Account);
    const session = await idOf(orm);
    const list = ['é語😀', '', "\\'"].map((name) => new Account(name));

    await accounts.store(list);
    await orm.getMapper(Transfer).store(times(5, (n) => new Transfer(`t${n}`, list[0].id, 0, 1)));
    await accounts.store(new Account('alone'));
    expect(await accounts.whereNull('id').count()).toBe(0);
    expect(await balancesOf(witness)).toEqual({ 'é語😀': 100, '': 100, "\\'": 100, alone: 100 });
    for (const account of list) account.balance++;
    await accounts.store(list);

    expect(await accounts.where('balance', 101).update({ balance: 5 })).toBe(3);
    expect(await accounts.with('transfers').findOrFail(list[0].id)).toMatchObject({
      name: 'é語😀',
      transfers: { length: 5 },
    });
    expect(await failureOf(accounts.store(new Account('alone')))).toMatchObject({ column: 'name' });
    if (kind === 'postgres') {
      const { rows } = await sql`select ${sql.lit('a\\b')} as text, (${[null]}::text[])[1] as item`.execute(
        orm.db,
      );
      expect(rows).toEqual([{ text: 'a\\b', item: null }]);
    }
    expect(await idOf(orm)).toBe(session);
  });

  test('is kept when a read-only transaction refuses a lock', async () => {
    const orm = await connect();
    const session = await idOf(orm);

    await expect(
      orm.transaction(() => orm.getMapper(Account).lockForUpdate().get(), { readOnly: true }),
    ).rejects.toThrow(ReadOnlyError);

    expect(await idOf(orm)).toBe(session);
  });

  test('that is idle lets the process exit, and one that is in use does not', async () => {
    const pause = kind === 'postgres' ? 'pg_sleep(0.2)' : 'sleep(0.2)';
    const child = run(
      url,
      `const orm = await connect({ pool: { idleTimeoutMs: 600000, maxLifetimeMs: 600000 } });
       await sql.raw('select ${pause}').execute(orm.db);
       console.log('answered');`,
    );

    expect(await child.exit()).toEqual({ code: 0, output: 'answered\n' });
  });

  test('on a tested version causes no warning', async () => {
    expect(await warningsOf(connect)).toEqual([]);
  });

  if (kind === 'postgres') {
    test.each([
      ['acme,public', ['acme', 'public']],
      ['Odd Name, acme', ['Odd Name', 'acme']],
      ['"a,b",acme', ['a,b', 'acme']],
    ])('takes schema=%s as a search path', async (schema, expected) => {
      for (const name of expected) await rowsOf(witness, `create schema if not exists "${name}"`);
      const orm = await connect({
        url: `${url}${url.includes('?') ? '&' : '?'}schema=${encodeURIComponent(schema)}`,
      });

      expect(JSON.parse(await valueOf(orm, 'select to_json(current_schemas(false))'))).toEqual(expected);
    });

    test('takes application_name and options from the URL', async () => {
      const query = 'application_name=shop&options=-c%20work_mem%3D5MB&schema=pg_catalog';
      const orm = await connect({ url: `${url}${url.includes('?') ? '&' : '?'}${query}` });

      expect(await valueOf(orm, 'show application_name')).toBe('shop');
      expect(await valueOf(orm, 'show work_mem')).toBe('5MB');
    });
    return;
  }

  test.each([
    [{ driverOptions: { charset: 'utf8mb4_bin' } }, 'utf8mb4_bin'],
    [{ sessionSql: ['set names utf8mb4 collate utf8mb4_bin'] }, 'utf8mb4_bin'],
    [{ driverOptions: { charset: 'latin1' } }, 'utf8mb4_unicode_ci'],
  ])('with %j has the collation %s', async (options, collation) => {
    expect(
      await rowsOf(await connect(options), "select @@collation_connection as `é`, '😀' as face"),
    ).toEqual([{ é: collation, face: '😀' }]);
  });

  test.each(['set autocommit = 0', "set completion_type = 'CHAIN'"])(
    'loses no write after a hand-written "%s"',
    async (setting) => {
      const orm = await connect();
      await rowsOf(orm, setting);

      await orm.getMapper(Account).store(new Account('ada'));
      await orm.getMapper(Account).store([new Account('bob'), new Account('cy')]);
      await orm.getMapper(Account).store(new Account('di'));

      expect(Object.keys(await balancesOf(witness)).sort()).toEqual(['ada', 'bob', 'cy', 'di']);
    },
  );

  test('is replaced after the error of a read-only storage engine', async () => {
    const orm = await connect();
    const session = await idOf(orm);

    await expect(rowsOf(orm, "signal sqlstate 'HY000' set mysql_errno = 1036")).rejects.toThrow(
      ReadOnlyError,
    );

    expect(await idOf(orm)).not.toBe(session);
  });

  test('refuses a statement past max_allowed_packet before sending it', async () => {
    class Note {
      constructor(public body: string) {}
    }
    const id = { type: 'integer', primary: true, generated: 'increment' } as const;
    const notes = [defineMapper(Note, { fields: { id, body: 'text' } } as any)];
    const orm = await connect({ mappers: notes, replicas: [url], sync: true });
    const session = await idOf(orm);
    const body = 'x'.repeat(Number(await valueOf(orm, 'select @@max_allowed_packet')));

    const warnings = await warningsOf(async () => {
      await expect(orm.getMapper(Note).store(new Note(body))).rejects.toThrow(/max_allowed_packet/);
      await expect(orm.getMapper(Note).where('body', body).count()).rejects.toThrow(InvalidQueryError);
    });

    expect(warnings).toEqual([]);
    expect(await idOf(orm)).toBe(session);
  });
});
