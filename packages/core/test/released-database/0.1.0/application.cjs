// The application whose database release 0.1.0 wrote. `core` is whichever version of @holloway/core runs it.

class Cents {
  constructor(amount) {
    this.amount = amount;
  }
}

const bytes = (...values) => Buffer.from(values);
const at = (text) => new Date(text);

/** Each field's options, and its value in three rows. A fourth row holds NULLs. */
const typesOf = ({ defineType }) => ({
  string: [{ type: 'string', length: 20 }, 'it\'s "é😀" \\ %', '', '007'],
  fixedString: [{ type: 'string', length: 6, fixed: true }, 'ab', 'abcdef', '1e3'],
  text: [{ type: 'text' }, 'two\nlines;\tand a tab', 'NULL', 'z'],
  uuid: [
    { type: 'uuid' },
    '123e4567-e89b-42d3-a456-426614174000',
    '00000000-0000-0000-0000-000000000000',
    'ffffffff-ffff-4fff-bfff-ffffffffffff',
  ],
  choice: [{ type: 'enum', values: ['a', "it's", '1'] }, 'a', "it's", '1'],
  integer: [{ type: 'integer' }, -2147483648, 0, 2147483647],
  unsigned: [{ type: 'integer', unsigned: true }, 4294967295, 0, 7],
  smallint: [{ type: 'smallint' }, -32768, 32767, 1],
  tinyint: [{ type: 'tinyint' }, 127, -128, 1],
  bigint: [{ type: 'bigint' }, -(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n],
  bigintAsString: [{ type: 'bigint', as: 'string' }, '9007199254740993', '-1', '10'],
  bigintAsNumber: [{ type: 'bigint', as: 'number' }, Number.MAX_SAFE_INTEGER, -5, 0],
  double: [{ type: 'double' }, 0.1 + 0.2, -1.5e300, 3],
  float: [{ type: 'float' }, 1 / 3, 2.5e-10, -1],
  decimal: [{ type: 'decimal' }, '9999999999999999.99', '-0.05', '10.00'],
  wideDecimal: [
    { type: 'decimal', precision: 38, scale: 10 },
    '1234567890123456789012345678.0123456789',
    '9.0000000000',
    '-0.0000000001',
  ],
  wholeDecimal: [{ type: 'decimal', precision: 30 }, '100000000000000000000000000001', '0', '-7'],
  boolean: [{ type: 'boolean' }, true, false, true],
  date: [{ type: 'date' }, '0001-01-01', '9999-12-31', '2024-02-29'],
  time: [{ type: 'time' }, '23:59:59', '00:00:00', '09:30:00'],
  dateTime: [
    { type: 'dateTime' },
    at('2024-03-10T02:30:05.120Z'),
    at('1000-01-01T00:00:00Z'),
    at('9999-12-31T23:59:59.999Z'),
  ],
  zonedDateTime: [
    { type: 'dateTime', timezone: 'Europe/Paris' },
    at('2024-03-01T09:30:05.120Z'),
    at('2024-07-01T23:00:00Z'),
    at('1999-12-31T23:30:00Z'),
  ],
  dateTimeTz: [
    { type: 'dateTimeTz' },
    at('2024-11-03T06:30:00.001Z'),
    at('1969-12-31T23:59:59.999Z'),
    at('2024-11-03T06:30:00Z'),
  ],
  unixTime: [
    { type: 'unixTime' },
    at('2024-03-01T09:30:05Z'),
    at('1960-01-01T00:00:00Z'),
    at('2100-01-01T00:00:00Z'),
  ],
  binary: [{ type: 'binary', length: 16 }, bytes(0, 255, 39, 92), bytes(), bytes(1)],
  fixedBinary: [
    { type: 'binary', length: 4, fixed: true },
    bytes(0, 0, 0, 0),
    bytes(1, 2, 3, 0),
    bytes(255, 255, 255, 255),
  ],
  blob: [{ type: 'blob' }, bytes(0, 10, 13, 26, 200), bytes(), bytes(97)],
  json: [{ type: 'json' }, { a: [1, null, { b: 'é"\\' }], c: 0.5 }, '12', []],
  simpleArray: [{ type: 'simpleArray' }, ['a', 'b c'], [], ['1']],
  integers: [{ type: 'arrayOf', of: 'integer' }, [1, -2], [], [0]],
  doubles: [{ type: 'arrayOf', of: 'double' }, [0.1, 1e21], [], [-3]],
  instants: [{ type: 'arrayOf', of: 'dateTime' }, [at('2024-03-01T09:30:05.120Z')], [], [at(0), at(1)]],
  booleans: [{ type: 'arrayOf', of: 'boolean' }, [true, false], [], [false]],
  cents: [
    {
      type: defineType({
        base: 'bigint',
        toDatabase: ({ amount }) => amount,
        fromDatabase: (amount) => new Cents(amount),
      }),
    },
    new Cents(2n ** 60n),
    new Cents(-1n),
    new Cents(0n),
  ],
});

const UNORDERED = ['json', 'simpleArray', 'integers', 'doubles', 'instants', 'booleans'];
const NOW = at('2026-03-01T09:30:00.123Z');
const key = { type: 'integer', primary: true, generated: 'increment' };

/** `later` is the application's next version: it has no marked index or key on posts, and two fields change type. */
module.exports = function application(core, { later = false } = {}) {
  const { defineMapper, blameable, sql } = core;
  class Sample {}
  class Address {}
  class Author {}
  class Post {}
  class Tag {}
  class Comment {}
  class Invoice {}
  class Receipt {}
  class Seat {}
  class Task {}
  class Review extends Task {}
  class Price {}
  const types = Object.entries(typesOf(core));

  const mappers = [
    defineMapper(Sample, {
      fields: {
        id: key,
        ...Object.fromEntries(types.map(([name, [options]]) => [name, { ...options, nullable: true }])),
      },
    }),
    defineMapper(Author, {
      timestamps: true,
      softDeletes: true,
      version: true,
      behaviors: [blameable(() => 'importer')],
      tableOptions: { comment: 'Who writes' },
      indexes: [
        { fields: ['country', 'name'] },
        { fields: [{ field: 'bio', length: 20 }] },
        { name: 'bios', fields: ['bio'], fullText: true },
        { name: 'ranked', fields: ['karma'], where: 'karma > 0' },
      ],
      fields: {
        id: key,
        name: { type: 'string', length: 40, unique: true, comment: 'As printed' },
        country: { type: 'string', length: 2, fixed: true, default: 'NO' },
        karma: { type: 'tinyint', unsigned: true, default: 3 },
        active: { type: 'boolean', default: true },
        balance: { type: 'decimal', default: '1.5' },
        settings: { type: 'json', default: { theme: 'dark' } },
        luck: { type: 'integer', default: sql`7` },
        bio: { type: 'text', nullable: true },
        address: { embedded: () => Address, nullable: true, fields: { street: 'string', zip: 'integer' } },
      },
      relations: { posts: { kind: 'hasMany', target: () => Post } },
    }),
    defineMapper(Post, {
      fields: {
        id: key,
        authorId: 'integer',
        slug: { type: 'string', index: !later },
        stars: later ? 'integer' : 'tinyint',
      },
      relations: {
        ...(later ? {} : { author: { kind: 'belongsTo', target: () => Author, onDelete: 'cascade' } }),
        tags: {
          kind: 'belongsToMany',
          target: () => Tag,
          pivot: { weight: { type: 'integer', default: 1 } },
        },
        comments: { kind: 'morphMany', target: () => Comment },
      },
    }),
    defineMapper(Tag, { fields: { id: { type: 'uuid', primary: true, generated: 'uuid' }, name: 'string' } }),
    defineMapper(Comment, {
      fields: { id: key, subjectType: 'string', subjectId: 'integer' },
      relations: { subject: { kind: 'morphTo', targets: { post: () => Post, author: () => Author } } },
    }),
    defineMapper(Invoice, { fields: { id: { type: 'bigint', primary: true, generated: 'sequence' } } }),
    defineMapper(Receipt, {
      sequence: { table: 'document_ids', column: 'uid' },
      fields: { id: { type: 'integer', primary: true, generated: 'sequence' } },
    }),
    defineMapper(Seat, {
      fields: {
        row: { type: 'string', length: 2, primary: true },
        place: { type: 'integer', primary: true },
      },
    }),
    defineMapper(Task, {
      discriminator: 'kind',
      discriminatorValue: 'task',
      fields: { id: key, kind: 'string' },
    }),
    defineMapper(Review, { discriminatorValue: 'review', fields: { words: 'integer' } }),
    defineMapper(Price, { fields: { id: key, amount: later ? 'decimal' : 'string' } }),
  ];

  const samples = [1, 2, 3, 4].map((id) => ({
    id,
    ...Object.fromEntries(types.map(([name, entry]) => [name, entry[id] ?? null])),
  }));
  const make = (entity, values) => Object.assign(new entity(), values);
  const step = (statement, undo) => ({
    up: (db) => sql.raw(statement).execute(db),
    down: (db) => sql.raw(undo).execute(db),
  });

  /** `10_late` was applied before `2_index`, and the file of `3_lost` is gone. */
  const migrations = {
    '1_table': step('create table by_hand (id integer primary key)', 'drop table by_hand'),
    '2_index': step('create index stars_by_hand on posts (stars)', 'delete from by_hand'),
    '10_late': step('insert into by_hand values (10)', 'delete from by_hand where id = 10'),
  };

  async function fill(orm) {
    const store = (entity, rows, options) =>
      orm.getMapper(entity).save(
        rows.map((values) => make(entity, values)),
        options,
      );
    await orm.schema.sync();
    const { '2_index': _, ...first } = migrations;
    await orm.schema.migrate({ migrations: { ...first, '3_lost': step('select 1', 'select 1') } });
    await orm.schema.migrate({ migrations });

    await store(
      Sample,
      samples.map(({ id: _, ...values }) => values),
    );
    const tag = make(Tag, { id: '123e4567-e89b-42d3-a456-426614174000', name: 'sql' });
    const post = (slug, stars, more) => make(Post, { slug, stars, ...more });
    const [ada, , , trashed] = await store(
      Author,
      [
        {
          name: 'Ada',
          bio: 'Counts',
          address: make(Address, { street: 'High St', zip: 12 }),
          posts: [post('a', 5, { tags: [tag], comments: [new Comment()] }), post('b', 5)],
        },
        { name: 'Bo', posts: [post('c', -1)] },
        { name: 'Cy' },
        { name: 'Di' },
      ],
      { with: ['posts.tags', 'posts.comments'] },
    );
    await orm.getMapper(Author).store(Object.assign(ada, { karma: 200 }));
    await orm.getMapper(Author).remove(trashed);
    await store(Seat, [
      { row: 'A', place: 2 },
      { row: 'A', place: 10 },
      { row: 'B', place: 1 },
    ]);
    await orm.getMapper(Task).store([new Task(), make(Review, { words: 500 })]);
    await store(Price, [{ amount: '1.5' }, { amount: '20' }]);
    // The last key of each is deleted, so only the stored counter knows that it was used.
    for (const entity of [Invoice, Receipt, Comment]) {
      const rows = entity === Comment ? [{ subject: ada }, { subject: ada }] : [{}, {}, {}];
      await orm.getMapper(entity).remove((await store(entity, rows)).at(-1));
    }
  }

  /** What the application reads, by name. */
  const queries = (orm) => ({
    authors: orm
      .getMapper(Author)
      .withTrashed()
      .orderBy('id')
      .with('posts', (posts) =>
        posts
          .orderBy('id')
          .with('comments')
          .with('tags', (tags) => tags.withPivot()),
      ),
    comments: orm.getMapper(Comment).orderBy('id').with('subject'),
    invoices: orm.getMapper(Invoice).orderBy('id'),
    receipts: orm.getMapper(Receipt).orderBy('id'),
    tasks: orm.getMapper(Task).orderBy('id'),
    seats: orm.getMapper(Seat).orderBy('row').orderBy('place'),
  });

  /** What it pages through, by name. */
  const feeds = (orm) => ({
    ...Object.fromEntries(
      types
        .filter(([name]) => !UNORDERED.includes(name))
        .map(([name], index) => [name, orm.getMapper(Sample).orderBy(name, index % 2 ? 'desc' : 'asc')]),
    ),
    byKey: orm.getMapper(Post).query(),
    mixed: orm.getMapper(Post).orderBy('stars', 'desc').orderBy('slug'),
    counted: orm.getMapper(Author).withCount('posts').orderBy('posts_count', 'desc'),
    compositeKey: orm.getMapper(Seat).query(),
  });

  const entities = { Sample, Author, Post, Comment, Invoice, Receipt, Task, Review, Price };
  return { options: { mappers, clock: () => NOW }, entities, samples, migrations, fill, queries, feeds };
};
