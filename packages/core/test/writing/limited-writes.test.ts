import { type Holloway, sql } from '@holloway/core';
import { Field, HasMany, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { insert, range } from '../reading/helpers';

@Mapper()
class Attempt {
  @Field('integer', { primary: true }) id!: number;
  @Field('integer') jobId!: number;
}

@Mapper({ indexes: [{ fields: ['status', 'runAt'] }] })
class Job {
  @Field('integer', { primary: true }) id!: number;
  @Field('string', { length: 10 }) status!: string;
  @Field('integer') runAt!: number;
  @Field('integer') tries!: number;
  @HasMany(() => Attempt) attempts?: Attempt[];
}

const WRITES = {
  update: (query: any) => query.update({ status: 'running' }),
  increment: (query: any) => query.increment('tries'),
  delete: (query: any) => query.delete(),
};

describeEachDatabase('a write by query with a limit or a lock', (database) => {
  let orm: Holloway;
  const jobs = () => orm.getMapper(Job);
  const next = () => jobs().where('status', 'queued').orderBy('runAt').limit(3);
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Job] });
  });

  async function fill(count: number) {
    await jobs().query().allRows().delete();
    await insert(
      orm,
      Job,
      'id status runAt tries',
      range(count).map((id) => [id, 'queued', id, 0]),
    );
  }

  async function written(count: number) {
    const untouched = await jobs().where({ status: 'queued', tries: 0 }).pluck('id');
    return range(count).filter((id) => !untouched.includes(id));
  }

  /** Runs the work while another transaction holds the first job. */
  async function whileFirstIsLocked(work: () => Promise<void>) {
    let release!: () => void;
    let holder!: Promise<void>;
    await new Promise<void>((locked) => {
      holder = orm.transaction(async () => {
        await jobs().lockForUpdate().find(1);
        locked();
        await new Promise<void>((resolve) => (release = resolve));
      });
    });
    try {
      await work();
    } finally {
      release();
      await holder;
    }
  }

  describe.each(Object.entries(WRITES))('%s', (_, write) => {
    it('changes exactly its limit, whatever joins the planner is left with', async () => {
      await fill(40);
      const count = await orm.transaction(async () => {
        if (database.name === 'postgres') {
          for (const method of ['hashjoin', 'mergejoin', 'hashagg', 'material', 'sort'])
            await sql.raw(`set local enable_${method} = off`).execute(orm.db);
        }
        return write(next().lockForUpdate({ skipLocked: true }));
      });
      expect([count, await written(40)]).toEqual([3, [1, 2, 3]]);
      expect(await write(next().where('tries', 0).offset(2).whereDoesntHave('attempts'))).toBe(3);
      expect(await written(40)).toEqual([1, 2, 3, 6, 7, 8]);
    });

    if (database.name === 'sqlite') return;

    it.each([4, 40])('skips a locked row among %i', async (size) => {
      await fill(size);
      await whileFirstIsLocked(async () => {
        const query = next().lockForUpdate({ skipLocked: true }).timeout(3000);
        expect(await orm.transaction(() => write(query))).toBe(3);
      });
      expect(await written(size)).toEqual([2, 3, 4]);
    });

    it('skips a locked row without a limit, and fails at once with noWait', async () => {
      await fill(3);
      await whileFirstIsLocked(async () => {
        const query = jobs().where('status', 'queued').timeout(3000);
        await expect(
          orm.transaction(() => write(query.lockForUpdate({ noWait: true }))),
        ).rejects.toMatchObject({
          name: 'LockUnavailableError',
        });
        expect(await orm.transaction(() => write(query.lockForUpdate({ skipLocked: true })))).toBe(2);
      });
      expect(await written(3)).toEqual([2, 3]);
    });
  });
});
