import { InvalidQueryError, sql } from '@holloway/core';
import { describeOn } from '@test/databases';
import { run } from '../schema/support';
import { describeEachMapping, id, make, styles } from './support/styles';

const rolledBack = (orm: any, work: () => Promise<unknown>) =>
  expect(orm.transaction(async () => Promise.reject((await work(), new Error('undo'))))).rejects.toThrow(
    'undo',
  );

describeEachMapping('values that the database works out', (database, map) => {
  const total = { type: 'integer', generatedAs: sql`qty * 2` } as const;
  const Item = map(class Item {}, {
    softDeletes: true,
    fields: {
      id,
      code: { type: 'string', unique: true },
      qty: 'integer',
      total,
      edits: { type: 'integer', default: 0, readBack: true },
    },
  });
  class Size {}
  class Shape {}
  class Box extends Shape {}
  map(Shape, { discriminator: 'kind', discriminatorValue: 'shape', fields: { id, qty: 'integer' } });
  const size = {
    width: 'integer',
    area: { type: 'integer', generatedAs: sql`size_width * size_width` },
  } as const;
  map(Box, { discriminatorValue: 'box', fields: { total, size: { embedded: () => Size, fields: size } } });
  const counter = { type: 'integer', generated: 'increment' } as const;
  const Line = map(class OrderLine {}, {
    primaryKey: ['orderId', 'lineId'],
    fields: { lineId: counter, orderId: 'integer' },
  });
  const Ticket = map(class Ticket {}, {
    fields: { code: { type: 'string', primary: true }, number: counter },
  });

  const TRIGGERS = {
    sqlite: ['insert', 'update of qty, deleted_at'].map(
      (event, at) =>
        `create trigger edit${at} after ${event} on items begin update items set edits = edits + 1 where id = new.id; end`,
    ),
    postgres: [
      'create function edit() returns trigger language plpgsql as $$ begin update items set edits = edits + 1 where id = new.id; return null; end $$',
      'create trigger edit after insert or update of qty, deleted_at on items for each row execute function edit()',
    ],
    mysql: ['insert', 'update'].map(
      (event) =>
        `create trigger edit_${event} before ${event} on items for each row set new.edits = new.edits + 1`,
    ),
  };
  let orm: any;
  let items: any;
  let count = 0;
  const item = (qty: number, values = {}) => make(Item, { code: `code ${count++}`, qty, ...values });
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Item, Shape, Box, Line, Ticket] });
    items = orm.getMapper(Item);
    await run(orm, ...TRIGGERS[database.name]);
  });

  it('are read back after an insert and an update, of one entity or of a list', async () => {
    const [one, ...list] = [item(1, { total: 99, edits: 5 }), item(2), item(3)];
    await items.store(one);
    await items.store(list);
    expect([one, ...list]).toMatchObject([
      { total: 2, edits: 6 },
      { total: 4, edits: 1 },
      { total: 6, edits: 1 },
    ]);
    for (const each of [one, ...list]) Object.assign(each, { qty: each.qty * 10, total: -1 });
    await items.store(one);
    await items.store(list);
    expect([one, ...list]).toMatchObject([
      { total: 20, edits: 7 },
      { total: 40, edits: 2 },
      { total: 60, edits: 2 },
    ]);
    await items.store([one, ...list]);
    expect(await items.find(one.id)).toEqual(one);
  });

  it('do not stop a copy from being stored or upserted', async () => {
    const original = await items.save(item(1));
    expect(await items.save(make(Item, { ...original, id: undefined, code: 'copy', qty: 2 }))).toMatchObject({
      total: 4,
    });
    const again = make(Item, { code: original.code, qty: 4, total: 2 });
    await items.upsert(again, { by: 'code' });
    expect(again).toMatchObject({ id: original.id, total: 8, edits: 2 });
  });

  it('are taken back by a rollback', async () => {
    const [old, fresh] = [await items.save(item(1)), item(2)];
    old.qty = 5;
    await rolledBack(orm, () => items.store([old, fresh]));
    expect([old.total, old.edits, fresh.total, fresh.edits]).toEqual([2, 1, undefined, undefined]);
    await items.store(old);
    expect(old).toMatchObject({ total: 10, edits: 2 });
  });

  it('follow a soft delete, which leaves an edit pending and a missing row alone', async () => {
    const [plain, edited, gone] = [item(1), item(1), item(1)];
    await items.store([plain, edited, gone]);
    edited.edits = 50;
    await items.whereKey(gone.id).forceDelete();
    await items.remove([plain, edited, gone]);
    expect([plain.edits, edited.edits]).toEqual([2, 50]);
  });

  it('cannot be written by query', async () => {
    await expect(async () => items.where('qty', 1).update({ total: 1 })).rejects.toThrow(InvalidQueryError);
    await expect(async () => items.where('qty', 1).increment('total')).rejects.toThrow(/generated column/);
  });

  it('can be in a subclass and in an embedded value', async () => {
    const [shape, box] = [make(Shape, { qty: 1 }), make(Box, { qty: 2, size: make(Size, { width: 3 }) })];
    await orm.getMapper(Shape).store([shape, box]);
    expect(shape).not.toHaveProperty('total');
    expect(box).toMatchObject({ total: 4, size: { area: 9 } });
    box.size.width = 4;
    await orm.getMapper(Box).store(box);
    expect(box.size.area).toBe(16);
    await orm
      .getMapper(Box)
      .whereKey(box.id)
      .update({ size: make(Size, { width: 5, area: 0 }) });
    expect((await orm.getMapper(Box).find(box.id)).size.area).toBe(25);
  });

  it('count in a composite key', async () => {
    const lines = orm.getMapper(Line);
    const list = Array.from({ length: 30 }, (_, at) => make(Line, { orderId: 2 - (at % 2) }));
    await lines.store(list);
    expect(list.map(({ lineId }) => lineId)).toEqual(list.map((_, at) => at + 1));
    await lines.store(make(Line, { orderId: 1, lineId: 100 }));
    expect(await lines.save(make(Line, { orderId: 1, lineId: 0 }))).toMatchObject({ lineId: 101 });
    expect(await lines.find({ orderId: 1, lineId: 2 })).toEqual(list[1]);
  });

  it('count outside the key, and keep their number through an upsert', async () => {
    const tickets = orm.getMapper(Ticket);
    const [a, b, c] = ['a', 'b', 'c'].map((code) => make(Ticket, { code }));
    await tickets.store([a, b]);
    const again = make(Ticket, { code: 'b' });
    await tickets.upsert(again);
    await rolledBack(orm, () => tickets.store(c));
    expect([a, b, again, c].map(({ number }) => number)).toEqual([1, 2, 2, undefined]);
  });
});

describeOn(['postgres'], 'a key that is GENERATED ALWAYS', (database) => {
  it('takes an upsert, and counts on from it', async () => {
    const Note = styles.defineMapper(class Note {}, {
      fields: { id, text: { type: 'text', nullable: true } },
    });
    const orm = await database.connect({ mappers: [Note], sync: false });
    await run(orm, 'create table notes (id integer generated always as identity primary key, text text)');
    const notes = orm.getMapper<any>(Note);
    for (const values of [{ text: 'a' }, { text: 'b' }, {}])
      await notes.upsert(make(Note, { id: 7, ...values }));
    await notes.store(make(Note));
    expect(await notes.orderBy('id').get()).toEqual([
      { id: 7, text: 'b' },
      { id: 8, text: null },
    ]);
  });
});
