import { defineMapper, type Holloway, InvalidValueError, sql, UnreadableValueError } from '@holloway/core';
import { Field, HasMany, Mapper } from '@holloway/decorators';
import { describeEachDatabase, describeOn } from '@test/databases';
import fc from 'fast-check';
import { everyPage, found, ids, insert, range } from './helpers';

const at = (time: string) => new Date(`2024-03-01T${time}Z`);
const UUIDS = ['123e4567-e89b-12d3-a456-426614174000', 'abcdef01-e89b-12d3-a456-426614174000'];
const quoted = (...texts: string[]) => texts.map((text) => `'${text}'`);

/** A column's type, its mapping, and values in rising order, each with the SQL literals that load as it. */
type Case = [columnType: string, field: object, ...values: [value: unknown, literals: string[]][]];

const uuids = (columnType: string, field: object): Case => [
  columnType,
  { type: 'uuid', ...field },
  ...UUIDS.map((uuid): [string, string[]] => [uuid, quoted(uuid, uuid.toUpperCase())]),
];
const flags = (columnType: string, field: object, no: string[] = [], yes: string[] = []): Case => [
  columnType,
  { type: 'boolean', ...field },
  [false, [...quoted('f', '0'), ...no]],
  [true, [...quoted('t', '1'), ...yes]],
];
const microseconds = (columnType: string): Case => [
  columnType,
  { type: 'dateTime' },
  [at('09:30:00.122'), quoted('2024-03-01 09:30:00.122999')],
  [at('09:30:00.123'), quoted('2024-03-01 09:30:00.123', '2024-03-01 09:30:00.123999')],
  [at('09:30:00.124'), quoted('2024-03-01 09:30:00.124')],
];
const decimals = (columnType: string): Case => [
  columnType,
  { type: 'decimal' },
  ['-10.00', quoted('-10', '-1e1', '-010.0')],
  ['0.00', quoted('0', '-0.00', '.0', '0e5', '+0')],
  ['9.50', [...quoted('9.5', '+9.500', '95E-1', '.95e1'), '9.5']],
  ['10.00', [...quoted('10.00', '10.', '1e1', '0.001e4'), '10']],
];

const CASES: Record<string, Case[]> = {
  sqlite: [
    flags('boolean', {}, ["x'00'"], ["x'01'"]),
    flags('text', {}),
    flags('', {}, ['0'], ['1']),
    uuids('text', {}),
    microseconds('datetime'),
    ...['text', 'decimal(10,2)', ''].map(decimals),
    ['text', { type: 'integer' }, [5, ["'5'"]], [7, ["'7'"]]],
    ['blob', { type: 'integer', columnType: 'blob' }, [5, ["'5'", '5']]],
    ['text', { type: 'double' }, [1.5, quoted('1.5', '1.50', '15e-1')], [2, quoted('2', '2.0')]],
    ['', { type: 'string' }, ['12', ["'12'", '12']], ['12.0', ["'12.0'"]]],
    [
      'char(4)',
      { type: 'string', length: 4, fixed: true },
      ['ab', quoted('ab', 'ab ', 'ab  ')],
      ['abc', ["'abc'"]],
    ],
    [
      'date',
      { type: 'date' },
      ['2024-02-29', quoted('2024-02-29', '2024-02-29T00:00:00.000Z')],
      [
        '2024-03-01',
        quoted('2024-03-01', '2024-03-01 00:00', '2024-03-01 00:00:00+00', '2024-03-01T00:00+0000'),
      ],
    ],
    [
      'time',
      { type: 'time', columnType: 'time' },
      ['09:30:00', quoted('09:30', '09:30:00', '09:30:00.000000')],
      ['09:30:00.0001', quoted('09:30:00.000100')],
    ],
    [
      'timestamp',
      { type: 'dateTime' },
      [
        at('00:00'),
        quoted('2024-03-01', '2024-03-01T00:00', '2024-02-29 23:00-01', '2024-03-01 15:00+15:00'),
      ],
      [at('00:00:30'), quoted('2024-03-01T00:00:30Z', '2024-03-01 00:00:30.000')],
      [
        at('09:30'),
        quoted('2024-03-01 09:30', '2024-03-01T09:30', '2024-03-01T01:30-08', '2024-03-01 11:30+02'),
      ],
      [at('09:30:59.500'), quoted('2024-03-01 09:30:59.5', '2024-03-01 09:30:59.50+00')],
      [at('09:30:59.999'), quoted('2024-03-01T09:30:59.999Z', '2024-03-01 09:30:59.9999')],
      [at('23:59'), quoted('2024-03-01 23:59:00', '2024-03-01T23:59Z', '2024-03-02T00:59 +01')],
    ],
    [
      'datetime',
      { type: 'dateTime', timezone: 'Asia/Tokyo' },
      [at('00:30'), quoted('2024-03-01 09:30:00', '2024-03-01T00:30:00Z', '2024-02-29 01:30-23:00')],
      [at('09:30'), quoted('2024-03-01 18:30:00.000', '2024-03-01 10:30+01')],
    ],
  ],
  postgres: [
    uuids('text', { columnType: 'text' }),
    flags('char(1)', { columnType: 'char(1)' }),
    microseconds('timestamp'),
  ],
  mysql: [
    uuids('char(36) collate utf8mb4_bin', { columnType: 'char(36)' }),
    flags('char(1)', { columnType: 'char(1)' }),
    microseconds('datetime(6)'),
    ['float', { type: 'double', columnType: 'float' }, [0.1, ['0.1']], [0.3, ['0.3']]],
  ],
};

describeEachDatabase('a filter finds whatever loads as its value', (database) => {
  const cases = CASES[database.name].map(([columnType, field, ...values], index) => {
    class Stored {}
    const table = `stored_${index}`;
    const fields = { id: { type: 'integer', primary: true }, value: field };
    const rows = values.flatMap(([, literals], rank) => literals.map((literal) => ({ literal, rank })));
    const definition = defineMapper(Stored, { table, fields } as any);
    return {
      columnType,
      field: field as any,
      values: values.map(([value]) => value),
      rows,
      table,
      Stored,
      definition,
    };
  });
  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: cases.map(({ definition }) => definition), sync: false });
    for (const { table, columnType, rows } of cases) {
      await sql.raw(`create table ${table} (id integer primary key, value ${columnType})`).execute(orm.db);
      await sql.raw(`create index ${table}_value on ${table} (value)`).execute(orm.db);
      const values = rows.map(({ literal }, index) => `(${index + 1}, ${literal})`);
      await sql.raw(`insert into ${table} values ${values.join()}`).execute(orm.db);
    }
  });

  it.each(cases)('in a column "$columnType" as $field.type', async ({ Stored, values, rows, field }) => {
    const mapper = orm.getMapper<any>(Stored);
    const ranked = (wanted: (rank: number) => boolean) =>
      range(rows.length).filter((id) => wanted(rows[id - 1].rank));
    expect(await mapper.orderBy('id').pluck('value')).toEqual(rows.map(({ rank }) => values[rank]));
    for (const [rank, value] of values.entries()) {
      const [same, others] = [ranked((one) => one === rank), ranked((one) => one !== rank)];
      expect(await found(mapper.where('value', value))).toEqual(same);
      expect(await found(mapper.whereIn('value', [value]))).toEqual(same);
      expect(await found(mapper.whereIn('value', Array(40).fill(value)))).toEqual(same);
      expect(await found(mapper.where('value', '!=', value))).toEqual(others);
      expect(await found(mapper.whereNotIn('value', [value]))).toEqual(others);
      // Text compares as it is stored, by its collation.
      if (['uuid', 'string', 'integer'].includes(field.type)) continue;
      expect(await found(mapper.where('value', '>', value))).toEqual(ranked((one) => one > rank));
      expect(await found(mapper.where('value', '<=', value))).toEqual(ranked((one) => one <= rank));
    }
    for (const direction of ['asc', 'desc'] as const) {
      const query = mapper.orderBy('value', direction);
      expect(ids((await everyPage(query, 2)).flat())).toEqual(await query.pluck('id'));
    }
  });
});

@Mapper()
class Reading {
  @Field('integer', { primary: true }) id!: number;
  @Field('integer', { nullable: true }) meterId!: number | null;
  @Field('bigint', { nullable: true }) total!: bigint | null;
  @Field('double', { nullable: true }) level!: number | null;
  @Field('decimal', { nullable: true, column: 'unit_cost', precision: 30, scale: 10 }) cost!: string | null;
}

@Mapper()
class Meter {
  @Field('integer', { primary: true }) id!: number;
  @HasMany(() => Reading) readings?: Reading[];
}

describeEachDatabase('numbers at the ends of their range', (database) => {
  let orm: Holloway;
  const readings = () => orm.getMapper(Reading);
  const LARGE = 1_800_000_000_000_000_001n;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Meter] });
    await insert(orm, Meter, 'id', [[1], [2], [3]]);
    await insert(orm, Reading, 'id meterId total level', [
      ...range(6).map((id) => [id, 1, LARGE, 2 ** (57 + id)]),
      ...range(6).map((id) => [6 + id, 2, -LARGE, 1e308]),
      [13, 3, -(2n ** 63n), 0.1 + 0.2],
    ]);
  });

  it('sums, averages and orders by bigints past 64 bits', async () => {
    expect(await readings().where('meterId', 1).sum('total')).toBe(6n * LARGE);
    expect(await readings().where('meterId', 2).avg('total')).toBeCloseTo(-1.8e18, -4);
    const meters = await orm.getMapper(Meter).withSum('readings as sum', 'total').orderBy('sum').get();
    expect(meters.map(({ sum }) => sum)).toEqual([-6n * LARGE, -(2n ** 63n), 6n * LARGE]);
  });

  it('finds a double in a list', async () => {
    expect(await found(readings().whereIn('level', [2 ** 60, 0.1 + 0.2]))).toEqual([3, 13]);
  });

  it('refuses an increment that overflows, and changes nothing', async () => {
    await expect(readings().whereKey(7).increment('level', 1e308)).rejects.toThrow(/range|overflow/);
    await expect(readings().whereKey(13).decrement('total')).rejects.toThrow(/range|overflow/);
    expect(await readings().whereKey([7, 13]).orderBy('id').get()).toMatchObject([
      { level: 1e308 },
      { total: -(2n ** 63n) },
    ]);
  });
});

describeOn(['sqlite'], 'numbers stored as text', (database) => {
  it('names the column of a decimal that cannot be read', async () => {
    const orm = await database.connect({ mappers: [Meter] });
    const readings = orm.getMapper(Reading);
    await sql`insert into readings (id, unit_cost) values (1, '')`.execute(orm.db);
    for (const attempt of [
      () => readings.where('cost', '>', '1').count(),
      () => readings.where('cost', '1').count(),
      () => readings.whereIn('cost', ['1']).count(),
      () => readings.orderBy('cost').limit(1).pluck('id'),
      () => readings.sum('cost'),
      () => readings.query().allRows().increment('cost'),
    ]) {
      await expect(attempt()).rejects.toThrow(UnreadableValueError);
      await expect(attempt()).rejects.toThrow(/^Reading\.cost \(unit_cost\): /);
    }
    await readings.query().allRows().update({ level: 1e308 });
    await expect(readings.query().allRows().increment('level', 1e308)).rejects.toThrow(InvalidValueError);
  });

  it('finds every double in a list, and every spelling of a decimal by its index', async () => {
    const orm = await database.connect({ mappers: [Meter] });
    const readings = orm.getMapper(Reading);
    const levels = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 2000 });
    await insert(
      orm,
      Reading,
      'id level',
      levels.map((level, index) => [-index - 1, level]),
    );
    expect(await readings.whereIn('level', levels).count()).toBe(levels.length);

    await sql`create index readings_cost on readings (unit_cost)`.execute(orm.db);
    const spelt = ['0', '1', '12', '105', '1234', '100007'].flatMap((digits) =>
      ['', '+', '-'].flatMap((sign) =>
        range(4).flatMap((left) =>
          range(5).flatMap((right) => {
            const mantissa = '0'.repeat(left - 1) + digits + '0'.repeat(right - 1);
            const forms = range(mantissa.length + 1).map((place) => [
              `${mantissa.slice(0, place - 1)}.${mantissa.slice(place - 1)}`,
              mantissa.length - place + 2 - right,
            ]);
            return [...forms, [mantissa, 1 - right]].flatMap(([text, power]) =>
              [`e${power}`, `E${power}`, ...(power === 0 ? [''] : [])].map((exponent) => ({
                value: digits === '0' ? '0' : `${sign === '-' ? '-' : ''}${digits}`,
                text: `${sign}${text}${exponent}`,
              })),
            );
          }),
        ),
      ),
    );
    await sql`insert into readings (id, unit_cost) select key, value from json_each(${JSON.stringify(spelt.map(({ text }) => text))})`.execute(
      orm.db,
    );
    for (const value of new Set(spelt.map((one) => one.value))) {
      const texts = new Set(await readings.where('cost', value).pluck('id'));
      expect(spelt.filter((one, id) => (one.value === value) !== texts.has(id))).toEqual([]);
    }
  });
});
