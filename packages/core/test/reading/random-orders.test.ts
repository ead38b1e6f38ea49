import { defineMapper, type Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import fc from 'fast-check';
import { everyPage, ids, range } from './helpers';

const SEED = Number(process.env.HOLLOWAY_SEED ?? 5);
const SCALE = Number(process.env.HOLLOWAY_RUNS ?? 1);
const HOUR = 3_600_000;

const instantAt = (rank: number) => new Date(Date.UTC(2024, 1, 27) + rank * 7 * HOUR);
const clock = (rank: number, hours = 0) => new Date(instantAt(rank).getTime() + hours * HOUR).toISOString();
const dayAt = (rank: number) => new Date(Date.UTC(2024, 1, 25 + rank)).toISOString().slice(0, 10);
const timeAt = (rank: number) => `09:${10 + (rank >> 1)}:${rank % 2 ? '30' : '00'}`;
const AMOUNTS = ['-100', '-9.5', '-0.05', '0', '0.5', '2', '9.5', '10', '100', '1000.25'];

/** Each field's value for a rank, and the texts that it may be stored as. The servers take only the first. */
const FIELDS: Record<
  string,
  { ranks: number; field: object; value(rank: number): unknown; texts(rank: number): string[] }
> = {
  at: {
    ranks: 16,
    field: { type: 'dateTime' },
    value: instantAt,
    texts: (rank) => [
      clock(rank).replace('T', ' ').slice(0, 23),
      clock(rank).replace('T', ' ').slice(0, 19),
      clock(rank),
      `${clock(rank, 15).slice(0, 16)}+15`,
      `${clock(rank, -15).replace('T', ' ').slice(0, 23)} -15:00`,
    ],
  },
  day: {
    ranks: 8,
    field: { type: 'date' },
    value: dayAt,
    texts: (rank) => ['', ' 00:00', 'T00:00:00Z'].map((end) => dayAt(rank) + end),
  },
  time: {
    ranks: 8,
    field: { type: 'time' },
    value: timeAt,
    texts: (rank) => [timeAt(rank), `${timeAt(rank)}.000`, timeAt(rank).replace(/:00$/, '')],
  },
  amount: {
    ranks: AMOUNTS.length,
    field: { type: 'decimal' },
    value: (rank) => AMOUNTS[rank],
    texts: (rank) => [
      Number(AMOUNTS[rank]).toFixed(2),
      AMOUNTS[rank].replace(/\d/, '0$&'),
      Number(AMOUNTS[rank]).toExponential(),
    ],
  },
  flag: { ranks: 2, field: { type: 'boolean' }, value: Boolean, texts: (rank) => [String(rank), 'ft'[rank]] },
  kind: {
    ranks: 3,
    field: { type: 'enum', values: ['c', 'a', 'b'] },
    value: (rank) => 'abc'[rank],
    texts: (rank) => ['abc'[rank]],
  },
};
const NAMES = Object.keys(FIELDS);

type Row = Record<string, any>;
const rankOf = (name: string) => fc.nat(FIELDS[name].ranks - 1);
const ROWS: Row[] = fc
  .sample(
    fc.record({
      ...Object.fromEntries(NAMES.map((name) => [name, fc.option(rankOf(name), { freq: 6 })])),
      boxId: fc.integer({ min: 1, max: 3 }),
      // Most rows have our spelling, so that some pages hold no other.
      spelling: fc.oneof(fc.constant(0), fc.nat(59)),
    }),
    { seed: SEED, numRuns: 60, unbiased: true },
  )
  .map((row, index) => ({ ...row, id: index + 1 }));

const OPERATORS: Record<string, (a: number, b: number) => boolean> = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const filters = fc.constantFrom(...NAMES).chain((name) =>
  fc.record({
    name: fc.constant(name),
    rank: rankOf(name),
    operator: fc.constantFrom('not null', 'in', 'box', ...Object.keys(OPERATORS)),
    negated: fc.constantFrom(false, false, true),
  }),
);
const specs = fc.record({
  filters: fc.array(filters, { maxLength: 2 }),
  orders: fc.uniqueArray(fc.tuple(fc.constantFrom(...NAMES), fc.boolean()), {
    minLength: 1,
    maxLength: 2,
    selector: ([name]) => name,
  }),
  limit: fc.integer({ min: 1, max: 12 }),
  offset: fc.constantFrom(0, 0, 3, 20),
});
type Spec = typeof specs extends fc.Arbitrary<infer Value> ? Value : never;

function build(query: any, spec: Spec) {
  for (const { name, rank, operator, negated } of spec.filters) {
    const { value } = FIELDS[name];
    const filter = (q: any) => {
      if (operator === 'box') return q.where('box.label', `box ${(rank % 3) + 1}`);
      if (operator === 'not null') return q.whereNotNull(name);
      return q.where(name, operator, operator === 'in' ? [value(rank), value(0)] : value(rank));
    };
    query = negated ? query.whereNot(filter) : filter(query);
  }
  return spec.orders.reduce((q, [name, descending]) => q.orderBy(name, descending ? 'desc' : 'asc'), query);
}

function expected(spec: Spec) {
  const meets = (row: Row, { name, rank, operator, negated }: Spec['filters'][number]) => {
    if (operator === 'box') return (row.boxId === (rank % 3) + 1) !== negated;
    if (operator === 'not null') return (row[name] !== null) !== negated;
    if (row[name] === null) return false;
    return (
      (operator === 'in' ? [rank, 0].includes(row[name]) : OPERATORS[operator](row[name], rank)) !== negated
    );
  };
  const orders = [...spec.orders, ['id', spec.orders.at(-1)![1]] as const];
  return ROWS.filter((row) => spec.filters.every((filter) => meets(row, filter))).sort((a, b) =>
    orders.reduce(
      (sign, [name, descending]) => sign || ((a[name] ?? -1) - (b[name] ?? -1)) * (descending ? -1 : 1),
      0,
    ),
  );
}

describeEachDatabase(
  'random limited orders agree with plain code, however the values are spelt',
  (database) => {
    class Box {}
    class Item {}
    let orm: Holloway;
    beforeAll(async () => {
      const id = { type: 'integer', primary: true };
      const fields = Object.fromEntries(
        NAMES.map((name) => [name, { ...FIELDS[name].field, nullable: true, index: true }]),
      );
      const mappers = [
        defineMapper(Box, {
          fields: { id, label: 'string' },
          relations: { items: { kind: 'hasMany', target: () => Item } },
        } as any),
        defineMapper(Item, {
          fields: { id, boxId: 'integer', ...fields },
          relations: { box: { kind: 'belongsTo', target: () => Box } },
          indexes: NAMES.map((name) => ({ fields: ['boxId', name] })),
        } as any),
      ];
      orm = await database.connect({ mappers });
      const run = (text: string) => sql.raw(text).execute(orm.db);
      if (database.name === 'mysql') await run("alter table items modify kind enum('c', 'a', 'b')");
      if (database.name === 'postgres') {
        // Plain indexes, unlike those that sync makes, are read by other SQL.
        const { rows } = await run(
          "select indexname, indexdef from pg_indexes where indexdef ~ '\\m(at|amount|flag) NULLS'",
        );
        expect(rows).toHaveLength(6);
        for (const { indexname, indexdef } of rows as any[])
          await run(`drop index ${indexname}`).then(() => run(indexdef.replace(' NULLS FIRST', '')));
      }
      if (database.name === 'sqlite') await run('pragma ignore_check_constraints = on');
      const literal = (row: Row, name: string) => {
        if (row[name] === null) return 'null';
        const texts = FIELDS[name].texts(row[name]);
        return `'${texts[database.name === 'sqlite' ? row.spelling % texts.length : 0]}'`;
      };
      await run(
        `insert into boxes values ${range(4)
          .map((box) => `(${box}, 'box ${box}')`)
          .join()}`,
      );
      const rows = ROWS.map(
        (row) => `(${row.id}, ${row.boxId}, ${NAMES.map((name) => literal(row, name)).join()})`,
      );
      await run(`insert into items (id, box_id, ${NAMES.join()}) values ${rows.join()}`);
    });

    async function check(runs: number, agree: (spec: Spec, rows: Row[]) => Promise<void>) {
      let withRows = 0;
      const property = fc.asyncProperty(specs, async (spec) => {
        const rows = expected(spec);
        if (rows.length > spec.offset) withRows++;
        await agree(spec, rows);
      });
      await fc.assert(property, { seed: SEED, numRuns: runs * SCALE, unbiased: true, endOnFailure: true });
      expect(withRows).toBeGreaterThan((runs * SCALE) / 2);
    }

    const cut = (rows: Row[], { limit, offset }: Spec) => ids(rows.slice(offset, offset + limit));

    it('in a page', () =>
      check(database.name === 'sqlite' ? 200 : 50, async (spec, rows) => {
        const query = build(orm.getMapper(Item), spec).limit(spec.limit).offset(spec.offset);
        expect(ids(await query.get())).toEqual(cut(rows, spec));
      }));

    if (database.name === 'sqlite') {
      it.each([1, 6, 7, 100, 400])('with %i relation filters', async (count) => {
        for (const second of ['amount', 'at']) {
          for (const orders of [
            [
              ['flag', false],
              [second, true],
            ],
            [[second, true]],
          ]) {
            const spec = { filters: [], orders, limit: 5, offset: 0 } as unknown as Spec;
            const query = range(count).reduce((q) => q.whereHas('box'), build(orm.getMapper(Item), spec));
            expect(ids(await query.limit(5).get())).toEqual(cut(expected(spec), spec));
          }
        }
      });
    }

    it('in cursors', () =>
      check(20, async (spec, rows) => {
        const pages = await everyPage(build(orm.getMapper(Item), spec), spec.limit + 3);
        expect(ids(pages.flat())).toEqual(ids(rows));
      }));

    it('for each parent', () =>
      check(40, async (given) => {
        const spec = { ...given, offset: given.offset % 4 };
        const boxes = await orm
          .getMapper<any>(Box)
          .with('items', (q: any) => build(q, spec).limit(spec.limit).offset(spec.offset))
          .orderBy('id')
          .get();
        const itemsOf = (box: number) =>
          cut(
            expected(spec).filter(({ boxId }) => boxId === box),
            spec,
          );
        expect(boxes.map(({ items }: any) => ids(items))).toEqual(range(4).map(itemsOf));
      }));
  },
);
