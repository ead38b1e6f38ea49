import { defineMapper, EntityMapper, type Holloway } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { rolledBack } from './support';

const id = { type: 'integer', primary: true, generated: 'increment' } as const;

class Book {
  id!: number;
  writerId!: number;
  shelfId!: number | null;
}

const book = defineMapper(Book, {
  fields: { id, writerId: 'integer', shelfId: { type: 'integer', nullable: true } },
});

/** Keeps no timestamps, hands out copies of its list, and throws for a relation that was not loaded. */
class Writer {
  #id: number | undefined;
  #books: Book[] | undefined;

  constructor(
    readonly getName: () => string,
    readonly getAlias: () => string | undefined = () => undefined,
  ) {}

  getId = () => this.#id;
  setId = (key: number) => void (this.#id = key);

  getBooks() {
    if (!this.#books) throw new Error('The books were not loaded.');
    return [...this.#books];
  }

  setBooks(books: Book[]) {
    this.#books = books;
  }
}

class WriterMapper extends EntityMapper<Writer, { id: number; name: string; books: Book[] }> {
  static entity = defineMapper(Writer, {
    timestamps: true,
    fields: { id, name: 'string', alias: { type: 'string', nullable: true } },
    relations: { books: { kind: 'hasMany', target: () => book, saveStrategy: 'replace' } },
  });

  override hydrate(record: any, relations: any) {
    const writer = new Writer(
      () => record.name,
      () => record.alias ?? undefined,
    );
    writer.setId(record.id);
    if (relations.books) writer.setBooks(relations.books);
    return writer;
  }

  override dehydrate(writer: Writer) {
    return { id: writer.getId(), name: writer.getName(), alias: writer.getAlias() };
  }

  override setIdentifier(writer: Writer, key: number) {
    writer.setId(key);
  }
}

class Shelf {
  id!: number;
  contents: { books?: Set<Book> } = {};
}

const shelf = defineMapper(Shelf, {
  instantiate: () => new Shelf(),
  fields: { id },
  relations: {
    books: {
      kind: 'hasMany',
      target: () => book,
      wrapAs: Set,
      access: {
        get: (one: Shelf) => one.contents.books,
        set: (one: Shelf, books: Set<Book>) => (one.contents.books = books),
      },
    },
  },
});

class Reader {
  constructor(
    readonly name: string,
    readonly email: string,
    readonly id?: number,
  ) {
    Object.freeze(this);
  }

  withName(name: string) {
    return new Reader(name, this.email, this.id);
  }
}

class ReaderMapper extends EntityMapper<Reader> {
  static entity = defineMapper(Reader, { fields: { id, name: 'string', email: 'string' } });

  override hydrate(record: Reader) {
    return new Reader(record.name, record.email, record.id);
  }
}

class Critic {
  declare id: number;
  declare books?: Book[];
}

/** Picks its fields, and passes over its relations. */
class CriticMapper extends EntityMapper<Critic> {
  static entity = defineMapper(Critic, {
    fields: { id },
    relations: {
      books: { kind: 'hasMany', target: () => book, foreignKey: 'writerId', saveStrategy: 'replace' },
    },
  });

  keep: ((books: Book[]) => Book[]) | undefined;

  override hydrate(record: Critic, relations: { books?: Book[] }) {
    const books = relations.books && this.keep?.(relations.books);
    return Object.assign(new Critic(), { id: record.id }, books && { books });
  }
}

describeEachDatabase('entities with private state', (database) => {
  let orm: Holloway, writers: WriterMapper, readers: ReaderMapper, books: EntityMapper<Book>;
  const mapped = <Result>(work: () => Result) => orm.context(work, { identityMap: true });
  const withBooks = (count: number) => {
    const writer = new Writer(() => 'Ada');
    writer.setBooks(Array.from({ length: count }, () => new Book()));
    return writer;
  };

  beforeAll(async () => {
    orm = await database.connect({ mappers: [WriterMapper, ReaderMapper, CriticMapper, shelf, book] });
    [writers, readers, books] = [
      orm.getMapper(WriterMapper),
      orm.getMapper(ReaderMapper),
      orm.getMapper(Book),
    ];
  });
  afterEach(() => books.query().allRows().delete());

  it('have their relations stored, loaded and kept in step through a getter and a setter', async () => {
    const ada = withBooks(2);
    await writers.store(ada, { with: 'books' });
    const found = await writers.findOrFail(ada.getId() as number);
    expect(orm.serialize(found)).not.toHaveProperty('books');
    await writers.load(found, 'books');
    await writers.relation(found, 'books').add(new Book());
    await rolledBack(orm, () => writers.relation(found, 'books').add(new Book()));
    expect(found.getBooks()).toHaveLength(3);
    expect(found).not.toHaveProperty('books');
    found.setBooks(found.getBooks().slice(1));
    await writers.store(found, { with: 'books' });
    expect(await books.count()).toBe(2);
  });

  it('have a relation reached through its access, and take any iterable as a list', async () => {
    const shelves = orm.getMapper<Shelf, { id: number; books: Book[] }>(shelf);
    const set = new Set([1, 2].map((writerId) => Object.assign(new Book(), { writerId })));
    const one = Object.assign(new Shelf(), { contents: { books: set } });
    expect(await books.save(set)).toBe(set);
    await shelves.store([one].values(), { with: 'books' });
    const [found] = await shelves.load(new Set([await shelves.findOrFail(one.id)]), 'books');
    expect(Object.keys(found).sort()).toEqual(['contents', 'id']);
    expect(found.contents.books).toEqual(set);
    await books.remove(found.contents.books as Set<Book>);
    expect(await books.count()).toBe(0);
  });

  it('are one instance under the identity map, whatever they do not keep', () =>
    mapped(async () => {
      const ada = withBooks(1);
      expect(await writers.save(ada, { with: 'books' })).toBe(ada);
      expect(await writers.find(ada.getId() as number)).toBe(ada);
      await mapped(async () => {
        const found = await writers.find(ada.getId() as number);
        expect(await writers.with('books').find(ada.getId() as number)).toBe(found);
        expect(found?.getBooks()).toHaveLength(1);
      });
    }));

  it('lose their key when its insert is rolled back', async () => {
    const ada = withBooks(1);
    await rolledBack(orm, () => writers.store(ada, { with: 'books' }));
    expect(ada.getId()).toBeUndefined();
    await writers.store(ada, { with: 'books' });
    expect(await books.pluck('writerId')).toEqual([ada.getId()]);
  });

  describe('that are immutable', () => {
    it("write only a copy's own edits under the identity map", async () => {
      const key = (await readers.save(new Reader('a', 'old'))).id as number;
      await mapped(async () => {
        const found = await readers.findOrFail(key);
        await readers.whereKey(key).update({ email: 'new' });
        const renamed = await readers.save(found.withName('b'));
        expect(await readers.whereKey(key).pluck('email')).toEqual(['new']);
        await readers.save(renamed.withName('a'));
        expect(await readers.find(key)).toEqual(new Reader('a', 'new', key));
      });
    });

    it('can be stored again from what save gave, after a rollback', async () => {
      let saved!: Reader;
      await rolledBack(orm, async () => (saved = await readers.save(new Reader('again', ''))));
      await readers.store(saved);
      expect(await readers.where('name', 'again').count()).toBe(1);
    });
  });

  describe('whose hydrate picks what it keeps', () => {
    const withTwoBooks = async () => {
      const critics = orm.getMapper(CriticMapper);
      const critic = await critics.save(Object.assign(new Critic(), { books: [new Book(), new Book()] }), {
        with: 'books',
      });
      return critics.with('books').withCount('books').whereKey(critic.id);
    };

    it('still get their counts and relations', async () => {
      orm.getMapper(CriticMapper).keep = undefined;
      expect(await (await withTwoBooks()).first()).toMatchObject({ books_count: 2, books: [{}, {}] });
    });

    it('do not lose the children that it left out', async () => {
      const critics = orm.getMapper(CriticMapper);
      critics.keep = (list) => list.slice(1);
      await critics.store(await (await withTwoBooks()).firstOrFail(), { with: 'books' });
      expect(await books.count()).toBe(2);
    });
  });
});
