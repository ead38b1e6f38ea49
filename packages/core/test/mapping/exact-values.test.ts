import { defineMapper, type Holloway, InvalidValueError, sql } from '@holloway/core';
import { describeEachDatabase, describeOn } from '@test/databases';
import fc from 'fast-check';

const id = { type: 'integer', primary: true, generated: 'increment' } as const;

class Reading {}
defineMapper(Reading, {
  fields: {
    id,
    value: { type: 'double', nullable: true },
    values: { type: 'arrayOf', of: 'double', nullable: true },
    data: { type: 'json', nullable: true },
  },
});

// One text column, mapped twice, so that no database rewrites or refuses the JSON.
class Sheet {}
class SheetText {}
const sheets = defineMapper(Sheet, { table: 'sheets', manageSchema: false, fields: { id, data: 'json' } });
const sheetTexts = defineMapper(SheetText, { table: 'sheets', fields: { id, data: 'text' } });

describeEachDatabase('numbers', (database) => {
  let orm: Holloway;
  const readings = () => orm.getMapper<any>(Reading);
  const reading = (values: object) => Object.assign(new Reading(), values);
  async function loadJson(data: string) {
    const { id } = await orm.getMapper<any>(SheetText).save(Object.assign(new SheetText(), { data }));
    return orm.getMapper<any>(Sheet).findOrFail(id) as Promise<any>;
  }

  beforeAll(async () => {
    orm = await database.connect({ mappers: [Reading, sheetTexts, sheets] });
  });

  test.each(['1e-999', '3e-324', '9007199254740993', '9007199254740993.5', '0.12345678901234567891'])(
    'a double refuses the text %s, which it would round',
    async (text) => {
      const attempts = [
        () => readings().store(reading({ value: text })),
        () => readings().store(reading({ values: [text] })),
        () => readings().where('value', text).get(),
        () => readings().whereKey(1).update({ value: text }),
        () => readings().whereKey(1).increment('value', text),
      ];
      for (const attempt of attempts) await expect(async () => attempt()).rejects.toThrow(/would round/);
    },
  );

  test.each(['0.1', '-0.0', '1.50e3', '0.10000000000000001', '1152921504606846976', '1e23', '4.9e-324'])(
    'a double takes the text %s',
    async (text) => {
      const { id } = await readings().save(reading({ value: text }));
      expect((await readings().findOrFail(id)).value).toBe(Number(text) + 0);
    },
  );

  test.each(['9007199254740993', '-1E400', '1e-400', '3e-324', '0.123456789012345678', '9007199254740993.5'])(
    'JSON with the number %s is not loaded, unless that is text',
    async (number) => {
      await expect(loadJson(`{"a\\\\": [0.5, ${number}]}`)).rejects.toThrow(/would round/);
      expect((await loadJson(`["\\" ${number}"]`)).data).toEqual([`" ${number}`]);
    },
  );

  test('JSON loads every double, however it is printed', async () => {
    const numbers = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), {
      numRuns: 2000,
      seed: 1,
    });
    const all = [...numbers, ...numbers.map((_, index) => Math.sin(index) * 10 ** ((index % 30) - 15))];
    const fractions = all.filter((number) => Math.abs(number) < 1e15);
    const printed = [
      ...all.map(String),
      ...fractions.map((number) => number.toExponential(16).toUpperCase()),
    ];
    expect((await loadJson(`[${printed.join()}]`)).data).toEqual(printed.map(Number));
  });

  test('JSON with millions of escapes, or thousands of tiny numbers, loads', async () => {
    const data = ['1234567890123456', '\n'.repeat(5_000_000), ...Array(14_000).fill(5e-324)];
    const { id } = await readings().save(reading({ data }));
    const loaded = (await readings().findOrFail(id)).data;
    expect([loaded.length, loaded[1] === data[1], loaded[2]]).toEqual([data.length, true, 5e-324]);
  });

  test('JSON that nests deeper than the stack loads unchanged', async () => {
    const sheet = await loadJson('['.repeat(50_000) + ']'.repeat(50_000));
    expect(await orm.getMapper(Sheet).store(sheet)).toBe(true);
  });
});

describeOn(['postgres'], 'arrays', (database) => {
  class Shape {}
  defineMapper(Shape, {
    fields: {
      id,
      name: 'string',
      bounds: { type: 'text', columnType: 'box', nullable: true },
    },
  });
  class Drawing {}
  defineMapper(Drawing, {
    fields: {
      id,
      boxes: { type: 'arrayOf', of: 'text', columnType: 'box[]', nullable: true },
      notes: { type: 'arrayOf', of: 'text', columnType: 'text[]', nullable: true },
    },
  });
  const box = (size: number) => `(${size},${size}),(0,0)`;
  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Shape, Drawing] });
  });

  test('a batch of a type with another delimiter is inserted, updated and found', async () => {
    const shapes = orm.getMapper<any>(Shape);
    const all = [box(1), box(2), null].map((bounds) => Object.assign(new Shape(), { name: 'a,b;c', bounds }));
    await shapes.store(all);
    expect(await shapes.orderBy('id').pluck('bounds')).toEqual([box(1), box(2), null]);
    await shapes.store(all.map((shape, index) => Object.assign(shape, { bounds: box(index + 3) })));
    const found = shapes.whereIn('bounds', [box(3), box(5), box(9)]).orderBy('id');
    expect(await found.pluck('bounds')).toEqual([box(3), box(5)]);
  });

  test('an array of such a type keeps its items whole', async () => {
    const drawings = orm.getMapper<any>(Drawing);
    const boxes = [box(1), null, box(2)];
    const { id } = await drawings.save(Object.assign(new Drawing(), { boxes }));
    expect((await drawings.findOrFail(id)).boxes).toEqual(boxes);
  });

  test('an item with millions of escapes loads', async () => {
    const drawings = orm.getMapper<any>(Drawing);
    const { id } = await drawings.save(new Drawing());
    await sql`update drawings set notes = array[repeat('"', 5000000), 'a\\b'] where id = ${id}`.execute(
      orm.db,
    );
    const { notes } = await drawings.findOrFail(id);
    expect([notes[0] === '"'.repeat(5_000_000), notes[1]]).toEqual([true, 'a\\b']);
    await sql`update drawings set notes = '{{a},{b}}' where id = ${id}`.execute(orm.db);
    await expect(drawings.find(id)).rejects.toThrow(InvalidValueError);
  });
});
