import { defineMapper, InvalidValueError, sql, StaleEntityError } from '@holloway/core';
import { describeEachDatabase, describeOn, type Database } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { make } from './support';

class Entry {
  id!: any;
  name!: string;
  state?: string | null;
  version?: number;
  deletedAt?: Date | null;
}

const increment = { type: 'integer', primary: true, generated: 'increment' } as const;

async function entriesOn(
  database: Database,
  options: Parameters<typeof defineMapper>[1],
  ...statements: string[]
) {
  const orm = await database.connect({
    mappers: [defineMapper(Entry, options as never)],
    sync: statements.length === 0,
  });
  for (const statement of statements) await sql.raw(statement).execute(orm.db);
  const count = async () => (await sql`select 1 from entries`.execute(orm.db)).rows.length;
  return { orm, entries: orm.getMapper(Entry), count };
}

describeEachDatabase('a row that cannot be read back', (database) => {
  const key = { sqlite: 'integer', postgres: 'serial', mysql: 'integer auto_increment' }[database.name];
  const connect = () =>
    entriesOn(
      database,
      {
        fields: { id: increment, name: 'string', state: { type: 'enum', values: ['open'], nullable: true } },
      },
      `create table entries (id ${key} primary key, name varchar(20), state varchar(20) default 'legacy')`,
    );

  it('is not left behind by a store that throws', async () => {
    const { orm, entries, count } = await connect();
    const entry = make(new Entry(), { name: 'a' });
    await expect(entries.store(entry)).rejects.toThrow(InvalidValueError);
    await orm.transaction(() => expect(entries.store(entry)).rejects.toThrow(/Entry.state/));
    expect([await count(), entry.id]).toEqual([0, undefined]);
  });

  it('leaves the field unset after an upsert, with a warning', async () => {
    const { entries, count } = await connect();
    const entry = make(new Entry(), { id: 1, name: 'a' });
    expect(await warningsOf(() => entries.upsert(entry))).toMatchObject([
      { code: 'HOLLOWAY_UNREADABLE_AFTER_UPSERT' },
    ]);
    expect([await count(), entry.state, entries.isDirty(entry)]).toEqual([1, undefined, false]);
  });
});

describeOn(['postgres', 'mariadb', 'mysql'], 'a key that a trigger replaces', (database) => {
  it('reaches the entity, or else nothing is written', async () => {
    const trigger =
      database.name === 'postgres'
        ? [
            'create function rekey() returns trigger language plpgsql as $$ begin new.id = gen_random_uuid(); return new; end $$',
            'create trigger rekey before insert on entries for each row execute function rekey()',
          ]
        : ['create trigger rekey before insert on entries for each row set new.id = uuid()'];
    const { entries, count } = await entriesOn(
      database,
      { fields: { id: { type: 'uuid', primary: true, generated: 'uuid' }, name: 'string' } },
      `create table entries (id ${database.name === 'postgres' ? 'uuid' : 'char(36)'} primary key, name varchar(20))`,
      ...trigger,
    );
    const list = ['a', 'b', 'c'].map((name) => make(new Entry(), { name }));
    if (database.product === 'mysql') {
      await expect(entries.store(list[0])).rejects.toThrow(/trigger/);
      return expect(await count()).toBe(0);
    }
    await entries.store(list[0]);
    await entries.store(list.slice(1));
    expect(await entries.orderBy('name').get()).toEqual(list);
  });
});

describeOn(['sqlite'], 'a view with INSTEAD OF triggers', (database) => {
  const connect = () =>
    entriesOn(
      database,
      { version: true, fields: { id: increment, name: 'string', state: { type: 'string', nullable: true } } },
      "create table stored (id integer primary key, name text, state text default 'new', version integer)",
      'create view entries as select * from stored',
      'create trigger i instead of insert on entries begin insert into stored (id, name, version) values (new.id, new.name, new.version); end',
      'create trigger u instead of update on entries begin update stored set name = new.name, version = new.version where id = old.id; end',
      'create trigger d instead of delete on entries begin delete from stored where id = old.id; end',
    );

  it('is written like a table', async () => {
    const { entries, count } = await connect();
    const list = await entries.save([1, 2].map((id) => make(new Entry(), { id, name: 'a' })));
    expect(list[0].state).toBe('new');
    await entries.store(make(list[0], { name: 'b' }));
    await entries.store(list.map((entry) => make(entry, { name: 'c' })));
    expect(await entries.whereKey(2).update({ name: 'd' })).toBe(1);
    await expect(entries.store(make(list[1], { name: 'e' }))).rejects.toThrow(StaleEntityError);
    await entries.remove(list[0]);
    expect([await count(), await entries.pluck('name')]).toEqual([1, ['d']]);
  });

  it('refuses to generate a key, before writing', async () => {
    const { entries, count } = await connect();
    await expect(entries.store(make(new Entry(), { name: 'a' }))).rejects.toThrow(
      'a view does not report the key',
    );
    expect(await count()).toBe(0);
  });
});

describeOn(['sqlite', 'postgres'], 'an upsert by a partial unique index', (database) => {
  it('meets live rows only', async () => {
    const { entries } = await entriesOn(database, {
      softDeletes: true,
      fields: { id: increment, name: 'string', state: 'string' },
      indexes: [{ fields: ['name'], unique: true, where: 'deleted_at is null' }],
    });
    const entry = (state: string, deletedAt?: Date) => make(new Entry(), { name: 'a', state, deletedAt });
    await entries.remove(await entries.save(entry('trashed')));
    await entries.upsert(entry('first'), { by: 'name' });
    await entries.upsert([entry('second'), entry('imported', new Date())], { by: 'name' });
    expect(await entries.withTrashed().orderBy('id').pluck('state')).toEqual([
      'trashed',
      'second',
      'imported',
    ]);
  });
});
