import { type Holloway, sql } from '@holloway/core';
import { BelongsTo, BelongsToMany, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase, describeOn } from '@test/databases';
import { everyPage, found, ids, insert, range } from './helpers';

@Mapper()
class Note {
  @Field('integer', { primary: true }) id!: number;
  @Field('integer') bookId!: number;
  @Field('text') body!: string;
  @Field('json', { nullable: true }) data!: object | null;
}

@Mapper()
class Book {
  @Field('integer', { primary: true }) id!: number;
  @HasMany(() => Note) notes?: Note[];
  @BelongsToMany(() => Note) cited?: Note[];
}

describeEachDatabase('ordering long values', (database) => {
  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Book] });
    if (database.product === 'mysql')
      await sql`alter table notes modify body longtext collate utf8mb4_general_ci not null`.execute(orm.db);
    await insert(orm, Book, 'id', [[1], [2]]);
    await insert(orm, Note, 'id bookId body data', [
      ...[3, 1, 2, 5, 4].map((rank, index) => [index + 1, 1, 'x'.repeat(3000) + rank, null]),
      ...[3, 1, 2].map((rank, index) => [index + 6, 2, `a${rank}`, { text: 'x'.repeat(270_000) }]),
    ]);
  });

  it('follows texts that differ only at their ends, and visits each once', async () => {
    const query = orm.getMapper(Note).where('bookId', 1).orderBy('body');
    expect(ids(await query.get())).toEqual([2, 3, 1, 5, 4]);
    expect(ids((await everyPage(query, 2)).flat())).toEqual([2, 3, 1, 5, 4]);
  });

  it("follows such texts in a book's relations", async () => {
    const links = [1, 2, 3, 4, 5].map((id) => ({ book_id: 1, note_id: id }));
    await orm.db.insertInto('books_notes').values(links).execute();
    const book = await orm
      .getMapper(Book)
      .with('cited', (q) => q.orderBy('body'))
      .with('notes', (q) => q.orderBy('body').limit(4))
      .findOrFail(1);
    expect(ids(book.cited)).toEqual([2, 3, 1, 5, 4]);
    expect(ids(book.notes)).toEqual([2, 3, 1, 5]);
  });

  it('sorts rows with large documents', async () => {
    expect(ids(await orm.getMapper(Note).where('bookId', 2).orderBy('body').get())).toEqual([7, 8, 6]);
  });

  it('skips rows for each parent without a limit', async () => {
    const books = await orm
      .getMapper(Book)
      .with('notes', (q) => q.offset(2))
      .orderBy('id')
      .get();
    expect(books.map(({ notes }) => ids(notes))).toEqual([[3, 4, 5], [8]]);
  });
});

@Mapper({ table: 'towns' })
class Town {
  @Field('string', { primary: true }) name!: string;
  @Field('integer') size!: number;
  @HasMany(() => Street, { foreignKey: 'townName' }) streets?: Street[];
}

@Mapper({ table: 'streets' })
class Street {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') townName!: string;
  @BelongsTo(() => Town, { foreignKey: 'townName' }) town?: Rel<Town>;
}

describeOn(['mariadb', 'mysql'], 'text in other character sets and collations', (database) => {
  let orm: Holloway;
  const run = (text: string) => sql.raw(text).execute(orm.db);
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Town], sync: false });
  });

  async function createTables(townCollation: string, streetCollation = townCollation) {
    await run('drop table if exists towns, streets');
    await run(`create table towns (name varchar(40) collate ${townCollation} primary key, size int)`);
    await run(
      `create table streets (id int primary key, town_name varchar(40) collate ${streetCollation}, key (town_name))`,
    );
  }

  it.each(['latin1_swedish_ci', 'utf8mb3_general_ci'])(
    'loads, finds and stores by keys in %s',
    async (collation) => {
      await createTables(collation);
      await run("insert into towns values ('Sète', 1), ('Orléans', 2), ('?', 3)");
      await run("insert into streets values (1, 'Sète'), (2, 'ORLÉANS'), (3, '?')");
      const [towns, streets] = [orm.getMapper(Town), orm.getMapper(Street)];
      for (const limited of [false, true]) {
        const loaded = await towns
          .with('streets', (q) => (limited ? q.limit(1) : q))
          .orderBy('size')
          .get();
        expect(loaded.map((town) => ids(town.streets))).toEqual([[1], [2], [3]]);
        await towns.store(loaded.map((town) => Object.assign(town, { size: town.size * 2 })));
      }
      expect(await towns.orderBy('size').pluck('size')).toEqual([4, 8, 12]);

      expect(await towns.find('😀')).toBeNull();
      expect(await found(streets.where('townName', '😀').orWhere('townName', 'SÈTE'))).toEqual([1]);
      expect(await found(streets.whereNot('townName', '😀'))).toEqual([1, 2, 3]);
      expect(await found(streets.whereIn('townName', ['😀', 'orléans', '中']))).toEqual([2]);
      expect(await found(streets.whereNotIn('townName', ['😀', '😁']))).toEqual([1, 2, 3]);
      expect(await found(streets.whereStartsWith('townName', '中文'))).toEqual([]);
      expect(await found(streets.whereStartsWith('townName', 'Sèt'))).toEqual([1]);
      expect(await streets.where('town.name', '😀').delete()).toBe(0);
    },
  );

  it('loads nothing for a key that the other table cannot hold', async () => {
    await createTables('utf8mb4_bin', 'latin1_swedish_ci');
    await run("insert into towns values ('Sète', 1), ('😀', 2)");
    await run("insert into streets values (1, 'Sète'), (2, '?')");
    const towns = await orm.getMapper(Town).with('streets').orderBy('size').get();
    expect(towns.map((town) => ids(town.streets))).toEqual([[1], []]);
  });

  it.each(['utf8mb4_bin', 'utf8mb4_unicode_ci'])(
    'finds a prefix whatever follows it, in %s',
    async (collation) => {
      await createTables(collation);
      const names = ['ab', 'ab😀', 'ab\t', 'abc', 'AB', 'a😀', 'a😀b', ...range(300).map((id) => `z${id}`)];
      await insert(
        orm,
        Street,
        'id townName',
        names.map((name, index) => [index + 1, name]),
      );
      const startingWith = (text: string) => found(orm.getMapper(Street).whereStartsWith('townName', text));
      expect(await startingWith('ab')).toEqual([1, 2, 3, 4]);
      expect(await startingWith('ab😀')).toEqual([2]);
      expect(await startingWith('a😀b')).toEqual([7]);
    },
  );
});
