import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Migration, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { directoryOf, mark, names, statements, states } from './migration-support';
import { id, mapper, run, tablesOf } from './support';

const BLANK = 'exports.up = async () => {};\nexports.down = async () => {};\n';
const blank: Migration = { up: async () => {}, down: async () => {} };
const table = { up: statements('create table a (n int)') };

describeEachDatabase('a migration', (database) => {
  const connect = () => database.connect({ sync: false, pool: { max: 1 } });

  it('fails and stays pending if it does not await its statements', async () => {
    const orm = await connect();
    const insert = (db: any, n: number) => db.insertInto('a').values({ n }).execute();
    const forgetful: Migration['up'][] = [
      async (db) => void insert(db, 1),
      async (db) => [1, 2].forEach(async (n) => await insert(db, n)),
      async (db) => [1, 2].map((n) => insert(db, n)),
      async (db) => {
        await insert(db, 1);
        void statements(...Array(5).fill('insert into a values (2)'))(db);
        await insert(db, 4);
      },
      async (db) => db.insertInto('a').values({ n: 1 }),
    ];
    for (const up of forgetful) {
      const migrations = { 1: table, 2: { up } };
      await expect(orm.schema.migrate({ migrations })).rejects.toThrow(
        /"2" failed: It returned [^]*(Await each|\.execute\(\))[^]*None of it was applied/,
      );
      expect(await states(orm, { migrations })).toEqual(['1 applied', '2 pending']);
      expect(await run(orm, 'select n from a')).toEqual([]);
    }
  });

  it('warns when it runs again after a failure that left statements applied', async () => {
    const orm = await connect();
    const migrate = (...all: string[]) =>
      warningsOf(() =>
        orm.schema
          .migrate({ migrations: { 1: table, 2: { up: statements(...all), transaction: false } } })
          .catch(String),
      );
    expect(await migrate('select * from nowhere')).toEqual([]);
    expect(await migrate('insert into a values (1)', 'select * from nowhere')).toEqual([]);
    expect(await migrate('insert into a values (2)')).toMatchObject([
      { code: 'HOLLOWAY_MIGRATION_REPEATED' },
    ]);
    expect(await states(orm, { migrations: { 1: table, 2: blank } })).toEqual(['1 applied', '2 applied']);
  });

  it('keeps its session settings from the next one, from the history and from the application', async () => {
    const orm = await connect();
    const [change, read] = {
      sqlite: [['pragma foreign_keys = off', 'create temp table a (other int)'], 'pragma foreign_keys'],
      postgres: [["select set_config('search_path', '', false)"], 'show search_path'],
      mysql: [
        ['set foreign_key_checks = 0', 'use information_schema'],
        'select @@foreign_key_checks, database()',
      ],
    }[database.name] as [string[], string];
    const before = await run(orm, read);
    const changing = { up: statements(...change), transaction: database.name !== 'sqlite' };
    const migrations = {
      1: changing,
      2: table,
      3: { up: statements('insert into a (n) values (1)') },
      4: changing,
    };
    expect(names(await orm.schema.migrate({ migrations }))).toEqual(['1', '2', '3', '4']);
    expect(await run(orm, read)).toEqual(before);

    const failing = { ...changing, up: statements(...change, 'select * from nowhere') };
    await expect(orm.schema.migrate({ migrations: { 5: failing } })).rejects.toThrow(/nowhere/i);
    expect(await run(orm, read)).toEqual(before);
    expect(await run(orm, 'select n from a')).toEqual([{ n: 1 }]);
  });

  it('is named in a warning if its file is skipped', async () => {
    const orm = await connect();
    const quiet = ['4_d.js.map', '4_d.up.sql', '_5.sql', 'README.md', 'stats/1_a.js', '6.test.js'];
    const files = ['1_a.sql', '2_b.JS', '3_c/migration.js', '4_d.js', ...quiet];
    const directory = directoryOf(Object.fromEntries(files.map((file) => [file, BLANK])));
    const warnings = await warningsOf(() => orm.schema.migrate({ directory }));
    expect(warnings).toEqual([
      {
        code: 'HOLLOWAY_MIGRATION_SKIPPED',
        message: expect.stringContaining(': "1_a.sql", "2_b.JS", "3_c". '),
      },
    ]);
  });

  it.each([
    ['NFC', 'NFD'],
    ['NFD', 'NFC'],
  ])('is the same one when its name changes from %s to %s', async (first, second) => {
    const orm = await connect();
    const [before, after] = [first, second].map((form) => '1_café'.normalize(form));
    const directory = directoryOf({ [`${before}.js`]: BLANK });
    await orm.schema.migrate({ directory });
    // An instance of the first release compares the names as they are.
    expect(await run(orm, 'select name from holloway_migrations')).toEqual([{ name: before }]);
    renameSync(join(directory, `${before}.js`), join(directory, `${after}.js`));
    expect(await states(orm, { directory })).toEqual([`${after} applied`]);
    expect(await orm.schema.migrate({ directory, to: before })).toEqual([]);
    await orm.schema.rollback({ directory });
    expect(await states(orm, { directory })).toEqual([`${after} pending`]);
  });

  it('shows as edited once its text differs from what was applied', async () => {
    const orm = await connect();
    const directory = directoryOf({ '1.js': BLANK, '2.js': BLANK, '3.js': BLANK });
    await orm.schema.migrate({ directory });
    writeFileSync(join(directory, '1.js'), `\uFEFF${BLANK.replaceAll('\n', '\r\n')}`);
    for (const file of ['2.js', '3.js']) writeFileSync(join(directory, file), `${BLANK}// more`);
    renameSync(join(directory, '3.js'), join(directory, '3.ts'));
    expect(await states(orm, { directory })).toEqual(['1 applied', '2 applied edited', '3 applied']);
    await mark(orm, '2', 'applied', { directory });
    expect(await states(orm, { directory })).toEqual(['1 applied', '2 applied', '3 applied']);
  });

  it('can be marked as applied or pending without running', async () => {
    const orm = await connect();
    const source = { migrations: { '1_a': table, '2_b': blank }, table: 'history' };
    await mark(orm, '1_a', 'applied', source);
    expect(names(await orm.schema.migrate(source))).toEqual(['2_b']);
    expect(names(await tablesOf(orm))).toEqual(['history']);
    await mark(orm, '1_a', 'pending', source);
    expect(names(await orm.schema.migrate(source))).toEqual(['1_a']);
    await mark(orm, '2_b', 'pending', { ...source, migrations: {} });
    expect(await states(orm, source)).toEqual(['1_a applied', '2_b pending']);
    await expect(mark(orm, '2_c', 'applied', source)).rejects.toThrow(/Did you mean "2_b"/);
  });

  it('has its start mark and checksum in a table of a fixed form', async () => {
    const orm = await connect();
    const directory = directoryOf({ '1.js': BLANK, '2.js': BLANK, '3.js': BLANK, '4.js': BLANK });
    await orm.schema.migrate({ directory, steps: 3 });
    const [{ applied_at }] = await run(orm, "select applied_at from holloway_migrations where name = '1'");
    expect(await run(orm, "select * from holloway_migrations_runs where name = '1'")).toEqual([
      {
        name: '1',
        state: 'applied',
        checksum: 'js:ffdefaeeb3194dd0851dd202321d816b67610a6d4c79c0274fc2feb005b3457c',
        applied_at,
      },
    ]);
    await run(
      orm,
      "update holloway_migrations_runs set state = 'applying' where name = '1'",
      "update holloway_migrations_runs set checksum = 'js:0', applied_at = '2026-03-01 09:30:00.000' where name = '2'",
      "update holloway_migrations_runs set state = 'reverting', checksum = 'js:0' where name = '3'",
      "insert into holloway_migrations_runs (name, state) values ('4', 'applying'), ('5', 'reverting'), ('6', 'failed')",
    );
    expect(await states(orm, { directory })).toEqual([
      '1 applied',
      '2 applied',
      '3 applied interrupted edited',
      '4 pending interrupted',
    ]);
    expect(await tablesOf(orm)).toEqual([]);
  });

  if (database.name === 'postgres') {
    it("warns when a later schema of the search path holds the history or a mapper's table", async () => {
      const url = await database.create();
      const mappers = [mapper('users', { id })];
      const migrations = { 1: table };
      const open = (path: string) =>
        database.connect({ url, mappers, sync: false, driverOptions: { options: `-c search_path=${path}` } });
      const use = async (path: string) => {
        const { schema } = await open(path);
        let changes = 0;
        const warnings = await warningsOf(async () => {
          changes = (await schema.migrate({ migrations })).length + (await schema.sync()).length;
        });
        return [changes, ...warnings.map(({ code, message }) => `${code} ${message}`)];
      };
      expect(await use('public')).toEqual([2]);
      await expect(use('acme')).rejects.toThrow(/No schema of the search path exists/);
      await run(await open('public'), 'create schema acme');
      expect(await use('acme,public')).toEqual([
        0,
        expect.stringMatching(/^HOLLOWAY_SEARCH_PATH .*"holloway_migrations".*leaves out "public"/),
        expect.stringMatching(/^HOLLOWAY_SEARCH_PATH .*"users"/),
      ]);
      expect(await use('acme')).toEqual([2]);
      expect(await use('acme,public')).toEqual([0]);
    });
  }

  if (database.name === 'sqlite') {
    it('takes the same number of statements however many came before it', async () => {
      const count = async (length: number) => {
        const orm = await database.connect({ url: 'sqlite::memory:', sync: false });
        await run(orm, 'create table hub (id integer primary key)');
        let sent = 0;
        orm.onQuery(() => sent++);
        const up = (n: number) =>
          statements(`create table t${n} (id integer references hub (id))`, `insert into hub values (${n})`);
        await orm.schema.migrate({
          migrations: Object.fromEntries(Array.from({ length }, (_, n) => [n, { up: up(n) }])),
        });
        return sent;
      };
      const [few, more, most] = [await count(10), await count(20), await count(60)];
      expect(most - more).toBe(4 * (more - few));
    });

    it('is rolled back if it breaks a link, however it reaches the table', async () => {
      const orm = await connect();
      await run(
        orm,
        'create table "Par""ent" (id integer primary key)',
        'create table child (id integer references [par"ent] (id))',
        'create table odd (id integer references log (n))',
        'create table log (n int)',
        'create view entries as select n from log',
        'create trigger one instead of insert on entries begin insert into log values (new.n); end',
        'create trigger two after insert on LOG begin delete from "Par""ent"; end',
        'insert into "Par""ent" values (1)',
        'insert into child values (1)',
        'pragma foreign_keys = off',
        'insert into child values (9)',
        'pragma foreign_keys = on',
      );
      const migrate = (...all: string[]) =>
        orm.schema.migrate({ migrations: { 1: { up: statements(...all) } } });
      for (const breaking of [
        ['delete from main.`PAR"ENT`'],
        [`update or replace 'par"ent' set id = 2`],
        ['insert into entries values (1)'],
        ['alter table "Par""ent" rename to other', 'delete from other'],
        ['create table if not exists child (id)', 'insert into child values (8)'],
        ['create table fresh (id references "Par""ent" (id))', 'insert into fresh values (8)'],
      ]) {
        await expect(migrate(...breaking)).rejects.toThrow(/rows of (child|fresh) pointing at rows/);
      }
      await migrate('alter table child rename to renamed', 'delete from log');
      expect((await sql`select * from renamed`.execute(orm.db)).rows).toHaveLength(2);
    });
  }
});
