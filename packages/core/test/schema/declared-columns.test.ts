import { sql } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { migrateBothWays } from './round-trip';
import { id, mapper, pending, run, store, tableOf, versions } from './support';

const now = { default: sql`current_timestamp` };

describeEachDatabase('a column', (database) => {
  it('takes a collation, changes it, and keeps one that its field does not mention', async () => {
    const { open, sync } = await versions(database);
    const [first, second] = {
      sqlite: ['nocase', 'rtrim'],
      postgres: ['C', 'POSIX'],
      mysql: ['utf8mb4_bin', 'utf8mb4_unicode_ci'],
    }[database.name];
    const users = (collation?: string, length = 20) =>
      mapper('users', { id, name: { type: 'string', length, collation, unique: true } });
    const collationIn = async (orm: any) => (await tableOf(orm, 'users')).columns[1].collation;
    expect(await collationIn(await sync(users(first)))).toBe(first);
    expect(await collationIn(await migrateBothWays(open, [users(first)], [users(second)]))).toBe(second);
    expect(await collationIn(await sync(users(undefined, 30)))).toBe(second);
  });

  it('defaults to the current time as its field reads it, or is refused', async () => {
    const { sync, open } = await versions(database);
    const distanceOf = async (table: string, at: object) => {
      const events = mapper(table, { id, [table]: { ...at, ...now } });
      return Math.abs((await store(await sync(events), events, {}))[table].getTime() - Date.now());
    };
    expect(await distanceOf('counted', { type: 'unixTime' })).toBeLessThan(60_000);
    const zoned = distanceOf('zoned', { type: 'dateTime', timezone: 'Asia/Tokyo' });
    if (database.name === 'postgres') return expect(await zoned).toBeLessThan(60_000);
    await expect(zoned).rejects.toThrow(/current time in Asia\/Tokyo.*generated: \(\) => new Date/);
    expect(await tableOf(await open(), 'zoned')).toBeUndefined();
  });

  it('keeps, with a warning, a clock as its default that its field misreads', async () => {
    const { sync, open } = await versions(database);
    await sync(mapper('events', { id, at: { type: 'dateTime', ...now } }));
    const orm = await open(
      mapper('events', { id, at: { type: 'dateTime', timezone: 'Asia/Tokyo', ...now } }),
    );
    expect(await warningsOf(async () => expect(await pending(orm)).toEqual([]))).toMatchObject([
      { code: 'HOLLOWAY_CLOCK_DEFAULT' },
    ]);
  });

  it('takes its place in the key, where the mapper states an order', async () => {
    const { sync, open } = await versions(database);
    const fields = { sensor: { type: 'integer', primary: true }, day: { type: 'date', primary: true } };
    const readings = (primaryKey?: string[]) => mapper('readings', fields, { primaryKey });
    const keyIn = async (orm: any) => (await tableOf(orm, 'readings')).primaryKey;
    expect(await keyIn(await sync(readings(['day', 'sensor'])))).toEqual(['day', 'sensor']);
    expect(await pending(await open(readings()))).toEqual([]);
    const orm = await migrateBothWays(open, [readings(['day', 'sensor'])], [readings(['sensor', 'day'])]);
    expect(await keyIn(orm)).toEqual(['sensor', 'day']);
  });
});

describeOn(['postgres', 'mariadb', 'mysql'], 'a counting column outside the key', (database) => {
  const tickets = (fields = {}) => mapper('tickets', { code: { type: 'string', primary: true }, ...fields });
  const counted = tickets({ number: { type: 'integer', generated: 'increment' } });

  it('is added to a table with rows, and dropped', async () => {
    const { sync, open, force } = await versions(database);
    await run(await sync(tickets()), "insert into tickets values ('a'), ('b')");
    const orm = await migrateBothWays(open, [tickets()], [counted]);
    expect(await run(orm, 'select number from tickets order by 1')).toEqual([{ number: 1 }, { number: 2 }]);
    await sync(tickets({ number: 'integer' }));
    await force(tickets());
  });

  it('counts on from the values of a plain column', async () => {
    const { sync } = await versions(database);
    await run(await sync(tickets({ number: 'integer' })), "insert into tickets values ('a', 7)");
    const orm = await sync(counted);
    expect(
      await run(orm, "insert into tickets (code) values ('b')", 'select max(number) as n from tickets'),
    ).toEqual([{ n: 8 }]);
  });
});

describeOn(['postgres'], 'a default', (database) => {
  it.each([true, false])('can come from a sequence (nullable: %s)', async (nullable) => {
    const { open, sync } = await versions(database);
    await run(await open(), 'create sequence s');
    const things = mapper('things', { id, n: { type: 'integer', nullable, default: sql`nextval('s')` } });
    expect(await store(await sync(things), things, {})).toMatchObject({ n: 1 });
  });

  it('is the time in UTC, whatever zone the database shows', async () => {
    const { open, sync, url } = await versions(database);
    await run(await open(), `alter database ${new URL(url).pathname.slice(1)} set timezone = 'Asia/Tokyo'`);
    const events = mapper('events', { id, at: { type: 'dateTime', ...now } });
    expect(Math.abs((await store(await sync(events), events, {})).at.getTime() - Date.now())).toBeLessThan(
      60_000,
    );
  });
});

describeOn(['mariadb', 'mysql'], "a column's collation", (database) => {
  it('outlasts a change of the table’s, and needs consent for an encoding that holds less', async () => {
    const { sync } = await versions(database);
    const users = (collation: string, ofTable?: string) =>
      mapper('users', { id, name: { type: 'string', collation } }, { tableOptions: { collation: ofTable } });
    await sync(users('utf8mb4_bin'));
    await sync(users('utf8mb4_bin', 'utf8mb4_unicode_ci'));
    await sync(users('utf8mb4_unicode_ci'));
    await expect(sync(users('latin1_bin'))).rejects.toThrow(/could lose data/);
  });
});
