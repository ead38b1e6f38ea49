import { defineMapper, type Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { failure } from './support/styles';

const REFUSED = Symbol('refused');
const at = (text: string) => new Date(`2024-03-01T${text}Z`);

/** A column's type, its mapping, and SQL literals with what each reads as. */
type Case = [columnType: string, field: object, ...rows: [literal: string, value: unknown][]];

const EVERYWHERE: Case[] = [
  ['smallint', { type: 'boolean' }, ['1', true], ['0', false], ['2', REFUSED]],
  ['char(5)', { type: 'string', length: 5, fixed: true }, ["'ab   '", 'ab']],
  ['bigint', { type: 'integer' }, ['7', 7], ['9007199254740993', REFUSED]],
  ['bigint', { type: 'bigint', as: 'number' }, ['9007199254740993', REFUSED]],
  ['numeric(10,3)', { type: 'decimal' }, ['1.1', '1.10'], ['3', '3.00'], ['0.125', '0.125']],
  ['varchar(9)', { type: 'enum', values: ['a'] }, ["'b'", REFUSED]],
  [
    'varchar(40)',
    { type: 'uuid' },
    ["'123E4567-E89B-12D3-A456-426614174000'", '123e4567-e89b-12d3-a456-426614174000'],
  ],
  [
    'text',
    { type: 'json' },
    [`'{ "b": 1.0,  "a": [] }'`, { a: [], b: 1 }],
    ["'0.10000000000000001'", 0.1],
    ["'{oops'", REFUSED],
    ["'[9007199254740993]'", REFUSED],
    ["'1e-400'", REFUSED],
  ],
  ['text', { type: 'simpleArray' }, ["'a,b'", ['a', 'b']], ["',,'", []], [`'["a","b"]'`, REFUSED]],
  ['text', { type: 'arrayOf', of: 'integer' }, ["',1,x,'", REFUSED]],
  [
    'text',
    { type: 'arrayOf', of: 'dateTime' },
    ["',2024-03-01 09:30:00,'", [at('09:30')]],
    ["',2024-03-01 09:30:00.250,2024-03-01 09:31:00.000,'", [at('09:30:00.250'), at('09:31')]],
  ],
];

const CASES: Record<string, Case[]> = {
  sqlite: [
    [
      'datetime',
      { type: 'dateTime' },
      ["'2024-03-01 09:30:00'", at('09:30')],
      ["'2024-03-01T09:31:00'", at('09:31')],
      ["'2024-03-01T09:32:00.5Z'", at('09:32:00.500')],
      ["'2024-03-01 09:33:00.123987'", at('09:33:00.123')],
      ["'2024-03-01 11:34:00.000 +02:00'", at('09:34')],
      ["'2024-03-01T04:05:00-0530'", at('09:35')],
      ["'2024-03-01 09:36:00 CET'", REFUSED],
      ["'2024-03-01 09:37'", at('09:37')],
      ["'2024-03-01'", at('00:00')],
      ["'2024-02-30 00:00:00'", REFUSED],
      ["'2024-03-01 09:30:00+99:99'", REFUSED],
      ["'03/01/2024'", REFUSED],
      ['1709285400', REFUSED],
    ],
    [
      'text',
      { type: 'dateTime', timezone: 'Europe/Paris' },
      ["'2024-03-01 10:30:00'", at('09:30')],
      ["'2024-03-31 02:30:00'", REFUSED],
    ],
    ['date', { type: 'date' }, ["'2024-03-01 00:00:00'", '2024-03-01'], ["'2024-03-01 09:30:00'", REFUSED]],
    ['time', { type: 'time' }, ["'09:30:00.000000'", '09:30:00']],
    ['integer', { type: 'integer' }, ["'abc'", REFUSED], ['1.5', REFUSED]],
    ['numeric', { type: 'string' }, ["'12'", '12']],
    ['real', { type: 'decimal' }, ['0.1 + 0.2', '0.30']],
    ['real', { type: 'double' }, ['9e999', REFUSED]],
  ],
  postgres: [
    [
      'timestamp',
      { type: 'dateTime' },
      ["'2024-03-01 09:30:00.123987'", at('09:30:00.123')],
      ["'infinity'", REFUSED],
    ],
    [
      'timestamptz',
      { type: 'dateTimeTz' },
      ["'2024-03-01 15:00+05:30'", at('09:30')],
      ["'0044-03-15 BC'", REFUSED],
    ],
    ['time(6)', { type: 'time', columnType: 'time(6)' }, ["'09:30:00.25'", '09:30:00.25']],
    ['bit(1)', { type: 'boolean' }, ["B'1'", true]],
    ['char(5)', { type: 'string' }, ["'ab'", 'ab']],
    ['mood', { type: 'enum', values: ['sad', 'ok'], columnType: 'mood' }, ["'ok'", 'ok']],
    ['mood', { type: 'string' }, ["'sad'", 'sad']],
    ['year_number', { type: 'integer' }, ['2024', 2024]],
    ['json', { type: 'json' }, [`'{ "a" : 1 }'`, { a: 1 }]],
    ['inet', { type: 'string', columnType: 'inet' }, ["'10.0.0.1'", '10.0.0.1']],
    ['float8', { type: 'double' }, ["'NaN'", REFUSED]],
    ['numeric', { type: 'decimal', columnType: 'numeric' }, ['1.10', '1.1'], ["'NaN'", REFUSED]],
    [
      'text[]',
      { type: 'arrayOf', of: 'text', columnType: 'text[]' },
      [`array['a,b', '', 'NULL', null, 'q"\\', '{}']`, ['a,b', '', 'NULL', null, 'q"\\', '{}']],
      ["'{}'", []],
      ["'{{a},{b}}'", REFUSED],
      ["'[0:1]={a,b}'", REFUSED],
    ],
    ['integer[]', { type: 'arrayOf', of: 'integer', columnType: 'integer[]' }, ["'{1,-2}'", [1, -2]]],
    ['boolean[]', { type: 'arrayOf', of: 'boolean', columnType: 'boolean[]' }, ["'{t,f}'", [true, false]]],
    [
      'numeric[]',
      { type: 'arrayOf', of: 'decimal', columnType: 'numeric[]' },
      ["'{9007199254740993.1}'", ['9007199254740993.1']],
    ],
    [
      'timestamptz[]',
      { type: 'arrayOf', of: 'dateTimeTz', columnType: 'timestamptz[]' },
      [`'{"2024-03-01 10:30+01"}'`, [at('09:30')]],
    ],
    [
      'mood[]',
      { type: 'arrayOf', of: 'enum', values: ['sad', 'ok'], columnType: 'mood[]' },
      ["'{ok}'", ['ok']],
    ],
  ],
  mysql: [
    ['bit(1)', { type: 'boolean' }, ["b'1'", true], ["b'0'", false]],
    [
      'datetime(6)',
      { type: 'dateTime' },
      ["'2024-03-01 09:30:00.123987'", at('09:30:00.123')],
      ["'0000-00-00 00:00:00'", REFUSED],
    ],
    ['timestamp null', { type: 'dateTimeTz' }, ['from_unixtime(1709285400)', at('09:30')]],
    ['date', { type: 'date' }, ["'0000-00-00'", REFUSED], ["'2024-00-10'", REFUSED]],
    ['time', { type: 'time' }, ["'100:00:00'", REFUSED]],
    ["enum('sad','ok')", { type: 'enum', values: ['sad', 'ok'] }, ["'ok'", 'ok']],
    ['year', { type: 'integer' }, ['2024', 2024]],
    ['int(5) zerofill', { type: 'integer' }, ['42', 42]],
    ['bigint(8) zerofill', { type: 'bigint' }, ['42', REFUSED]],
    [
      'bigint unsigned',
      { type: 'bigint', unsigned: true, columnType: 'bigint unsigned' },
      ['18446744073709551615', 2n ** 64n - 1n],
    ],
  ],
};

describeEachDatabase('rows that another program wrote', (database) => {
  const cases = [...EVERYWHERE, ...CASES[database.name]].map(([columnType, field, ...rows], index) => {
    class Legacy {}
    const table = `legacy_${index}`;
    const fields = {
      id: { type: 'integer', primary: true },
      note: 'string',
      value: { ...field, column: 'old_value' },
    };
    return {
      columnType,
      field,
      rows,
      table,
      Legacy,
      definition: defineMapper(Legacy, { table, fields } as any),
    };
  });

  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: cases.map(({ definition }) => definition), sync: false });
    const run = (text: string) => sql.raw(text).execute(orm.db);
    if (database.name === 'postgres') {
      await run("create type mood as enum ('sad', 'ok')");
      await run('create domain year_number as integer check (value > 0)');
    }
    for (const { table, columnType, rows } of cases) {
      await run(`create table ${table} (id integer primary key, note varchar(9), old_value ${columnType})`);
      const values = rows.map(([literal], index) => `(${index}, '', ${literal})`);
      // IGNORE lets MySQL take zero dates whatever its mode.
      await run(`insert ${database.name === 'mysql' ? 'ignore' : ''} into ${table} values ${values.join()}`);
    }
  });

  describe.each(cases)('$columnType as $field.type', ({ rows, table, Legacy, field }) => {
    const mapper = () => orm.getMapper<any>(Legacy);
    const numbered = rows.map(([literal, value], key) => ({ literal, value, key }));
    const readable = numbered.filter(({ value }) => value !== REFUSED);
    const refused = numbered.filter(({ value }) => value === REFUSED);

    if (refused.length > 0) {
      it.each(refused)('fails on $literal, naming the column', async ({ key }) => {
        await expect(mapper().find(key)).rejects.toMatchObject(
          failure(
            'InvalidValueError',
            /^Legacy\.value: the column "old_value" holds a value that cannot be read/,
          ),
        );
      });
    }
    if (readable.length === 0) return;

    it.each(readable)('reads $literal, is not dirty, and leaves it as it was', async ({ key, value }) => {
      const raw = async () =>
        (await sql`select old_value from ${sql.id(table)} where id = ${key}`.execute(orm.db)).rows;
      const before = await raw();
      const entity = await mapper().findOrFail(key);
      expect(entity.value).toEqual(value);
      expect(mapper().isDirty(entity)).toBe(false);
      await mapper().store(Object.assign(entity, { note: 'edited' }));
      expect(await raw()).toEqual(before);
    });

    const writable = readable.filter(({ value }) => value !== '0.125');
    it('writes such values too, singly and in batches', async () => {
      const copies = (start: number) =>
        writable.map(({ value }, index) =>
          Object.assign(new Legacy(), { id: start + index, note: 'new', value }),
        );
      await mapper().insert(copies(100)[0]);
      await mapper().insert([...copies(200), ...copies(300)]);
      const written = await mapper().where('note', 'new').orderBy('id').pluck('value');
      expect(written).toEqual([writable[0], ...writable, ...writable].map(({ value }) => value));
    });

    if ((field as any).of === 'dateTime') {
      it.each(readable)('finds $literal, and no other row, by each of its items', async ({ key, value }) => {
        for (const item of value as Date[]) {
          const old = mapper().where('note', '!=', 'new');
          expect(await old.whereArrayContains('value', item).pluck('id')).toEqual([key]);
        }
      });
    }

    const inMilliseconds = readable.filter(({ literal }) => !literal.includes('987'));
    if (/^(date|time|boolean|enum)/.test((field as any).type) && inMilliseconds.length > 0) {
      it.each(inMilliseconds)('finds $literal by its value', async ({ key, value }) => {
        expect(await mapper().whereKey(key).where('value', value).count()).toBe(1);
        expect(await mapper().whereKey(key).whereIn('value', [value, value]).count()).toBe(1);
      });
    }
  });
});
