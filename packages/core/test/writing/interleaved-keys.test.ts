import { randomBytes } from 'node:crypto';
import { defineMapper, type Holloway, sql, UniqueViolationError } from '@holloway/core';
import { recordQueries } from '@holloway/testing';
import { describeOn } from '@test/databases';
import { make, times } from './support';

class Note {
  id!: number;
  body!: string;
}

defineMapper(Note, {
  fields: { id: { type: 'integer', primary: true, generated: 'increment' }, body: 'string' },
});

const TABLE = 'create table notes (id int auto_increment primary key, body varchar(20) not null unique)';
const notes = (count: number, prefix = 'note') =>
  times(count, (index) => make(new Note(), { body: `${prefix} ${index}` }));

describeOn(['mysql'], "a list's generated keys in lock mode 2", (database) => {
  async function open(...statements: string[]) {
    const url = await database.create();
    const orm = await database.connect({ url, mappers: [Note], sync: false });
    for (const statement of statements) await sql.raw(statement).execute(orm.db);
    return { url, orm };
  }

  async function expectStored(orm: Holloway, list: Note[]) {
    expect(await orm.getMapper(Note).where('body', 'like', 'note%').orderBy('body').get()).toEqual(
      list.toSorted((a, b) => (a.body < b.body ? -1 : 1)),
    );
  }

  async function insertsFor(orm: Holloway, work: () => Promise<unknown>) {
    return (await recordQueries(orm, work)).filter((query) => query.sql.startsWith('insert')).length;
  }

  it('take a few statements for 10,000 rows', async () => {
    const { orm } = await open(TABLE);
    const list = notes(10_000);
    const sent = await recordQueries(orm, () => orm.getMapper(Note).store(list), { transactions: true });
    expect(sent.map((query) => query.sql.split(' ')[0]).join(' ')).toBe(
      'begin select savepoint insert select release commit',
    );
    await expectStored(orm, list);
  });

  it('are right, with one insert each, while others insert lists and the results of queries', async () => {
    const { orm } = await open(TABLE);
    const lists = times(6, (index) => notes(200, `note ${index}`));
    const bulk = sql`insert into notes (body) with recursive n (i) as (select 1 union all select i + 1 from n where i < 500) select uuid_short() from n`;
    const inserts = await insertsFor(orm, () =>
      Promise.all(lists.flatMap((list) => [orm.getMapper(Note).store(list), bulk.execute(orm.db)])),
    );
    expect(inserts).toBe(2 * lists.length);
    await expectStored(orm, lists.flat());
  });

  it.each([
    ['repeatable read', 1],
    ['read committed', 11],
  ] as const)(
    'are right under %s when another session commits a later key meanwhile',
    async (isolation, inserts) => {
      // The trigger holds the batch at its last row, until the other session has committed.
      const lock = `'${randomBytes(8).toString('hex')}'`;
      const { url, orm } = await open(
        TABLE,
        `create trigger hold after insert on notes for each row if new.body = 'note 9' then do get_lock(${lock}, 60); end if`,
      );
      const other = await database.connect({ url, sync: false, pool: { max: 1 } });
      const run = async (statement: string) => (await sql.raw(statement).execute(other.db)).rows;
      await run(`do get_lock(${lock}, 0)`);
      const list = notes(10);
      const storing = insertsFor(orm, () =>
        orm.transaction(() => orm.getMapper(Note).store(list), { isolation }),
      );
      const waiting =
        "select 1 from information_schema.processlist where db = database() and state = 'User lock'";
      while ((await run(waiting)).length === 0);
      await run("insert into notes (body) values ('other')");
      await run(`do release_lock(${lock})`);

      expect(await storing).toBe(inserts);
      await expectStored(orm, list);
      expect(await orm.getMapper(Note).count()).toBe(11);
    },
  );

  it.each([
    ['cannot roll back', [`${TABLE} engine = MyISAM`], 10],
    [
      'has a trigger that chooses the keys',
      [
        TABLE,
        'create trigger choose before insert on notes for each row set new.id = 50 - substr(new.body, 6)',
      ],
      11,
    ],
  ])('are right in a table that %s', async (_, statements, inserts) => {
    const { orm } = await open(...statements);
    const list = notes(10);
    expect(await insertsFor(orm, () => orm.getMapper(Note).store(list))).toBe(inserts);
    await expectStored(orm, list);
  });

  it('are right for a user who may only insert', async () => {
    const username = `holloway_${randomBytes(8).toString('hex')}`;
    const { url, orm } = await open(TABLE, `create user ${username}`, `grant insert on notes to ${username}`);
    const list = notes(10);
    try {
      const own = Object.assign(new URL(url), { username, password: '' }).href;
      await (await database.connect({ url: own, mappers: [Note], sync: false })).getMapper(Note).store(list);
    } finally {
      await sql.raw(`drop user ${username}`).execute(orm.db);
    }
    await expectStored(orm, list);
  });

  it('take no read lock in a serializable transaction', async () => {
    const { orm } = await open(TABLE);
    const list = notes(10);
    const store = () => orm.transaction(() => orm.getMapper(Note).store(list), { isolation: 'serializable' });
    expect((await recordQueries(orm, store)).map((query) => query.sql.split(' ')[0])).toEqual(
      times(10, () => 'insert'),
    );
    await expectStored(orm, list);
  });

  it('are not given when the batch fails, and the transaction around it goes on', async () => {
    const { orm } = await open(TABLE);
    const [bad, good] = [[...notes(9), ...notes(1)], notes(10)];
    await orm.transaction(async () => {
      await expect(orm.getMapper(Note).store(bad)).rejects.toThrow(UniqueViolationError);
      await orm.getMapper(Note).store(good);
    });
    expect(bad.filter(({ id }) => id !== undefined)).toEqual([]);
    await expectStored(orm, good);
  });
});
