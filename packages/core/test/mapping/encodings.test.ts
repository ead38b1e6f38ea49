import { type Holloway, sql } from '@holloway/core';
import { describeEachMapping, id, make } from './support/styles';

// Users' rows outlive every release, so nothing in this table may change.

const at = new Date('2024-03-01T09:30:05.120Z');
const uuid = '123e4567-e89b-12d3-a456-426614174000';

/** A field, a value, the column's value as text, and that text where a database differs. */
const ENCODINGS: [string, object, unknown, string, Record<string, string>?][] = [
  ['string', { type: 'string' }, '007 é', '007 é'],
  ['fixed', { type: 'string', length: 4, fixed: true }, 'ab', 'ab'],
  ['text', { type: 'text' }, '1e3\n', '1e3\n'],
  ['uuid', { type: 'uuid' }, uuid.toUpperCase(), uuid],
  ['enum', { type: 'enum', values: ['draft', 'live'] }, 'live', 'live'],
  ['integer', { type: 'integer' }, -2147483648, '-2147483648'],
  ['smallint', { type: 'smallint' }, 32767, '32767'],
  ['tinyint', { type: 'tinyint' }, -128, '-128'],
  ['bigint', { type: 'bigint' }, 9007199254740993n, '9007199254740993'],
  ['double', { type: 'double' }, 0.1, '0.1'],
  ['float', { type: 'float' }, 1234567.125, '1234567.125'],
  ['decimal', { type: 'decimal' }, '-1234567890123456.5', '-1234567890123456.50'],
  ['whole', { type: 'decimal', precision: 25 }, '1e21', '1000000000000000000000'],
  ['yes', { type: 'boolean' }, true, '1', { postgres: 'true' }],
  ['no', { type: 'boolean' }, false, '0', { postgres: 'false' }],
  ['date', { type: 'date' }, '2024-03-01', '2024-03-01'],
  ['time', { type: 'time' }, '09:30', '09:30:00'],
  ['naive', { type: 'dateTime' }, at, '2024-03-01 09:30:05.120', { postgres: '2024-03-01 09:30:05.12' }],
  [
    'paris',
    { type: 'dateTime', timezone: 'Europe/Paris' },
    at,
    '2024-03-01 10:30:05.120',
    { postgres: '2024-03-01 10:30:05.12' },
  ],
  ['zoned', { type: 'dateTimeTz' }, at, '2024-03-01 09:30:05.120', { postgres: '2024-03-01 09:30:05.12+00' }],
  ['unix', { type: 'unixTime' }, at, '1709285405'],
  ['binary', { type: 'binary' }, Buffer.from([0, 255]), '00ff'],
  ['blob', { type: 'blob' }, Buffer.from('é'), 'c3a9'],
  [
    'json',
    { type: 'json' },
    { a: [1, 'é', null] },
    '{"a":[1,"é",null]}',
    { postgres: '{"a": [1, "é", null]}', mysql: '{"a": [1, "é", null]}' },
  ],
  ['quoted', { type: 'json' }, '12', '"12"'],
  ['nothing', { type: 'json' }, null, 'null'],
  ['list', { type: 'simpleArray' }, ['a', 'b c'], ',a,b c,'],
  ['empty', { type: 'simpleArray' }, [], ''],
  ['integers', { type: 'arrayOf', of: 'integer' }, [1, -2], ',1,-2,'],
  ['doubles', { type: 'arrayOf', of: 'double' }, [0.5, 1e21], ',0.5,1e+21,'],
  ['decimals', { type: 'arrayOf', of: 'decimal' }, ['1.5'], ',1.50,'],
  ['flags', { type: 'arrayOf', of: 'boolean' }, [true, false], ',1,0,'],
  ['instants', { type: 'arrayOf', of: 'dateTimeTz' }, [at], ',2024-03-01 09:30:05.120,'],
];

describeEachMapping('stored encodings', (database, map) => {
  class Sample {}
  map(Sample, { fields: { id, ...Object.fromEntries(ENCODINGS.map(([name, field]) => [name, field])) } });

  async function storedText(orm: Holloway) {
    const columns = ENCODINGS.map(([name, , value]) => {
      const column = sql.id(name);
      if (!Buffer.isBuffer(value))
        return sql`cast(${column} as ${sql.raw(database.name === 'mysql' ? 'char' : 'text')}) as ${column}`;
      return database.name === 'postgres'
        ? sql`encode(${column}, 'hex') as ${column}`
        : sql`lower(hex(${column})) as ${column}`;
    });
    return orm.transaction(async () => {
      if (database.name === 'postgres') await sql`set local time zone 'UTC'`.execute(orm.db);
      return (await sql`select ${sql.join(columns)} from samples`.execute(orm.db)).rows;
    });
  }

  it('are the documented ones, from single and from batch inserts', async () => {
    const orm = await database.connect({ mappers: [Sample] });
    const sample = () => make(Sample, Object.fromEntries(ENCODINGS.map(([name, , value]) => [name, value])));
    await orm.getMapper(Sample).store(sample());
    await orm.getMapper(Sample).store([sample(), sample()]);

    const row = Object.fromEntries(
      ENCODINGS.map(([name, , , text, others]) => [name, others?.[database.product] ?? text]),
    );
    expect(await storedText(orm)).toEqual([row, row, row]);
  });
});
