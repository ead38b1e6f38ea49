import { defineMapper, type Holloway, InvalidValueError, QueryError, sql } from '@holloway/core';
import { recordQueries } from '@holloway/testing';
import { describeEachDatabase } from '@test/databases';
import { make, times } from './support';

class Note {
  id!: bigint;
  body!: string;
}

const definition = defineMapper(Note, {
  fields: { id: { type: 'bigint', primary: true, generated: 'increment' }, body: 'string' },
});

/** More than one statement takes on SQLite. */
const COUNT = 2100;
const notes = (prefix = 'note') => times(COUNT, (index) => make(new Note(), { body: `${prefix} ${index}` }));

async function expectOwnKeys(orm: Holloway, list: Note[]) {
  const stored = await orm
    .getMapper(Note)
    .whereIn(
      'body',
      list.map(({ body }) => body),
    )
    .get();
  expect(new Map(list.map(({ body, id }) => [body, id]))).toEqual(
    new Map(stored.map(({ body, id }) => [body, id])),
  );
}

describeEachDatabase('the generated keys of a long list', (database) => {
  it('are those of its rows, past 2^53 too', async () => {
    const orm = await database.connect({ mappers: [definition] });
    const mapper = orm.getMapper(Note);
    const [first, second] = [notes('first'), notes('second')];
    await mapper.store(first);
    await mapper.store(make(new Note(), { id: 2n ** 53n + 1n, body: 'far' }));
    await mapper.store(second);
    await expectOwnKeys(orm, [...first, ...second]);
    expect(second[0].id).toBe(2n ** 53n + 2n);
    expect(second.some((note) => mapper.isDirty(note))).toBe(false);
  });

  if (database.name !== 'sqlite') return;

  const TABLE = 'create table notes (id integer primary key, body text)';
  const TRIGGER = "trigger echo after insert on notes begin insert into notes (body) values ('echo'); end";
  const RANDOM_KEY = 'primary key default (random() >> 2), body text)';

  async function connectTo(...statements: string[]) {
    const orm = await database.connect({ mappers: [definition], sync: false });
    for (const statement of statements) await sql.raw(statement).execute(orm.db);
    return orm;
  }

  it('are counted, not returned, until the table gains a trigger', async () => {
    const orm = await connectTo(TABLE, 'create index by_body on notes (body)');
    const returns = async (list: Note[]) => {
      const sent = await recordQueries(orm, () => orm.getMapper(Note).store(list));
      await expectOwnKeys(orm, list);
      return sent.some((query) => query.sql.includes('returning'));
    };
    expect(await returns(notes('before'))).toBe(false);
    await sql.raw(`create ${TRIGGER}`).execute(orm.db);
    expect(await returns(notes('after'))).toBe(true);
  });

  it.each([
    ['a temporary trigger', [TABLE, `create temp ${TRIGGER}`]],
    ['a key that is not the rowid', [`create table notes (id int ${RANDOM_KEY}`]],
    ['no rowid', [`create table notes (id integer ${RANDOM_KEY} without rowid`]],
    ['no key', ['create table notes (id integer default (random() >> 2), body text)']],
    [
      'another column as its rowid',
      ['create table notes (n integer primary key, id default (random() >> 2), body)'],
    ],
    ['a temporary table in front of it', [TABLE, `create temp table notes (id int ${RANDOM_KEY}`]],
    ['run out of rowids', [TABLE, "insert into notes values (9223372036854775807, 'last')"]],
    ['a name in another case', [TABLE.toUpperCase(), `create ${TRIGGER}`]],
    ['negative rowids', [TABLE, "insert into notes values (-2, 'first')"]],
    ['negative rowids and a trigger', [TABLE, "insert into notes values (-2, 'first')", `create ${TRIGGER}`]],
    [
      'a gap left by AUTOINCREMENT',
      [TABLE.replace('key', 'key autoincrement'), "insert into notes values (9, '')", 'delete from notes'],
    ],
  ])('are right in a table that has %s', async (_, statements) => {
    const orm = await connectTo(...statements);
    const list = notes();
    await orm.getMapper(Note).store(list);
    await expectOwnKeys(orm, list);
  });

  it('are refused from a virtual table, which reports -1 for each', async () => {
    const id = { type: 'bigint', column: 'rowid', primary: true, generated: 'increment' } as const;
    const mappers = [defineMapper(Note, { fields: { id, body: 'string' } })];
    const orm = await database.connect({ mappers, sync: false });
    await sql`create virtual table notes using fts5(body)`.execute(orm.db);
    const mapper = orm.getMapper(Note);
    await expect(mapper.store(notes())).rejects.toThrow(InvalidValueError);
    expect(await mapper.count()).toBe(0);
    const note = make(new Note(), { body: 'one' });
    await expect(mapper.store(note)).rejects.toThrow('a virtual table does not report the key');
    expect(note.id).toBeUndefined();
    await mapper.store(make(note, { id: 7n }));
    expect(await mapper.find(7)).toEqual(note);
  });

  it('are not guessed when the table drops a row in silence', async () => {
    const orm = await connectTo(
      TABLE.replace('text', 'text unique on conflict ignore'),
      "insert into notes (body) values ('note 5')",
    );
    await expect(orm.getMapper(Note).store(notes())).rejects.toThrow(QueryError);
    expect(await orm.getMapper(Note).count()).toBe(1);
  });
});
