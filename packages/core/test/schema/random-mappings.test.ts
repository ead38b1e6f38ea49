// TEST_RUNS and TEST_SEED try more pairs, or others.
import { type Holloway, SchemaError, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import fc from 'fast-check';
import { generated } from './generated-migration';
import { id, load, mapper, pending, run, store, tablesOf, versions } from './support';

const oneOf = fc.constantFrom;
const seldom = oneOf(false, false, false, true);
const actions = oneOf(undefined, 'cascade', 'restrict');

const mapping = fc.record({
  table: oneOf('orders', 'orders', 'sales'),
  key: oneOf('integer', 'bigint'),
  quantity: fc.record({
    column: oneOf('quantity', 'quantity', 'amount'),
    type: oneOf('smallint', 'integer'),
  }),
  price: oneOf(undefined, 1, 2, 3),
  total: oneOf(undefined, 'plain', 'stored', 'stored', 'virtual'),
  factor: oneOf(2, 3),
  check: oneOf(undefined, 0, -1),
  label: fc.option(fc.record({ length: oneOf(10, 40), collated: fc.boolean(), required: seldom }), {
    nil: undefined,
  }),
  status: fc.option(
    fc.record({
      values: oneOf(['new', 'paid'], ['new', 'paid', 'sent'], ['held', 'new', 'paid'], ['new']),
      native: fc.boolean(),
      defaulted: fc.boolean(),
    }),
    { nil: undefined },
  ),
  indexes: fc.subarray(['descending', 'covering', 'expression', 'partial', 'total', 'status']),
  lineKey: oneOf(['orderId', 'place'], ['place', 'orderId']),
  onDelete: actions,
  onUpdate: actions,
  tagged: fc.option(fc.record({ onDelete: actions }), { nil: undefined }),
});
type Mapping = typeof mapping extends fc.Arbitrary<infer Value> ? Value : never;

const ORDERS = [
  { id: 1, quantity: 1, price: '1.5', total: 7, label: "é'\\ 😀", status: 'new' },
  { id: 2, quantity: 300, price: '2.5', total: 8, label: null, status: 'paid' },
];
const LINES = [
  { orderId: 1, place: 2 },
  { orderId: 2, place: 1 },
];
const COLLATIONS = { sqlite: 'nocase', postgres: 'C', mysql: 'utf8mb4_bin' };
/** The changes that the docs say need two steps. */
const REFUSALS =
  /^Nothing was changed: .*(is a virtual generated column|cannot rename|which no mapper manages)/;

describeEachDatabase('a random pair of mappings', (database) => {
  function define(next: Mapping, previous?: Mapping) {
    const { quantity, price, total, label, status } = next;
    const column = sql.raw(quantity.column);
    const key = { type: next.key, ...(next.key === 'bigint' && { as: 'number' }) };
    const isVirtual = total === 'virtual' && (database.name !== 'postgres' || Number(database.version) >= 18);
    const fields = {
      id: { ...id, ...key },
      quantity: { ...quantity, renamedFrom: previous?.quantity.column },
      ...(price && { price: { type: 'decimal', precision: 8, scale: price, nullable: true } }),
      ...(total && {
        total: {
          type: 'integer',
          nullable: true,
          ...(total !== 'plain' && {
            generatedAs: sql`${column} * ${sql.lit(next.factor)}`,
            stored: !isVirtual,
          }),
        },
      }),
      ...(label && {
        label: {
          type: 'string',
          length: label.length,
          collation: label.collated ? COLLATIONS[database.name] : undefined,
          ...(label.required ? { default: 'none' } : { nullable: true }),
        },
      }),
      ...(status && {
        status: {
          type: 'enum',
          values: status.values,
          nullable: true,
          enumName: status.native ? 'order_status' : undefined,
          default: status.defaulted ? status.values[0] : undefined,
        },
      }),
    };
    const indexes: Record<string, unknown> = {
      descending: { fields: [{ field: 'quantity', direction: 'desc' }, 'id'] },
      covering: label && { fields: ['label'], include: ['quantity'] },
      expression: database.product !== 'mariadb' && {
        name: 'by_size',
        fields: [{ expression: sql`abs(${column})` }],
      },
      partial: { name: 'large', fields: ['id', 'quantity'], where: `${quantity.column} > 10` },
      total: total && !(isVirtual && database.name === 'postgres') && { fields: ['total'] },
      status: status && { fields: ['status'] },
    };
    const tags = mapper('tags', { id });
    const orders = mapper(next.table, fields, {
      renamedFrom: previous?.table === next.table ? undefined : previous?.table,
      indexes: next.indexes.map((name) => indexes[name]).filter(Boolean),
      checks: next.check === undefined ? {} : { positive: sql`${column} > ${sql.lit(next.check)}` },
      relations: next.tagged && {
        tags: {
          kind: 'belongsToMany',
          target: () => tags,
          table: 'order_tags',
          foreignPivotKey: 'order_id',
          relatedPivotKey: 'tag_id',
          ...next.tagged,
        },
      },
    });
    const { onDelete, onUpdate } = next;
    const lines = mapper(
      'lines',
      { orderId: { ...key, primary: true }, place: { type: 'integer', primary: true } },
      {
        primaryKey: next.lineKey,
        relations: {
          order: { kind: 'belongsTo', target: () => orders, foreignKey: 'orderId', onDelete, onUpdate },
        },
      },
    );
    return { orders, lines, tags, all: [orders, lines, tags] };
  }

  async function fill(orm: Holloway, first: Mapping, { orders, lines, tags }: ReturnType<typeof define>) {
    for (const order of ORDERS) {
      const status = first.status?.values.includes(order.status) ? order.status : null;
      const label = order.label ?? (first.label?.required ? 'given' : null);
      await store(orm, orders, {
        ...order,
        status,
        label,
        total: first.total === 'plain' ? order.total : undefined,
      });
    }
    for (const line of LINES) await store(orm, lines, line);
    await store(orm, tags, { id: 1 });
    if (first.tagged) await run(orm, 'insert into order_tags (order_id, tag_id) values (2, 1)');
  }

  async function empty(orm: Holloway) {
    const names = (await tablesOf(orm)).map(({ name }) => name);
    for (const name of ['order_tags', 'lines', 'tags', 'orders', 'sales', 'holloway_migrations']) {
      if (names.includes(name) || name.startsWith('holloway'))
        await orm.db.schema.dropTable(name).ifExists().execute();
    }
    if (database.name === 'postgres') await run(orm, 'drop type if exists order_status');
  }

  it('migrates to an empty diff, and loses only what it said it could', async () => {
    const { open } = await versions(database);
    let migrated = 0;
    const property = fc.asyncProperty(mapping, mapping, async (first, second) => {
      const [before, after] = [define(first), define(second, first)];
      let orm = await open(...before.all);
      await empty(orm);
      await orm.schema.sync();
      await fill(orm, first, before);
      const rows = await load(orm, before.orders);

      orm = await open(...after.all);
      const changes = await orm.schema.diff().catch((error) => {
        if (!(error instanceof SchemaError && REFUSALS.test(error.message))) throw error;
      });
      if (!changes) return;
      const atRisk = changes.filter(({ destructive }) => destructive).map(({ column }) => column);
      if (atRisk.length > 0)
        await expect(orm.schema.sync()).rejects.toThrow(/Nothing was changed, because this could lose/);
      const migrations = { 1: await generated(orm) };
      await orm.schema.migrate({ migrations });
      migrated++;

      expect(await pending(orm)).toEqual([]);
      const found = await load(orm, after.orders);
      const isComputed = second.total !== undefined && second.total !== 'plain';
      for (const [at, row] of rows.entries()) {
        for (const [name, value] of Object.entries(row)) {
          const wasComputed = name === 'total' && first.total !== 'plain';
          // Narrowing needs consent, but these values fit. The others may be lost with it.
          if ((atRisk.includes(name) && !['id', 'quantity'].includes(name)) || (wasComputed && isComputed))
            continue;
          const same = name === 'price' ? Number : (kept: unknown) => kept;
          expect({ name, value: same(found[at][name]) }).toEqual({ name, value: same(value) });
        }
        if (isComputed) expect(found[at].total).toBe(row.quantity * second.factor);
      }
      expect((await load(orm, after.lines)).sort((a, b) => a.orderId - b.orderId)).toEqual(LINES);
      if (first.tagged) expect(await run(orm, 'select tag_id from order_tags')).toEqual([{ tag_id: 1 }]);

      await orm.schema.rollback({ migrations });
      orm = await open(...before.all);
      expect(await pending(orm)).toEqual([]);
      expect((await load(orm, before.orders)).map(({ quantity }) => quantity)).toEqual([1, 300]);
    });
    const numRuns = Number(process.env.TEST_RUNS ?? (database.name === 'sqlite' ? 30 : 8));
    await warningsOf(() =>
      fc.assert(property, { seed: Number(process.env.TEST_SEED ?? 17), numRuns, endOnFailure: true }),
    );
    expect(migrated).toBeGreaterThan(numRuns / 2);
  }, 600_000);
});
