import {
  ForeignKeyViolationError,
  InvalidValueError,
  NotNullViolationError,
  type RelationSyncResult,
  sql,
} from '@holloway/core';
import { BelongsToMany, Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, times, useSuite } from './support';

@Mapper()
class Cell {
  @Field('integer', { primary: true }) row!: number;
  @Field('integer', { primary: true }) col = 1;
  @Field('integer') a = 1;
  @Field('integer') b = 2;
  @Field('integer') c = 3;
  @Field('integer') d = 4;
  @Field('integer') e = 5;
  @Field('integer') f = 6;
  @Field('integer', { default: sql`7` }) g!: number;
}

@Mapper()
class Page {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('text') body!: string;
  @Field('integer', { default: sql`7` }) rank!: number;
  @BelongsToMany(() => Cell, { table: 'page_cells', relatedPivotKey: ['cell_row', 'cell_col'] })
  cells?: Cell[];
}

@Mapper()
class Reader {
  @Field('integer', { primary: true }) id!: number;
}

@Mapper()
class Newsletter {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @BelongsToMany(() => Reader, { pivot: { copies: 'integer' } }) readers?: Reader[];
}

@Mapper()
class Token {
  @Field('string', { primary: true, default: sql`'made'` }) id!: string;
}

/** With eight values each, past the 65,535 parameters of PostgreSQL and twice those of SQLite. */
const MANY = 8300;
const cells = (count: number) => times(count, (row) => make(new Cell(), { row }));
const page = (body: string) => make(new Page(), { body });

describeEachDatabase('large batches', (database) => {
  const db = useSuite(database, { cells: Cell, pages: Page, readers: Reader, newsletters: Newsletter });

  async function expectFewStatements(work: () => unknown) {
    const { length } = await db.sent(work);
    if (database.name !== 'sqlite') expect(length).toBeLessThan(10);
  }

  it('pass the limit on parameters', async () => {
    const list = cells(MANY);
    list[1].g = 8;
    await expectFewStatements(() => db.cells.store(list));
    expect([list[0].g, list[1].g, list[MANY - 1].g]).toEqual([7, 8, 7]);
    await expectFewStatements(() =>
      db.cells.store(list.map((cell) => make(cell, { a: cell.row, b: 0, c: 0, d: 0, e: 0, f: 0 }))),
    );
    expect(await db.cells.whereColumn('a', 'row').count()).toBe(MANY);
    await expectFewStatements(() => db.cells.upsert(cells(MANY + 1)));
    expect(await db.cells.where('f', 6).count()).toBe(MANY + 1);
    await expectFewStatements(() => db.cells.remove(list));
    expect(await db.cells.pluck('row')).toEqual([MANY]);
  });

  it('are undone whole when their last statement fails', async () => {
    const { id } = await db.pages.save(page('first'));
    const list = [make(page('explicit'), { id: id + 1 }), make(page('no body'), { body: undefined })];
    const sent = await db.sent(() => expect(db.pages.insert(list)).rejects.toThrow(NotNullViolationError));
    expect(sent.map((text) => text.split(' ')[0])).toEqual(['begin', 'insert', 'insert', 'rollback']);
    expect([await db.pages.count(), list[0].rank]).toEqual([1, undefined]);
  });

  it('sync links by composite key', async () => {
    // SQLite, the one database that binds these values singly, takes several statements for them.
    const list = cells(1500);
    await db.cells.insert(list);
    const links = db.pages.relation(await db.pages.save(page('p')), 'cells');
    await expectFewStatements(() => links.sync(list.slice(1)));
    expect(await links.count()).toBe(list.length - 1);
    expect((await links.sync(list.slice(0, 2))).detached).toHaveLength(list.length - 2);
    expect(await links.orderBy('row').pluck('row')).toEqual([0, 1]);
  });

  it('sync more links than any driver takes parameters, all or nothing', async () => {
    const ids = times(70_000, (index) => index + 1);
    await db.readers.insert(ids.map((id) => make(new Reader(), { id })));
    const links = db.newsletters.relation(await db.newsletters.save(new Newsletter()), 'readers');
    const counts = async (synced: Promise<RelationSyncResult>) => {
      const { attached, updated, detached } = await synced;
      return [attached.length, updated.length, detached.length];
    };
    await links.attach(1, { copies: 1 });

    await expect(links.sync([...ids.slice(1), -1], { copies: 1 })).rejects.toThrow(ForeignKeyViolationError);
    expect(await links.pluck('id')).toEqual([1]);

    expect(await counts(links.sync(ids.slice(1), { copies: 1 }))).toEqual([69_999, 0, 1]);
    expect(await counts(links.sync(ids, { copies: 2 }))).toEqual([1, 69_999, 0]);
    expect(await links.where('pivot.copies', 2).count()).toBe(70_000);
    expect(await counts(links.sync([70_000]))).toEqual([0, 0, 69_999]);
    expect(await links.pluck('id')).toEqual([70_000]);
  });

  it('update and delete by a long list of composite keys', async () => {
    const list = await db.cells.save(cells(1200));
    const listed = db.cells.whereKey(list.slice(1).map(({ row, col }) => ({ row, col })));
    expect(await listed.update({ a: 0 })).toBe(1199);
    expect(await listed.delete()).toBe(1199);
    expect(await db.cells.get()).toEqual([list[0]]);
  });

  if (database.name !== 'mysql') return;
  it('pass the limit on the size of a packet', async () => {
    const { rows } = await sql<{ size: string }>`select @@max_allowed_packet as size`.execute(db.orm.db);
    const text = (letter: string) => letter.repeat(20_000);
    const list = times(Math.ceil(Number(rows[0].size) / 60_000) + 1, () => page(text('€')));
    await db.pages.store(list);
    await db.pages.store(list.map((one) => make(one, { body: text('₤') })));
    expect(await db.pages.where('body', text('₤')).orderBy('id').pluck('id')).toEqual(
      list.map(({ id }) => id),
    );
  });
});

// MySQL has no RETURNING, so there keys are worked out from the first one and the session's step.
describeEachDatabase('generated keys', (database) => {
  const asMysql = database.product === 'mysql';
  const step = database.name === 'mysql' ? 3 : 1;
  const db = useSuite(database, { cells: Cell, pages: Page, tokens: Token }, { pool: { max: 1 } });
  if (step > 1) beforeAll(() => sql`set session auto_increment_increment = 3`.execute(db.orm.db));

  it('reach each entity with its defaults, whatever their step', async () => {
    const list = times(8, (index) => page(`p${index}`));
    list[2].rank = 1;
    const sent = await db.sent(async () => {
      await db.pages.store(list[0]);
      await db.pages.store(list);
    });
    expect(sent.join().includes('returning')).toBe(!asMysql);
    expect(list.map(({ id }) => id - list[0].id)).toEqual(times(8, (index) => index * step));
    expect(await db.pages.orderBy('id').get()).toEqual(list);
  });

  it('stay apart from explicit ones', async () => {
    const list = [page('a'), make(page('b'), { id: 500 }), make(page('c'), { id: 0 }), page('d')];
    await db.pages.store(list);
    expect(await db.pages.orderBy('body').get()).toEqual(list);
  });

  it('are not needed to read defaults back', async () => {
    expect((await db.cells.save(cells(3))).map(({ g }) => g)).toEqual([7, 7, 7]);
  });

  it("may come from a column's default only where the database returns that", async () => {
    const saved = db.tokens.save(new Token());
    await (asMysql
      ? expect(saved).rejects.toThrow(InvalidValueError)
      : expect(saved).resolves.toEqual({ id: 'made' }));
    expect(await db.tokens.count()).toBe(asMysql ? 0 : 1);
  });
});
