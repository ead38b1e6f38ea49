// Marks that users' databases hold. Add to these literals, and never change one.
import { sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { mapper, pending, run, versions } from './support';

// Each object differs from its declaration, so that only the hash can tell that it is the one declared.
const MARKED = {
  sqlite: [
    `create table things (id integer primary key not null, qty integer not null,
      total integer generated always as (/* holloway:346e9dfbdcd01751 */ qty + qty) stored,
      constraint positive check (/* holloway:7b8a4b4338d912a2 */ qty >= 1))`,
    'create index by_qty /* holloway:be8aa9895f32b87b */ on things (qty)',
  ],
  postgres: [
    `create table things (id integer primary key, qty integer not null,
      total integer generated always as (qty + qty) stored, constraint positive check (qty >= 1))`,
    "comment on column things.total is 'Both ways holloway:346e9dfbdcd01751'",
    "comment on constraint positive on things is 'holloway:7b8a4b4338d912a2'",
    'create index by_qty on things (qty)',
    "comment on index by_qty is 'holloway:be8aa9895f32b87b'",
  ],
  mysql: [
    `create table things (id int primary key, qty int not null,
      total int generated always as (qty + qty) stored comment 'Both ways holloway:346e9dfbdcd01751',
      constraint positive check ((qty >= 1) and 'holloway:7b8a4b4338d912a2' <> ''),
      index by_qty (qty) comment 'holloway:be8aa9895f32b87b')`,
  ],
};

describeEachDatabase('a mark with a hash', (database) => {
  it('tells that an object was declared, and from what', async () => {
    const { open } = await versions(database);
    await run(await open(), ...MARKED[database.name]);
    const fields = { id: { type: 'integer', primary: true }, qty: 'integer' };
    const total = { type: 'integer', nullable: true, generatedAs: sql`qty * 2`, comment: 'Both ways' };
    const options = {
      checks: { positive: sql`qty > 0` },
      indexes: [{ name: 'by_qty', fields: [{ field: 'qty', direction: 'desc' }] }],
    };
    expect(await pending(await open(mapper('things', { ...fields, total }, options)))).toEqual([]);
    expect((await pending(await open(mapper('things', fields)))).sort()).toEqual([
      'drop check positive on things',
      'drop column things.total',
      'drop index by_qty on things (qty)',
    ]);
  });
});
