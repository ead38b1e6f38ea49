import { type Holloway, sql, type TransactionOptions } from '@holloway/core';
import { Account } from './bank';
import { barrier, gate, times, until } from './waiting';

export type ServerKind = 'postgres' | 'mysql';

export async function rowsOf(orm: Holloway, text: string): Promise<any[]> {
  return (await sql.raw(text).execute(orm.db)).rows;
}

export async function valueOf(orm: Holloway, text: string): Promise<any> {
  return Object.values((await rowsOf(orm, text))[0])[0];
}

export async function balancesOf(orm: Holloway): Promise<Record<string, number>> {
  const rows = await rowsOf(orm, 'select name, balance from accounts');
  return Object.fromEntries(rows.map(({ name, balance }) => [name, balance]));
}

/** Only a pool that has lost no connection can hold that many transactions at once. */
export async function expectWholePool(orm: Holloway, max: number): Promise<void> {
  const allInside = barrier(max);
  const accounts = orm.getMapper(Account);
  const counts = await Promise.all(
    times(max, () =>
      orm.transaction(() => allInside().then(() => accounts.count())).finally(() => times(max, allInside)),
    ),
  );
  expect(counts).toEqual(Array(max).fill(await accounts.usePrimary().count()));
}

/** Runs the work in a transaction that stays open until the returned function is called. */
export async function holding(
  orm: Holloway,
  work: () => Promise<unknown>,
  options?: TransactionOptions,
): Promise<() => Promise<void>> {
  const [held, released] = [gate(), gate()];
  const finished = orm.transaction(async () => {
    await work();
    held.open();
    await released.opened;
  }, options);
  await Promise.race([held.opened, finished]);
  return () => {
    released.open();
    return finished;
  };
}

const SQL = {
  postgres: {
    own: 'select pg_backend_pid()',
    others: `select pid as id, case when state = 'active' then query end as running from pg_stat_activity
      where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()`,
    kill: (id: number) => `select pg_terminate_backend(${id})`,
    sleep: 'pg_sleep(600) is not null',
  },
  mysql: {
    own: 'select connection_id()',
    others:
      'select id, info as running from information_schema.processlist where db = database() and id <> connection_id()',
    kill: (id: number) => `kill connection ${id}`,
    sleep: 'sleep(600) = 0',
  },
};

/** Watches and ends the other sessions of one test's database. `admin` must have a pool of one. */
export function sessionsOf(kind: ServerKind, admin: Holloway) {
  const dialect = SQL[kind];
  const list = async () =>
    (await rowsOf(admin, dialect.others)).map(({ id, running }) => ({
      id: Number(id),
      running: String(running ?? ''),
    }));
  const signal = (id: number) => rowsOf(admin, dialect.kill(id));
  return {
    list,
    signal,
    /** A condition that takes ten minutes to check. */
    slowCondition: sql.raw<boolean>(dialect.sleep),
    idOf: async (orm: Holloway) => Number(await valueOf(orm, dialect.own)),
    running: async (pattern: RegExp) =>
      (
        await until(`${pattern} runs`, async () =>
          (await list()).find(({ running }) => pattern.test(running)),
        )
      ).id,
    async kill(id: number) {
      await signal(id);
      await until('the session is gone', async () => (await list()).every((session) => session.id !== id));
      // One more round trip, so that the victim's socket has been read.
      await list();
    },
  };
}
