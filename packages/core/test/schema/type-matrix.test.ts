// Changes each field type to each other, with rows in the table. By default a seeded sample of the pairs runs on the
// servers, and TEST_MATRIX=all runs every one.
import { QueryError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import fc from 'fast-check';
import { generated } from './generated-migration';
import { id, load, mapper, run, store, versions } from './support';

const UUID = '123e4567-e89b-42d3-a456-426614174000';
const SUMMER = new Date('2024-07-15T22:30:45.123Z');
const ZONE = 'Europe/Paris';

/** Each field, and the sets of rows to try it with. The last few have the column of an earlier one, and so convert as it does. */
const TYPES: Record<string, [field: any, ...rows: unknown[][]]> = {
  string: [
    { type: 'string', length: 40 },
    ["é'\\😀 x "],
    ['1'],
    ['12.5'],
    ['2024-02-29'],
    ['10:30:00'],
    [UUID],
    ['{"a": 1}'],
    [''],
  ],
  char: [{ type: 'string', length: 8, fixed: true }, ['ab'], ['7']],
  text: [{ type: 'text' }, ['a,b'], ['2024-07-15 22:30:45']],
  enum: [{ type: 'enum', values: ['red', '1'], length: 10 }, ['red', '1']],
  uuid: [{ type: 'uuid' }, [UUID]],
  boolean: [{ type: 'boolean' }, [true, false]],
  tinyint: [{ type: 'tinyint' }, [0, 1], [-128, 127]],
  smallint: [{ type: 'smallint', unsigned: true }, [65535]],
  integer: [{ type: 'integer' }, [20240229], [-2147483648]],
  bigint: [{ type: 'bigint' }, [2n ** 63n - 1n], [1721082645n]],
  double: [{ type: 'double' }, [1], [0.1, 2.5, -1234.5678], [1e300]],
  decimal: [{ type: 'decimal', precision: 8, scale: 3 }, ['1.000'], ['2.500', '-12345.678']],
  wideDecimal: [{ type: 'decimal', precision: 30, scale: 4 }, ['12345678901234567890.1234']],
  date: [{ type: 'date' }, ['2024-07-15']],
  time: [{ type: 'time' }, ['22:30:45']],
  dateTime: [{ type: 'dateTime' }, [SUMMER]],
  dateTimeTz: [{ type: 'dateTimeTz' }, [SUMMER]],
  binary: [
    { type: 'binary', length: 40 },
    [Buffer.from('abc')],
    [Buffer.from('1')],
    [Buffer.from([0, 255, 39])],
  ],
  blob: [{ type: 'blob' }, [Buffer.from('12')]],
  json: [{ type: 'json' }, [['a', 'b']], [{ a: 1 }], [1], ['red']],
  zoned: [{ type: 'dateTime', timezone: ZONE }],
  unixTime: [{ type: 'unixTime' }],
  simpleArray: [{ type: 'simpleArray' }],
  arrayOf: [{ type: 'arrayOf', of: 'integer' }],
};

/** Fields that the database cannot tell apart. A change between two of a group is none to it. */
const sameColumn = (name: string) => [
  ['bigint', 'unixTime'],
  ['text', 'simpleArray', 'arrayOf'],
  ['dateTime', 'zoned', ...(name === 'postgres' ? [] : ['dateTimeTz'])],
];
/** A change to one of these is harmless for some values, and refuses the others. */
const SELECTIVE = ['enum', 'uuid', 'simpleArray', 'arrayOf'];

/** One spelling for what a value stands for, whatever its type. */
function meaning(value: any, from: string, type: string): string {
  if (value instanceof Date) {
    if (type === 'unixTime' && !from.startsWith('date')) return String(value.getTime() / 1000);
    // Text and days have no zone of their own, so they are read on the new field's clock.
    const timeZone = type === 'zoned' && !from.startsWith('dateTime') ? ZONE : 'UTC';
    return meaning(
      value.toLocaleString('sv', { timeZone }) + value.toISOString().slice(19, 23),
      from,
      'text',
    );
  }
  const text: string = type === 'json' ? JSON.stringify(value) : String(value);
  if (text === 'true' || text === 'false') return String(Number(text === 'true'));
  if (/^[[{]/.test(text)) return text.replaceAll(' ', '');
  if (/^[\d.]+e/.test(text)) return String(Number(text));
  return text
    .replace(/\+00$/, '')
    .replace(/(\.\d*?)0+$/, '$1')
    .replace(/\.$/, '')
    .replace(' 00:00:00', '');
}

/** What consent allows: a rounded number, the day or the time of an instant, and a `char`'s loss of trailing spaces. */
function isNear(before: string, after: string) {
  const error = Math.abs(Number(before) - Number(after));
  const parts = /^\d{4}-.* /.test(before) ? [...before.split(' '), before.slice(11, 19)] : [];
  return (
    error <= Math.max(0.5, Math.abs(Number(before)) / 2 ** 52) ||
    parts.includes(after) ||
    before.trimEnd() === after
  );
}

const table = (name: string, field: object) => mapper(name, { id, value: { ...field, nullable: true } });

describeEachDatabase('a change of type', (database) => {
  const all = Object.entries(TYPES).flatMap(([from, [, ...sets]]) =>
    sets.flatMap((values) => Object.keys(TYPES).flatMap((to) => (to === from ? [] : [{ from, to, values }]))),
  );
  const full = process.env.TEST_MATRIX === 'all' || database.name === 'sqlite';
  const cases = full
    ? all
    : fc.sample(fc.subarray(all, { minLength: 80, maxLength: 80 }), { seed: 5, numRuns: 1 })[0];

  it('keeps the meaning of every value, or is refused and keeps the rows', async () => {
    const { url, open } = await versions(database);
    const wrong: string[] = [];
    for (let start = 0; start < cases.length; start += 40) {
      const batch = cases.slice(start, start + 40).map((one, at) => ({
        ...one,
        before: table(`t${at}`, TYPES[one.from][0]),
        after: table(`t${at}`, TYPES[one.to][0]),
      }));
      const old = await database.connect({ url, mappers: batch.map(({ before }) => before) });
      for (const { before, values } of batch) for (const value of values) await store(old, before, { value });
      const orm = await open(...batch.map(({ after }) => after));
      let changes: Awaited<ReturnType<typeof orm.schema.diff>> = [];
      await warningsOf(async () => (changes = await orm.schema.diff()));

      for (const { from, to, values, before, after } of batch) {
        const own = changes.filter((change) => change.table === before.table);
        const report = (problem: string) => wrong.push(`${from} to ${to}, of ${String(values)}: ${problem}`);
        if (own.length === 0) {
          const shared = sameColumn(database.name).some(
            (group) => group.includes(from) && group.includes(to),
          );
          if (!shared && !(from === 'text' && database.name === 'sqlite')) report('no change');
          continue;
        }
        const consented = own.some(({ destructive }) => destructive);
        const change = () => run(orm, ...own.flatMap(({ sql }) => sql));
        const failure = await (database.name === 'mysql' ? change() : orm.transaction(change)).then(
          () => undefined,
          (error) => error,
        );
        if (failure) {
          if (!(failure instanceof QueryError) || /syntax error/i.test(failure.message)) throw failure;
          if (!consented && !(SELECTIVE.includes(to) && /cannot be converted/.test(failure.message)))
            report(failure.message);
          expect((await load(old, before)).map(({ value }) => value)).toEqual(values);
          continue;
        }
        const rows = await load(orm, after).catch((error) => void report(error.message));
        for (const [at, { value }] of (rows ?? []).entries()) {
          const [was, is] = [meaning(values[at], from, from), meaning(value, from, to)];
          const isDay = from === 'integer' && was === is.replaceAll('-', '');
          const cleared = value === null && own.some(({ kind }) => kind === 'clearValues');
          if (was !== is && !(consented && (isNear(was, is) || isDay || cleared))) report(`it became ${is}`);
        }
      }
      await run(orm, ...batch.map(({ before }) => `drop table ${before.table}`));
      await old.close();
    }
    expect(wrong).toEqual([]);
  }, 600_000);

  async function filled(field: object, ...values: unknown[]) {
    const steps = await versions(database);
    const first = table('notes', field);
    const orm = await steps.sync(first);
    for (const value of values) await store(orm, first, { value });
    return { ...steps, first };
  }

  it('lists a change between unrelated types as data loss, and makes it only where there are no values', async () => {
    const { open, force } = await filled({ type: 'json' }, ['a'], null);
    const list = table('notes', { type: 'simpleArray' });
    const orm = await open(list);
    await expect(orm.schema.sync()).rejects.toThrow(/could lose data/);
    const refusal = /a value of value cannot be converted to simpleArray\. .* in a migration/;
    await expect(orm.schema.sync({ allowDataLoss: true })).rejects.toThrow(refusal);
    await expect(orm.schema.migrate({ migrations: { 1: await generated(orm) } })).rejects.toThrow(refusal);
    await run(orm, 'delete from notes where id = 1');
    expect(await load(await force(list), list)).toEqual([{ id: 2, value: null }]);
  });

  if (database.name === 'postgres') {
    const zoned = table('notes', TYPES.zoned[0]);

    it('moves instants onto the clock of a time zone and back, unless that clock cannot tell one', async () => {
      const instants = [
        SUMMER,
        ...['2024-10-27T00:59:59Z', '2024-10-27T02:00:00Z', '2024-03-31T01:00:00Z'].map(
          (text) => new Date(text),
        ),
      ];
      const { open, first } = await filled({ type: 'dateTimeTz' }, ...instants);
      const orm = await open(zoned);
      const migrations = { 1: await generated(orm) };
      await orm.schema.migrate({ migrations });
      expect((await load(orm, zoned)).map(({ value }) => value)).toEqual(instants);
      await orm.schema.rollback({ migrations });
      const back = await open(first);
      expect((await load(back, first)).map(({ value }) => value)).toEqual(instants);
      await store(back, first, { value: new Date('2024-10-27T01:00:00Z') });
      await expect(back.schema.migrate({ migrations })).rejects.toThrow(/cannot be converted/);
    });

    it('warns that a column without a zone is taken for UTC', async () => {
      const { open } = await filled(TYPES.zoned[0], SUMMER);
      const orm = await open(table('notes', { type: 'dateTimeTz' }));
      expect(await warningsOf(() => orm.schema.diff())).toMatchObject([{ code: 'HOLLOWAY_ASSUMED_UTC' }]);
    });
  }
});
