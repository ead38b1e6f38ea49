import { execFileSync } from 'node:child_process';
import { type Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { baselineOf } from '../generated-migration';
import { statements } from '../migration-support';
import { run } from '../support';
import { SCHEMAS } from './schemas';

describeEachDatabase('a baseline', (database) => {
  async function create(...all: string[]) {
    const url = await database.create();
    const name = url.split('/').at(-1)!;
    const builder = await database.connect({ url, sync: false, pool: { max: 1 } });
    await run(builder, ...all.map((statement) => statement.replaceAll('DB', name)));
    await builder.close();
    return { url, name, orm: await database.connect({ url, sync: false, pool: { max: 1 } }) };
  }

  /** The schema as the database describes it, by other means than the baseline's. */
  async function dump({ url, name, orm }: { url: string; name: string; orm: Holloway }, original = name) {
    if (database.name === 'sqlite') {
      const objects =
        "select sql from sqlite_master where name not like '%holloway%' and name not like 'sqlite_stat%' order by name";
      return [await run(orm, objects), await run(orm, 'pragma user_version')];
    }
    if (database.name === 'postgres') {
      const script = execFileSync('pg_dump', ['--schema-only', '--exclude-table=holloway*', url], {
        encoding: 'utf8',
      });
      return script.replace(/^\\(un)?restrict .*/gm, '');
    }
    const rows: unknown[] = [];
    for (const [list, schema] of [
      ['schemata', 'schema_name'],
      ['tables', 'table_schema'],
      ['columns', 'table_schema'],
      ['statistics', 'table_schema'],
      ['partitions', 'table_schema'],
      ['views', 'table_schema'],
      ['referential_constraints', 'constraint_schema'],
      ['check_constraints', 'constraint_schema'],
      ['routines', 'routine_schema'],
      ['triggers', 'trigger_schema'],
      ['events', 'event_schema'],
    ]) {
      const found =
        await sql`select * from information_schema.${sql.raw(list)} where ${sql.raw(schema)} = database()`.execute(
          orm.db,
        );
      rows.push(...found.rows);
    }
    const changing =
      /^(create|update|check)_time$|^(created|last_altered|table_rows|auto_increment|cardinality|data_free|(avg_row|data|index)_length)$/i;
    return rows
      .map((row) => JSON.stringify(row, (key, value) => (changing.test(key) ? undefined : value)))
      .filter((row) => !row.includes('holloway_migrations'))
      .map((row) => row.replaceAll(name, original).replace(`\`${original}\`.\`total\``, '`total`'))
      .sort();
  }

  it('builds the same schema in a database of another name, and leaves no setting behind', async () => {
    const original = await create(...SCHEMAS[database.product]);
    await original.orm.schema.migrate({ migrations: { earlier: { up: statements() } } });
    const copy = await create();
    const settings = {
      sqlite: 'pragma foreign_keys',
      postgres:
        "select current_setting('search_path') as path, current_setting('check_function_bodies') as checks",
      mysql:
        'select @@sql_mode, @@foreign_key_checks, @@time_zone, @@collation_connection, @@character_set_client',
    }[database.name];
    const before = await run(copy.orm, settings);
    const { migration, source } = await baselineOf(original.orm);
    expect(source).not.toMatch(/holloway_migrations|DEFINER=|OWNER TO/);
    await copy.orm.schema.migrate({
      migrations: { 1: migration, 2: { up: statements('select * from users') } },
    });

    expect(await dump(copy, original.name)).toEqual(await dump(original));
    for (const { orm } of [original, copy]) expect(await run(orm, settings)).toEqual(before);
    expect(Number((await run(copy.orm, 'select total from a_totals'))[0].total)).toBe(0);
    // Oracle's MySQL refuses the zero date that is one column's default.
    const insert = database.product === 'mysql' ? 'insert ignore' : 'insert';
    await run(copy.orm, `${insert} into users (email) values ('bob@example.com')`);
    expect(Number((await run(copy.orm, 'select id from users'))[0].id)).toBe(1);
    expect(migration.down).toBeUndefined();
  });

  it('is refused for an empty database', async () => {
    await expect(baselineOf((await create()).orm)).rejects.toThrow(/empty.*migrate generate/);
  });

  if (database.name === 'mysql') {
    it("makes a copy's triggers and routines use the copy, where they named the original", async () => {
      const original = await create(
        'create table users (n int)',
        'create table entries (n int)',
        'create procedure note() insert into `DB` . entries values (1)',
        'create trigger DB.audited after insert on DB.users for each row call DB.note()',
      );
      const { orm } = await create();
      await orm.schema.migrate({ migrations: { 1: (await baselineOf(original.orm)).migration } });
      await run(orm, 'insert into users values (1)');
      expect(await run(orm, 'select n from entries')).toEqual([{ n: 1 }]);
      expect(await run(original.orm, 'select n from entries')).toEqual([]);
    });
  }

  if (database.name === 'postgres') {
    it('leaves out the passwords of foreign servers, and says so', async () => {
      const { orm } = await create(
        'create foreign data wrapper nothing',
        'create server elsewhere foreign data wrapper nothing',
        "create user mapping for public server elsewhere options (password 'hunter2')",
      );
      const { source, notes } = await baselineOf(orm);
      expect(source).toContain('CREATE SERVER');
      expect(source).not.toContain('hunter2');
      expect(notes).toEqual([expect.stringContaining('user mappings')]);
    });

    it('runs where its own schema holds the history', async () => {
      const open = async (...all: string[]) =>
        database.connect({
          url: `${(await create('create schema shop', ...all)).url}?schema=shop`,
          sync: false,
        });
      const { migration } = await baselineOf(await open('create table shop.users (n int)'));
      const copy = await open();
      await copy.schema.migrate({ migrations: { 1: migration } });
      expect(await run(copy, 'select n from users')).toEqual([]);
    });
  }

  if (database.name === 'sqlite') {
    it('keeps a foreign key that points at no unique key', async () => {
      const original = await create('create table a (n int)', 'create table b (n int references a (n))');
      const copy = await create();
      await copy.orm.schema.migrate({ migrations: { 1: (await baselineOf(original.orm)).migration } });
      expect(await dump(copy)).toEqual(await dump(original));
    });
  }
});
