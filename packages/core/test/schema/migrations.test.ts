import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Migration, SchemaError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { id, load, mapper, pending, run, store, tablesOf, versions } from './support';
import { generated } from './generated-migration';
import { names, statements } from './migration-support';

const creates = (table: string): Migration => ({
  up: statements(`create table ${table} (n int)`),
  down: statements(`drop table ${table}`),
});

describeEachDatabase('migrations', (database) => {
  const connect = () => database.connect({ sync: false, pool: { max: 1 } });
  const migrations = { '10_c': creates('c'), '1_a': creates('a'), '2_b': creates('b') };

  it('applies them in order of name, once, and reports progress and status', async () => {
    const orm = await connect();
    const events: string[] = [];
    const onProgress = (progress: any) => events.push(`${progress.event} ${progress.name}`);
    expect(names(await orm.schema.migrate({ migrations, steps: 1, onProgress }))).toEqual(['1_a']);
    expect(events).toEqual(['started 1_a', 'finished 1_a']);
    expect(names(await orm.schema.migrate({ migrations, to: '2_b' }))).toEqual(['2_b']);
    const status = await orm.schema.status({
      migrations: { '2_b': migrations['2_b'], '10_c': migrations['10_c'] },
    });
    expect(status.map(({ name, state }) => `${name} ${state}`)).toEqual([
      '1_a missing',
      '2_b applied',
      '10_c pending',
    ]);
    expect(Math.abs(status[1].appliedAt!.getTime() - Date.now())).toBeLessThan(600_000);
    expect(names(await orm.schema.migrate({ migrations }))).toEqual(['10_c']);
    expect(await orm.schema.migrate({ migrations })).toEqual([]);
  });

  it('runs one that is merged late, and undoes them in the order of applying', async () => {
    const orm = await connect();
    const early = { '0900': creates('a'), '1000': creates('b') };
    await orm.schema.migrate({ migrations: early });
    const merged = { ...early, '0930': creates('c') };
    expect(names(await orm.schema.migrate({ migrations: merged }))).toEqual(['0930']);
    expect(names(await orm.schema.rollback({ migrations: merged, to: '0900' }))).toEqual(['0930', '1000']);
    expect(names(await tablesOf(orm))).toEqual(['a']);
    expect(names(await orm.schema.rollback({ migrations: merged }))).toEqual(['0900']);
    expect(await orm.schema.rollback({ migrations: merged })).toEqual([]);
  });

  it('creates nothing for a dry run or a status', async () => {
    const orm = await connect();
    const [first] = await orm.schema.migrate({ migrations, dryRun: true });
    expect(first.statements).toEqual([{ sql: 'create table a (n int)', parameters: [] }]);
    await orm.schema.status({ migrations });
    expect(await tablesOf(orm)).toEqual([]);
    await expect(run(orm, 'select * from holloway_migrations')).rejects.toThrow(/holloway_migrations/);
  });

  it('rolls a failed one back, or says exactly what stayed applied', async () => {
    const orm = await connect();
    const up = statements(
      'insert into a values (1)',
      'create table b (n int)',
      'insert into a values (2)',
      'select * from nowhere',
    );
    const failing = { 1: creates('a'), 2: { up }, 3: creates('c') };
    const failure = await orm.schema.migrate({ migrations: failing }).catch((error) => error);
    expect(failure).toBeInstanceOf(SchemaError);
    expect(failure.message).toMatch(/^The migration "2" failed: .*nowhere[^]*Applied before it: 1\.$/);
    const atomic = database.name !== 'mysql';
    expect(failure.message).toContain(
      atomic
        ? 'None of it was applied'
        : '- insert into a values (1)\n  - create table b (n int)\n  - insert into a values (2)\nIt still',
    );
    expect(await run(orm, 'select n from a')).toHaveLength(atomic ? 0 : 2);
    expect(names(await tablesOf(orm))).toEqual(atomic ? ['a'] : ['a', 'b']);
    expect((await orm.schema.status({ migrations: failing })).map(({ state }) => state)).toEqual([
      'applied',
      'pending',
      'pending',
    ]);
  });

  it('rolls back a failed change of data everywhere, statements still in flight included', async () => {
    const orm = await connect();
    const up = (db: any) =>
      Promise.all([
        ...[1, 2, 3].map((n) => db.insertInto('a').values({ n }).execute()),
        Promise.reject(new Error('no')),
      ]);
    await expect(orm.schema.migrate({ migrations: { 1: creates('a'), 2: { up } } })).rejects.toThrow(
      /None of it was applied/,
    );
    expect(await run(orm, 'select n from a')).toEqual([]);
  });

  if (database.name === 'postgres') {
    it('names the one whose commit is refused', async () => {
      const up = statements(
        'create table a (n int unique deferrable initially deferred)',
        'insert into a values (1), (1)',
      );
      await expect((await connect()).schema.migrate({ migrations: { 1: { up } } })).rejects.toThrow(
        /"1" failed[^]*None of it/,
      );
    });
  }

  if (database.name !== 'sqlite') {
    it('gives a transaction of its own the settings that it asks for', async () => {
      const orm = await connect();
      const up = (db: any) =>
        db
          .transaction()
          .setIsolationLevel('serializable')
          .setAccessMode('read only')
          .execute(statements('insert into a values (1)'));
      await expect(
        orm.schema.migrate({ migrations: { 1: creates('a'), 2: { up, transaction: false } } }),
      ).rejects.toThrow(/read.only[^]*None of it was applied/i);
      const [{ statements: sent }] = await orm.schema.migrate({
        migrations: { 2: { up, transaction: false } },
        dryRun: true,
      });
      expect(sent[0].sql).toContain('isolation level serializable');
    });
  }

  it('runs one outside a transaction when it asks, with a pool of one', async () => {
    const orm = await connect();
    const outside = {
      sqlite: 'vacuum',
      postgres: 'create index concurrently a_n on a (n)',
      mysql: 'create index a_n on a (n)',
    }[database.name];
    const up = async (db: any) => {
      await statements(outside)(db);
      await db.transaction().execute(statements('insert into a values (1)'));
    };
    await orm.schema.migrate({ migrations: { 1: creates('a'), 2: { up, transaction: false } } });
    const failing = {
      3: {
        up: statements('insert into a values (2)', 'begin', 'insert into a values (3)'),
        transaction: false,
      },
    };
    await expect(orm.schema.migrate({ migrations: failing })).rejects.toThrow(
      /left a transaction open[^]*- insert into a values \(2\)\nIt still/,
    );
    expect(await run(orm, 'select n from a order by n')).toEqual([{ n: 1 }, { n: 2 }]);
  });

  it.each([true, false])(
    'gives up on a lock that is held too long (transaction: %s)',
    async (transaction) => {
      const url = await database.create();
      const options = {
        url,
        sync: false,
        ...(database.name === 'sqlite' && { driverOptions: { timeout: 10 } }),
      };
      const [holder, waiter] = [await database.connect(options), await database.connect(options)];
      const onProgress = jest.fn();
      let failure: any;
      const up = async () => {
        const twin = { 1: { up: () => Promise.reject(new Error('ran twice')), transaction } };
        failure = await waiter.schema
          .migrate({ migrations: twin, lockTimeoutMs: 1000, onProgress })
          .catch((error) => error);
      };
      await holder.schema.migrate({ migrations: { 1: { up, transaction } } });
      expect(failure.message).toMatch(/Another process.*1000 ms/);
      expect(onProgress.mock.calls).toEqual([[{ event: 'waiting' }]]);
      expect(
        names(await waiter.schema.migrate({ migrations: { 2: creates('a') }, lockTimeoutMs: 0 })),
      ).toEqual(['2']);
    },
  );

  it('refuses before it changes anything when one cannot run', async () => {
    const orm = await connect();
    const { schema } = orm;
    await expect(schema.migrate({ migrations: { 1: creates('a'), 2: {} as any } })).rejects.toThrow(
      /"2" must export a function `up`/,
    );
    await expect(schema.migrate({ migrations, to: '2_x' })).rejects.toThrow(/Did you mean "2_b"/);
    await expect(schema.migrate({ migrations, steps: 0 })).rejects.toThrow(/`steps`/);
    await expect(schema.migrate({})).rejects.toThrow(/`directory` or `migrations`/);
    await expect(schema.migrate({ directory: join(__dirname, 'absent') })).rejects.toThrow(
      /absent cannot be read/,
    );
    await expect(schema.migrate({ migrations: { 1: { up: statements('commit') } } })).rejects.toThrow(
      /transaction = false/,
    );
    expect(await tablesOf(orm)).toEqual([]);

    const oneWay = { 1: { up: creates('a').up }, 2: creates('b') };
    await schema.migrate({ migrations: oneWay });
    await expect(schema.rollback({ migrations: oneWay, steps: 2 })).rejects.toThrow(
      /"1" cannot be undone.*`down`/,
    );
    await expect(schema.rollback({ migrations: {} })).rejects.toThrow(
      /"2" cannot be undone: its file is missing/,
    );
    expect(names(await tablesOf(orm))).toEqual(['a', 'b']);
  });

  it('reads a directory, passing over what is no migration', async () => {
    const directory = mkdtempSync(join(tmpdir(), 'holloway-'));
    try {
      writeFileSync(
        join(directory, "1_it's.js"),
        "exports.up = (db) => db.schema.createTable('a').addColumn('n', 'integer').execute();",
      );
      for (const file of ["1_it's.d.ts", "1_it's.js.map", '_shared.js', 'README.md'])
        writeFileSync(join(directory, file), '!');
      const orm = await connect();
      expect(names(await orm.schema.migrate({ directory }))).toEqual(["1_it's"]);
      expect(await orm.schema.migrate({ directory })).toEqual([]);
      writeFileSync(join(directory, "1_it's.ts"), '');
      await expect(orm.schema.migrate({ directory })).rejects.toThrow(/Two files/);
    } finally {
      rmSync(directory, { recursive: true });
    }
  });

  it('generates one that makes the changes and takes them back, with the rows', async () => {
    const { open } = await versions(database);
    const before = mapper('users', {
      id,
      name: { type: 'string', length: 20, default: '`${x}` \\ \r\n', unique: true },
      old: { type: 'integer', nullable: true },
    });
    let orm = await open(before);
    const migrations: Record<string, Migration> = { 1: await generated(orm) };
    await orm.schema.migrate({ migrations });
    await run(orm, 'insert into users (id) values (1)');
    await store(orm, before, { id: 2, name: 'Ada' });
    const rows = await load(orm, before);
    expect(rows[0].name).toBe('`${x}` \\ \r\n');

    const after = mapper('users', {
      id: { ...id, type: 'bigint' },
      fullName: { type: 'string', renamedFrom: 'name', index: true },
    });
    const posts = mapper(
      'posts',
      { id, userId: 'bigint' },
      { relations: { user: { kind: 'belongsTo', target: () => after } } },
    );
    orm = await open(after, posts);
    migrations[2] = await generated(orm);
    await orm.schema.migrate({ migrations });
    expect(await pending(orm)).toEqual([]);
    expect((await load(orm, after))[1]).toEqual({ id: 2n, fullName: 'Ada' });

    await orm.schema.rollback({ migrations });
    orm = await open(before);
    expect(await pending(orm)).toEqual([]);
    expect(await load(orm, before)).toEqual(rows);
    expect(names(await tablesOf(orm))).toEqual(['users']);
  });
});
