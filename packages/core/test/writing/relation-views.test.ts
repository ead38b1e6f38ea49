import { BelongsTo, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, rolledBack, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;

@Mapper()
class Shelf {
  @Field('integer', KEY) id!: number;
  @HasMany(() => Book) books?: Book[];
  @HasMany(() => Note) notes?: Note[];
  @HasMany(() => Book, { wrapAs: (books: Book[]) => new Map(books.map((book) => [book.id, book])) })
  byId?: any;
  @HasMany(() => Book, { wrapAs: (books: Book[]) => books.map(({ id }) => id) }) ids?: any;
}

const NO_SHELF = make(new Shelf(), { id: 0 });

@Mapper()
class Book {
  @Field('integer', KEY) id!: number;
  @Field('integer') shelfId!: number;
  @BelongsTo(() => Shelf) shelf?: Rel<Shelf>;
  @BelongsTo(() => Shelf, { foreignKey: 'shelfId' }) place?: Rel<Shelf>;
  private shown?: Shelf;

  getShelf() {
    return this.shelfId;
  }

  setShelf(id: number) {
    this.shelfId = id;
  }

  getPlace() {
    return this.shown ?? NO_SHELF;
  }

  setPlace(shelf: Shelf) {
    this.shown = shelf;
  }
}

@Mapper({ softDeletes: true })
class Note {
  @Field('integer', KEY) id!: number;
  @Field('integer') shelfId!: number;
}

describeEachDatabase('what a relation holds', (database) => {
  const db = useSuite(database, { shelves: Shelf, books: Book, notes: Note });
  const mapped = (work: () => Promise<void>) => db.orm.context(work, { identityMap: true });
  let shelf: Shelf, book: Book;
  beforeEach(async () => {
    shelf = await db.shelves.save(new Shelf());
    book = await db.books.save(make(new Book(), { shelfId: shelf.id }));
  });

  it('is no edit where wrapAs has made the entities into something else', () =>
    mapped(async () => {
      const read = () => db.shelves.with(['byId', 'ids']).firstOrFail() as Promise<Shelf>;
      await db.shelves.refresh(await read());
      const loaded = await db.orm.transaction(read, { retries: 1 });
      expect(loaded.ids).toEqual([book.id]);
      expect([...loaded.byId]).toEqual([[book.id, book]]);
    }));

  it('is not taken from a getter that gives the foreign key, or a stand-in', async () => {
    await db.books.store(await db.books.findOrFail(book.id));
    expect(await db.rows('books', 'shelf_id')).toEqual([[shelf.id]]);
    const loaded = await db.books.with('shelf').firstOrFail();
    expect([loaded.shelf.id, loaded.shelfId]).toEqual([shelf.id, shelf.id]);
  });

  it('loses an addition that its own mapper has since deleted or trashed, once it is read again', () =>
    mapped(async () => {
      const read = () => db.shelves.with(['books', 'notes']).firstOrFail();
      const own = await read();
      const added = await db.books.save(make(new Book(), { shelfId: own.id }));
      const note = await db.notes.save(make(new Note(), { shelfId: own.id }));
      own.books.push(added);
      own.notes.push(note);
      await db.books.remove(added);
      await db.notes.remove(note);
      await read();
      expect([own.books.map(({ id }) => id), own.notes]).toEqual([[book.id], []]);
    }));

  it('keeps an addition whose deletion was rolled back', () =>
    mapped(async () => {
      const moving = await db.books.findOrFail(book.id);
      const other = await db.shelves.save(make(new Shelf(), { books: [moving] }));
      await rolledBack(db.orm, () => db.books.remove(moving));
      await db.shelves.with('books').findOrFail(other.id);
      expect(other.books).toEqual([moving]);
    }));
});
