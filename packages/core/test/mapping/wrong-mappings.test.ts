import { DefinitionError, Holloway } from '@holloway/core';
import { describeEachMapping, id, styles } from './support/styles';

class Part {}
class Piece {}
const scope = { mine: (query: any) => query };

/** A field of `Post` called `value`, and what the error says after naming it. */
const FIELDS: [object | string, RegExp][] = [
  ['strng', /Did you mean "string"/],
  ['object', /Use 'json'/],
  ['timestamp', /'unixTime'/],
  ['arrayOfDateTime', /'arrayOf' with { of: 'dateTime' }/],
  [{ type: 'string', nulable: true }, /Did you mean "nullable"/],
  [{ type: 'string', nullable: 'yes' }, /`nullable` must be true or false/],
  [{ type: 'integer', length: 3 }, /`length` does not apply to 'integer'/],
  [{ type: 'string', length: 0 }, /`length` must be a whole number/],
  [{ type: 'string', fixed: true }, /needs its `length`/],
  [{ type: 'decimal', precision: 3, scale: 4 }, /`scale` must be a whole number from 0 to 3/],
  ['enum', /needs a list of strings/],
  [{ type: 'enum', values: { Draft: 'draft' } }, /Object\.values/],
  ['arrayOf', /type of its items/],
  [{ type: 'arrayOf', of: 'json' }, /type of its items/],
  [{ type: 'dateTime', timezone: 'Mars/Olympus' }, /not a time zone/],
  [{ type: 'bigint', as: 'float' }, /`as` must be/],
  [{ type: 'string', primary: true, nullable: true }, /Remove `nullable`/],
  [{ type: 'string', generated: 'increment' }, /needs an integer type/],
  [{ type: 'integer', generated: 'sequence' }, /Add `primary: true`/],
  [{ type: 'string', generated: 'uuid', length: 8 }, /at least 36/],
  [{ type: 'integer', primary: true, generated: 'sequence', default: 1 }, /never takes its `default`/],
  [{ type: 'integer', default: 'many' }, /`default` does not fit/],
  [{ type: 'dateTime', default: () => new Date() }, /as `generated`/],
  [{ type: 'string', default: null }, /`nullable: true`/],
  [{ type: 'string', column: 'ID' }, /both map the column/],
  [{ type: 'string', column: 'x'.repeat(64) }, /1 to 63 bytes/],
  [{ type: 'string', access: { get() {} } }, /both a `get` and a `set`/],
  [{ embedded: () => Piece, fields: { a: 'string' }, prefx: '' }, /Did you mean "prefix"/],
  [
    { embedded: () => Part, fields: { a: { type: 'string', primary: true } }, nullable: true },
    /Move the key/,
  ],
];

/** A relation of `Post` called `value`, whose target is `Tag` unless it says. */
const RELATIONS: [object, RegExp][] = [
  [{ kind: 'hasMany' }, /"postId" is not a field of Tag\. Declare that field, or set `foreignKey`/],
  [{ kind: 'hasMany', foreignKey: 'name' }, /Give them the same type/],
  [{ kind: 'hasMany', foreignKey: ['id', 'name'] }, /List one for each/],
  [{ kind: 'hasMany', foreignkey: 'id' }, /Did you mean "foreignKey"/],
  [{ kind: 'hasMany', constraints: { name: 'a' } }, /`constraints` must be a function/],
  [{ kind: 'hasMany', target: Part }, /as in \(\) => Post/],
  [{ kind: 'hasMany', target: () => undefined }, /circular import/],
  [{ kind: 'hasMany', target: () => Part }, /Part is not mapped/],
  [{ kind: 'hasMany', wrapAs: Part }, /must be iterable/],
  [{ kind: 'hasOne', wrapAs: Set }, /holds a list/],
  [{ kind: 'hasMany', eager: true, detached: true }, /Remove `eager`/],
  [{ kind: 'belongsTo' }, /"valueId" is not a field of Post/],
  [{ kind: 'belongsTo', foreignKey: 'id', onDelete: 'set null' }, /needs `nullable: true`/],
  [{ kind: 'belongsToMany', foreignPivotKey: 'a', relatedPivotKey: 'a' }, /both sides of its pivot/],
  [{ kind: 'belongsToMany', pivot: { tag_id: 'string' } }, /Remove it from `pivot`/],
  [
    { kind: 'belongsToMany', pivot: { level: 'integer' }, pivotConstraints: { level: 'top' } },
    /cannot hold "top"/,
  ],
  [{ kind: 'morphMany' }, /set `inverse`/],
  [{ kind: 'morphMany', inverse: 'owner' }, /not a MorphTo relation of Tag/],
  [{ kind: 'morphMany', foreignKey: 'id', typeKey: 'kind', type: 'post' }, /Tag\.kind cannot hold "post"/],
];

const OPTIONS: [object, RegExp][] = [
  [{ fields: { name: 'string' } }, /Post has no primary key.*`primary: true`/],
  [{ fields: { id, n: { type: 'integer', generated: 'increment' } } }, /id and n are both generated/],
  [{ primaryKey: ['di'] }, /lists "di", which is not a field/],
  [{ fields: { id, n: 'integer' }, primaryKey: ['n'] }, /id is `primary`, but `primaryKey` does not list it/],
  [{ checks: { positive: 'id > 0' } }, /the check "positive" must be an sql/],
  [{ fields: { id, n: { type: 'integer', generatedAs: 'id * 2' } } }, /`generatedAs` must be an sql/],
  [{ fields: { id, n: { type: 'integer', stored: true } } }, /Add `generatedAs`/],
  [{ fields: { id, n: { type: 'integer', zeroDate: 'null' } } }, /`zeroDate` does not apply/],
  [{ fields: { id, n: { type: 'enum', values: ['a', 'a'], enumName: 'n' } } }, /each of its `values` once/],
  [{ fields: { id, kind: 'string' }, discriminator: 'kind', discriminatorValue: null }, /`nullable: true`/],
  [{ fields: { id, kind: 'string' }, discriminator: 'kind', discriminatorValue: 1 }, /as an 'integer'/],
  [{ fields: { id, then: 'string' } }, /Post cannot map a property called "then"/],
  [{ tabel: 'posts' }, /Post.*Did you mean "table"/],
  [{ connection: 'stats' }, /Post uses the connection "stats"/],
  [{ perPage: 0 }, /Post: `perPage`/],
  [{ instantiate: true }, /Post: `instantiate` must be a function/],
  [{ naming: { column: 'snake' } }, /Post's `naming`: `column` must be a function/],
  [{ sequence: {} }, /Post has a `sequence`, but no key/],
  [{ indexes: [{ fields: ['idd'] }] }, /Post indexes "idd".*Did you mean "id"/],
  [{ indexes: [{ fields: [{ field: 'id', lenght: 2 }] }] }, /Post.*Did you mean "length"/],
  [{ timestamps: { createdAt: true } }, /Post's `timestamps`: `createdAt` must be a name or false/],
  [{ timestamps: { type: 'date' } }, /Post's `timestamps` cannot be of type "date"/],
  [{ softDeletes: true, fields: { id, deletedAt: 'dateTime' } }, /Post\.deletedAt .*`nullable: true`/],
  [{ version: true, fields: { id, version: 'string' } }, /Post\.version .*'integer'/],
  [{ globalScopes: { live: { live: true } } }, /Post: `globalScopes` must be an object of functions/],
  [{ globalScopes: scope, behaviors: [{ globalScopes: scope }] }, /Post has two global scopes called "mine"/],
  [{ behaviors: [{ listeners: { creatng() {} } }] }, /Post: .*Did you mean "creating"/],
  [{ discriminator: 'id' }, /Post\.id is a `discriminator`/],
  [{ discriminatorValue: 'post' }, /Post: .*no mapped class above it/],
  [{ relations: { value: { kind: 'inherit' } } }, /Post\.value: .*`discriminator`/],
];

/** The options of two subclasses of `Task`. */
const SUBCLASSES: [object, object, RegExp][] = [
  [{ fields: { title: 'text' } }, {}, /Call\.title differs in `type` from Task\.title/],
  [{ fields: { title: { type: 'string', nullable: true } } }, {}, /Call\.title differs in `nullable`/],
  [{ fields: { title: { type: 'string', column: 'name' } } }, {}, /Call\.title differs in `column`/],
  [
    { fields: { size: 'integer' } },
    { fields: { size: 'string' } },
    /Visit\.size and Call\.size share the column "size", but differ in `type`/,
  ],
  [{ discriminatorValue: undefined }, {}, /Call: .*Give it a `discriminatorValue`/],
  [{ discriminatorValue: 'visit' }, {}, /Call and Visit have the same discriminatorValue/],
  [{ discriminatorValue: 'fax' }, {}, /Call\.kind cannot hold the discriminator value "fax"/],
  [{ table: 'tasks', fields: { id } }, {}, /Call: .*Remove `table`/],
  [{ softDeletes: true }, {}, /Call: .*belongs on the root class/],
  [{ behaviors: [{ versionField: 'id' }] }, {}, /Call shares the table of Task.*root class/],
];

describeEachMapping('a wrong mapping fails by the time of connect', (database, map) => {
  let url: string;
  beforeAll(async () => {
    url = await database.create();
  });

  async function messageOf(mappers: () => any[]) {
    const connect = async () => (await Holloway.connect({ url, mappers: mappers() })).close();
    const error = await connect().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DefinitionError);
    return error.message;
  }
  const post = (options: object) => map(class Post {}, { fields: { id }, ...options });

  it.each(FIELDS)('for the field %j', async (value, fix) => {
    const message = await messageOf(() => [post({ fields: { id, value } })]);
    expect(message).toMatch(/^Post\.value/);
    expect(message).toMatch(fix);
  });

  it.each(RELATIONS)('for the relation %j', async (options, fix) => {
    const Tag = map(class Tag {}, { fields: { id, name: 'string', kind: { type: 'enum', values: ['a'] } } });
    const message = await messageOf(() => [
      post({ relations: { value: { target: () => Tag, ...options } } }),
    ]);
    expect(message).toMatch(/^Post\.value/);
    expect(message).toMatch(fix);
  });

  it.each(OPTIONS)('for the options %j', async (options, expected) => {
    expect(await messageOf(() => [post(options)])).toMatch(expected);
  });

  it.each(SUBCLASSES)('for the subclasses %j and %j', async (call, visit, expected) => {
    const kind = { type: 'enum', values: ['call', 'visit'] } as const;
    const Task = map(class Task {}, { discriminator: 'kind', fields: { id, kind, title: 'string' } });
    const message = await messageOf(() => [
      map(class Call extends Task {}, { discriminatorValue: 'call', ...call }),
      map(class Visit extends Task {}, { discriminatorValue: 'visit', ...visit }),
    ]);
    expect(message).toMatch(expected);
  });

  it('for the classes of an embedded value that disagree over a field', async () => {
    const variant = (length: number) => {
      class Variant {}
      return { embedded: () => Variant, fields: { code: { type: 'string', length } } };
    };
    const value = { discriminator: 'kind', variants: { a: variant(5), b: variant(9) } };
    expect(await messageOf(() => [post({ fields: { id, value } })])).toMatch(
      /^Post\.value\.code has another `length`/,
    );
  });

  it('for a polymorphic relation that would miss the rows of a subclass', async () => {
    const Post: any = post({
      discriminator: 'kind',
      relations: { notes: { kind: 'morphMany', target: () => Note } },
    });
    const Draft = map(class Draft extends Post {}, { discriminatorValue: 'draft' });
    const Note = map(class Note {}, {
      fields: { id, ownerId: 'integer', ownerType: 'string' },
      relations: { owner: { kind: 'morphTo', targets: { post: () => Post, draft: () => Draft } } },
    });
    expect(await messageOf(() => [Post])).toMatch(/^Post\.notes: .*List only Post/);
  });

  it('for a pivot that each side would keep in its own schema', async () => {
    const Post: any = post({ relations: { tags: { kind: 'belongsToMany', target: () => Tag } } });
    const Tag = map(class Tag {}, {
      schema: 'other',
      fields: { id },
      relations: { posts: { kind: 'belongsToMany', target: () => Post } },
    });
    expect(await messageOf(() => [Post])).toMatch(/^Post\.tags: .*`through` on both sides/);
  });
});

it('shows how to write an embedded key that has the name of its relation', () => {
  const options = {
    fields: { id, admin: { embedded: () => Part, fields: { id: 'integer' } } },
    relations: { admin: { kind: 'belongsTo', target: () => Part, foreignKey: 'admin.id' } },
  } as const;
  expect(() => styles.defineMapper(class Group {}, options)).toThrow(
    /Group\.admin is both .*such as adminId/,
  );
});
