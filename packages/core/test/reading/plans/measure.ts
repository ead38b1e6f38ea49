import { type Holloway, sql } from '@holloway/core';
import { recordQueries } from '@holloway/testing';
import type { Database } from '@test/databases';
import { CompiledQuery } from 'kysely';

const COUNTERS = {
  postgres: `select sum(pg_stat_get_xact_tuples_returned(oid)) as "Value" from pg_class where relnamespace = 'public'::regnamespace`,
  mysql:
    "show session status where variable_name like 'Handler_read%' or variable_name = 'Handler_icp_attempts'",
};

class Undo extends Error {}

async function undone<Result>(orm: Holloway, work: () => Promise<Result>) {
  let result!: Result;
  await orm
    .transaction(async () => {
      result = await work();
      throw new Undo();
    })
    .catch((error) => (error instanceof Undo ? undefined : Promise.reject(error)));
  return result;
}

/** The rows and index entries that a server reads for the work, once it is warm. What it writes is undone. */
export async function rowsRead(orm: Holloway, { name }: Database, work: () => Promise<unknown>) {
  const counter = async () => {
    const { rows } = await sql.raw<any>(COUNTERS[name as keyof typeof COUNTERS]).execute(orm.db);
    return rows.reduce((sum, { Value }) => sum + Number(Value), 0);
  };
  await undone(orm, work);
  return undone(orm, async () => {
    const before = await counter();
    await work();
    return (await counter()) - before;
  });
}

/** The steps of SQLite's plans for the work's statements. What it writes is undone. */
export async function sqliteSteps(orm: Holloway, work: () => Promise<unknown>) {
  const steps: string[] = [];
  for (const query of await undone(orm, () => recordQueries(orm, work))) {
    const explain = CompiledQuery.raw(`explain query plan ${query.sql}`, [...query.parameters]);
    steps.push(...(await orm.db.executeQuery<any>(explain)).rows.map(({ detail }) => detail));
  }
  return steps;
}
