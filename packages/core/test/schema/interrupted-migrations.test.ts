// A run is cut off after each of its statements in turn, by dropping its connections. With TEST_KILL=all, each run is a
// process that gets SIGKILL.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Holloway } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { mark, statements, states } from './migration-support';
import { connectionOf, run } from './support';

const NAME = '1_cents';
const up = ['update prices set n = n * 100', 'create table done (n int)', 'update prices set n = n + 1'];
const down = ['update prices set n = n - 1', 'drop table done', 'update prices set n = n / 100'];

interface Job {
  url: string;
  direction: 'migrate' | 'rollback';
  up: string[];
  down: string[];
  transaction: boolean;
}

const sourceOf = (job: Omit<Job, 'url' | 'direction'>) => ({
  migrations: {
    [NAME]: { up: statements(...job.up), down: statements(...job.down), transaction: job.transaction },
  },
});

/** Whether the run lasted long enough to be killed. */
async function killProcess(job: Job, killAfter: number) {
  const child = fork(join(__dirname, 'fixtures/killed.cjs'), { execArgv: [] });
  child.send({ ...job, killAfter });
  const [code, signal] = await once(child, 'exit');
  expect(signal ?? code).toBe(signal ? 'SIGKILL' : 0);
  return signal !== null;
}

async function dropConnections(job: Job, killAfter: number) {
  const orm = await Holloway.connect({ url: job.url, mappers: [] });
  const { endpoint, pool } = connectionOf(orm).primary;
  const sessions = [await pool.acquire()];
  pool.release(sessions[0]);
  let sent = 0;
  const open = endpoint.open;
  endpoint.open = async () => {
    if (sent >= killAfter) throw new Error('killed');
    return sessions[sessions.push(await open()) - 1];
  };
  orm.onQuery(() => ++sent === killAfter && sessions.forEach((session) => session.destroy()));
  await orm.schema[job.direction](sourceOf(job)).catch((error) => {
    if (sent < killAfter) throw error;
  });
  await orm.close();
  return sent >= killAfter;
}

const kill = process.env.TEST_KILL === 'all' ? killProcess : dropConnections;

describeEachDatabase('a migration that is killed', (database) => {
  let url: string;
  let orm: Holloway;
  beforeAll(async () => {
    url = await database.create();
    orm = await database.connect({
      url,
      sync: false,
      ...(database.name === 'sqlite' && { driverOptions: { timeout: 10 } }),
    });
    await run(orm, 'create table prices (n int)', 'insert into prices values (5)');
  });

  const price = async () => Number((await run(orm, 'select n from prices'))[0].n);
  /** Marking waits for the lock, and so until the server has seen the killed run end. */
  const settle = () => mark(orm, 'other', 'pending', { migrations: { other: {} as any } });
  async function reset(applied: boolean) {
    await mark(orm, NAME, applied ? 'applied' : 'pending', sourceOf({ up, down, transaction: true }));
    await run(orm, `update prices set n = ${applied ? 501 : 5}`);
    await run(orm, applied ? 'create table if not exists done (n int)' : 'drop table if exists done');
  }

  it.each([
    ['migrate', true],
    ['migrate', false],
    ['rollback', true],
    ['rollback', false],
  ] as const)(
    'never runs twice, and has a true status (%s, transaction: %s)',
    async (direction, transaction) => {
      const job = { url, direction, up, down, transaction };
      const source = sourceOf(job);
      const [from, to] = direction === 'migrate' ? ['pending', 'applied'] : ['applied', 'pending'];
      const priceWhen: Record<string, number> = { pending: 5, applied: 501 };
      const seen = new Set<string>();
      for (let killAfter = 1, killed = true; killed; killAfter++) {
        await reset(from === 'applied');
        killed = await kill(job, killAfter);
        await settle();
        const state = (await states(orm, source))[0].slice(NAME.length + 1);
        const left = await price();
        seen.add(state);
        if (state.endsWith('interrupted')) {
          for (const call of ['migrate', 'rollback'] as const) {
            await expect(orm.schema[call](source)).rejects.toThrow(
              /"1_cents" was interrupted[^]*migrate mark 1_cents/,
            );
          }
          expect(await price()).toBe(left);
        } else {
          expect({ killAfter, left }).toEqual({ killAfter, left: priceWhen[state] });
          await orm.schema[direction](source);
          expect(await price()).toBe(priceWhen[to]);
        }
      }
      const atomic = transaction && database.name !== 'mysql';
      expect([...seen]).toEqual(atomic ? [from, to] : [from, `${from} interrupted`, to]);
    },
  );

  /** How many statements a run has sent once it has sent this one. */
  async function countUpTo(job: Job, statement: string) {
    const sent: string[] = [];
    await reset(false);
    const stop = orm.onQuery(({ sql }) => sent.push(sql));
    await orm.schema.migrate(sourceOf(job));
    stop();
    await reset(false);
    return sent.indexOf(statement) + 1;
  }

  it('waits to be marked after its process got SIGKILL, and then runs', async () => {
    const job = { url, direction: 'migrate', up, down, transaction: database.name === 'mysql' } as const;
    const source = sourceOf(job);
    expect(await killProcess(job, await countUpTo(job, up[1]))).toBe(true);
    await expect(orm.schema.migrate(source)).rejects.toThrow(/interrupted while it was being applied/);
    await expect(orm.schema.migrate({ ...source, dryRun: true })).rejects.toThrow(/interrupted/);
    await expect(orm.schema.migrate({ migrations: { later: { up: statements() } } })).rejects.toThrow(
      /interrupted/,
    );
    expect(await orm.schema.migrate({ migrations: {} })).toEqual([]);
    expect(await price()).toBe(500);
    await reset(false);
    await orm.schema.migrate(source);
    expect(await price()).toBe(501);
  });

  it('is not taken for one while it runs elsewhere', async () => {
    await reset(false);
    const other = await database.connect({ url, sync: false });
    const source = sourceOf({ up, down, transaction: true });
    let waiting: Promise<unknown> | undefined;
    const slow = async (db: any) => {
      await statements(...up)(db);
      expect(await states(orm, source)).toEqual([`${NAME} pending`]);
      await new Promise((onProgress) => (waiting = orm.schema.migrate({ ...source, onProgress })));
    };
    await other.schema.migrate({ migrations: { [NAME]: { up: slow, transaction: false } } });
    expect(await waiting).toEqual([]);
    expect(await price()).toBe(501);
  });

  if (database.name === 'mysql') {
    it('is only pending if it changed only data, unless a table cannot roll that back', async () => {
      const stateAfterKill = async (statement: string) => {
        const job = { url, direction: 'migrate', up: [statement], down, transaction: true } as Job;
        await kill(job, await countUpTo(job, statement));
        await settle();
        return states(orm, sourceOf(job));
      };
      expect(await stateAfterKill(up[0])).toEqual([`${NAME} pending`]);
      expect(await price()).toBe(5);
      await run(orm, 'create table old (n int) engine = MyISAM');
      expect(await stateAfterKill('insert into old values (1)')).toEqual([`${NAME} pending interrupted`]);
    });
  }
});
