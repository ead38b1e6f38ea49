import { defineType, EntityMapper, type Holloway } from '@holloway/core';
import { defineFactory } from '@holloway/testing';
import { describeEachMapping, failure, id, make } from './support/styles';

class Code {
  readonly #text: string;
  constructor(text: string) {
    this.#text = text;
  }
  get text() {
    return this.#text;
  }
}
const codeType = defineType({
  base: 'string',
  toDatabase: (code: Code) => code.text,
  fromDatabase: (text) => new Code(text),
});

describeEachMapping("a mapper class's overrides", (database, map) => {
  class Shelf {}
  class Book {
    constructor(readonly state: any = {}) {}
  }
  class Frozen {
    constructor(values: object) {
      Object.freeze(Object.assign(this, values));
    }
  }
  class Plain {}
  class Line {}
  map(Line, {
    fields: { order: { type: 'integer', primary: true }, item: { type: 'integer', primary: true } },
  });
  map(Shelf, { fields: { id }, relations: { books: { kind: 'hasMany', target: () => Book } } });
  map(Book, {
    fields: { id, title: 'string', shelfId: { type: 'integer', nullable: true } },
    relations: { shelf: { kind: 'belongsTo', target: () => Shelf } },
    timestamps: true,
  });
  map(Frozen, { fields: { id, code: codeType }, version: true });
  map(Plain, { fields: { id, fullName: 'string' } });

  const calls: string[] = [];
  const noon = new Date('2024-03-01T12:00:00Z');

  class BookMapper extends EntityMapper<any> {
    static entity = Book;
    boot() {
      this.addGlobalScope('listed', (query) => query.where('title', '!=', 'unlisted'));
    }
    hydrate(record: any, relations: any) {
      return new Book({ ...record, ...relations });
    }
    dehydrate({ state: { id, ...fields } }: Book) {
      return fields;
    }
    getIdentifier(book: Book) {
      return book.state.id;
    }
    setIdentifier(book: Book, id: number) {
      book.state.id = id;
    }
    async storeEntity(book: Book) {
      calls.push(book.state.title);
      return book.state.title !== 'vetoed' && super.storeEntity(book);
    }
    currentTime() {
      return noon;
    }
  }
  class FrozenMapper extends EntityMapper<any> {
    static entity = Frozen;
    hydrate(record: any) {
      return new Frozen(record);
    }
    setIdentifier(frozen: Frozen, id: number) {
      return new Frozen({ ...frozen, id });
    }
  }
  class PlainMapper extends EntityMapper<any> {
    static entity = Plain;
    instantiateEntity() {
      return make(Plain, { cache: [] });
    }
    factoryInsert(plain: any) {
      return super.factoryInsert(Object.assign(plain, { fullName: `${plain.fullName}!` }));
    }
  }

  let orm: Holloway;
  let url: string;
  let books: BookMapper;
  beforeAll(async () => {
    url = await database.create();
    orm = await database.connect({ url, mappers: [BookMapper, FrozenMapper, PlainMapper] });
    books = orm.getMapper(BookMapper);
  });
  beforeEach(async () => {
    calls.length = 0;
    await books.withoutGlobalScopes().allRows().delete();
  });

  it('are honoured for every entity of a batch', async () => {
    const list = ['a', 'b', 'unlisted'].map((title) => new Book({ title }));
    await books.store(list);
    list[0].state.title = 'c';
    await books.store(list);
    expect(calls).toEqual(['a', 'b', 'unlisted', 'c', 'b', 'unlisted']);
    expect(list.map((book) => Object.keys(book))).toEqual([['state'], ['state'], ['state']]);
    expect((await books.orderBy('id').get()).map((book) => book.state)).toEqual(
      ['c', 'b'].map((title, index) => ({
        id: list[index].state.id,
        title,
        shelfId: null,
        createdAt: noon,
        updatedAt: noon,
      })),
    );
  });

  it('let storeEntity veto a whole list', async () => {
    const first = new Book({ title: 'a' });
    expect(await books.store([first, new Book({ title: 'vetoed' })])).toBe(false);
    expect([await books.count(), books.getField(first, 'id')]).toEqual([0, undefined]);
  });

  it('are honoured when the entity is reached through a relation', async () => {
    const shelves = orm.getMapper<any>(Shelf);
    const { id } = await shelves.save(make(Shelf, { books: [new Book({ title: 'a' })] }), { with: 'books' });
    const shelf = await shelves.with('books.shelf').findOrFail(id);
    expect([calls, shelf.books[0].state.shelf]).toEqual([['a'], { id }]);
  });

  it('give `save` an instance that has what the entity could not take', async () => {
    const saved = await books.save(new Book({ title: 'a' }));
    expect(saved.state).toMatchObject({ id: expect.any(Number), createdAt: noon });
    expect(books.isDirty(saved)).toBe(false);
  });

  it('forget what an entity could not take once its owner has set that field', async () => {
    const [first, second, third] = await orm.getMapper<any>(Shelf).save([1, 2, 3].map(() => new Shelf()));
    const book = new Book({ title: 'a', shelfId: first.id });
    await books.store(book);
    await books.relation(book, 'shelf').associate(second);
    expect(await books.pluck('shelfId')).toEqual([second.id]);
    for (const shelfId of [third.id, first.id]) {
      book.state.shelfId = shelfId;
      await books.store(book);
      expect(await books.pluck('shelfId')).toEqual([shelfId]);
    }
  });

  it('carry an immutable entity through insert, update and refresh', async () => {
    const frozen = orm.getMapper(FrozenMapper);
    const first = await frozen.save(new Frozen({ code: new Code('a') }));
    const second = await frozen.save(new Frozen({ ...first, code: new Code('b') }));
    expect([first.version, second.version, second.id, await frozen.count()]).toEqual([1, 2, first.id, 1]);
    await expect(frozen.store(new Frozen({ ...first, code: new Code('x') }))).rejects.toMatchObject({
      name: 'StaleEntityError',
    });

    await frozen.whereKey(first.id).update({ code: new Code('c') });
    const third = await frozen.refresh(second);
    expect([third.code.text, third.version, frozen.isDirty(third), Object.isFrozen(third)]).toEqual([
      'c',
      3,
      false,
      true,
    ]);
  });

  it('make the blank instance, and store for factories', async () => {
    await defineFactory<any>(Plain, () => ({ fullName: 'Ada' })).create(orm);
    expect(await orm.getMapper(PlainMapper).get()).toEqual([{ id: 1, fullName: 'Ada!', cache: [] }]);
  });

  it('are refused when they give the wrong thing', async () => {
    const overriding = async (methods: object, entity = Plain) => {
      class Wrong extends EntityMapper<any> {
        static entity = entity;
      }
      Object.assign(Wrong.prototype, methods);
      return (await database.connect({ url, mappers: [Wrong], sync: false })).getMapper(Wrong);
    };
    for (const method of ['hydrate', 'instantiateEntity']) {
      const mapper = await overriding({ [method]: () => ({}) });
      expect(() => mapper.fromRows([{ id: 1, full_name: 'a' }])).toThrow(
        `The ${method} of Plain must return an instance of Plain`,
      );
    }
    const byColumn = await overriding({ dehydrate: () => ({ full_name: 'a' }) });
    await expect(byColumn.store(new Plain())).rejects.toMatchObject(
      failure('InvalidValueError', /Plain\.fullName: dehydrate gave it as "full_name"/),
    );
    const joined = await overriding({ getIdentifier: () => '1:2' }, Line);
    await expect(joined.store(make(Line, { order: 1, item: 2 }))).rejects.toMatchObject(
      failure('InvalidValueError', /getIdentifier of Line must return its composite key as an object/),
    );
  });
});

describeEachMapping('loading', (database, map) => {
  const fields = { id, name: 'string', note: { type: 'string', nullable: true } } as const;
  class Strict {
    cache = [];
    constructor(readonly name: string) {
      if (!name) throw new Error('name is required');
    }
  }
  class Initialised {
    note = 'initial';
    cache = [];
  }
  class Auto {
    accessor name = '';
  }
  class Checked {
    #check() {}
    get name() {
      return 'a';
    }
    set name(_) {
      this.#check();
    }
  }
  class Getter {
    get name() {
      return 'a';
    }
  }
  const mappers = [Strict, Auto, Checked, Getter].map((entity) => map(entity, { fields }));
  map(Initialised, { fields, instantiate: () => new Initialised() });

  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [...mappers, Initialised] });
  });
  const reloaded = async (entity: object) => {
    await orm.getMapper(entity).store(entity);
    return orm.getMapper(entity).firstOrFail();
  };

  it('runs neither the constructor nor the initialisers, and leaves no trace on the entity', async () => {
    const strict = await reloaded(new Strict('a'));
    expect(strict).toBeInstanceOf(Strict);
    expect(Reflect.ownKeys(strict)).toEqual(['id', 'name', 'note']);
  });

  it("runs them through `instantiate`, and never writes an initialiser's value over an unselected column", async () => {
    expect(await reloaded(make(Initialised, { name: 'a', note: 'kept' }))).toMatchObject({
      cache: [],
      note: 'kept',
    });
    const mapper = orm.getMapper<any>(Initialised);
    await mapper.store(Object.assign(await mapper.select('name').firstOrFail(), { name: 'b' }));
    expect(await mapper.first()).toMatchObject({ name: 'b', note: 'kept' });
  });

  it.each([Auto, Checked])('asks for `instantiate` where %p needs its private members', async (entity) => {
    await expect(reloaded(new entity())).rejects.toMatchObject(
      failure(
        'DefinitionError',
        new RegExp(`^${entity.name}\\.name .*\`instantiate: \\(\\) => new ${entity.name}`),
      ),
    );
  });

  it('says what a getter without a setter needs', async () => {
    await expect(reloaded(new Getter())).rejects.toMatchObject(
      failure('DefinitionError', /^Getter\.name .*`access`/),
    );
  });
});
