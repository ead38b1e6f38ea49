import { base, de, en } from '@faker-js/faker';
import { defineMapper, EntityMapper, type Holloway, UniqueViolationError } from '@holloway/core';
import { createTestClock, createTestOrm, defineFactory, recordQueries } from '@holloway/testing';
import { describeEachDatabase } from '@test/databases';
import {
  Note,
  noteFactory,
  Post,
  postFactory,
  profileFactory,
  Role,
  roleFactory,
  User,
  userFactory,
} from './entities';

describe('making entities', () => {
  const opened: Holloway[] = [];
  const connect = async (options = {}) => {
    opened.push(await createTestOrm({ mappers: [User], ...options }));
    return opened.at(-1)!;
  };
  let orm: Holloway;
  beforeEach(async () => (orm = await connect()));
  afterEach(() => Promise.all(opened.splice(0).map((each) => each.close())));

  test('builds an instance, and its relations, with no constructor and no query', async () => {
    let user!: User;
    const queries = await recordQueries(
      orm,
      () => (user = userFactory.has('posts', postFactory, 2).make(orm)),
    );
    expect(queries).toEqual([]);
    expect(user).toBeInstanceOf(User);
    expect(user).toMatchObject({ email: 'user1@example.com', posts: [expect.any(Post), expect.any(Post)] });
    expect(user.id).toBeUndefined();
    expect(user.posts![0].author).toBeUndefined();
  });

  test('what is made can be stored afterwards', async () => {
    const user = userFactory.has('posts', postFactory, 2).make(orm);
    await orm.getMapper(User).store(user, { with: ['posts'] });
    expect(await orm.getMapper(Post).pluck('authorId')).toEqual([user.id, user.id]);
  });

  test('gives the same data in each registry, whatever else was made first', async () => {
    const other = await connect();
    profileFactory.makeMany(other, 5);
    const names = userFactory.makeMany(orm, 5).map((user) => user.name);
    expect(userFactory.makeMany(other, 5).map((user) => user.name)).toEqual(names);
    expect(new Set(names).size).toBe(5);
  });

  test('another seed or locale gives other data', async () => {
    const named = (options: object) =>
      defineFactory(Role, ({ faker }) => ({ name: faker.date.month() }), options);
    const months = async (options: object) =>
      named(options)
        .makeMany(await connect(), 12)
        .map((role) => role.name);
    expect(await months({ seed: 1 })).not.toEqual(await months({ seed: 2 }));
    expect((await months({ locale: [de, en, base] })).join()).toMatch(
      /Januar,|Februar,|März|Mai|Juni|Juli|Oktober|Dezember/,
    );
  });

  test('two factories of one entity share a sequence', () => {
    const other = defineFactory(Role, ({ sequence }) => ({ name: `other ${sequence}` }));
    expect([roleFactory.make(orm).name, other.make(orm).name]).toEqual(['role 1', 'other 2']);
  });

  test("faker's dates follow the registry's clock", async () => {
    const timed = await connect({ clock: createTestClock('1999-06-15T00:00:00Z') });
    const { createdAt } = userFactory.make(timed, ({ faker }) => ({ createdAt: faker.date.recent() }));
    expect(createdAt.toISOString()).toMatch(/^1999-06-14/);
  });

  test('later states win, functions see earlier values, and the factory is unchanged', () => {
    const user = userFactory
      .state({ name: 'ada' })
      .state('shouting')
      .state('admin')
      .make(orm, { email: 'a@b' });
    expect(user).toMatchObject({ name: 'ADA', admin: true, email: 'a@b' });
    expect(userFactory.make(orm, { admin: undefined }).admin).toBe(false);
  });

  test('a sequence of states takes turns, and a list gives each entity its values', () => {
    const users = userFactory.sequence('admin', { name: 'plain' }).makeMany(orm, 3);
    expect(users.map((user) => user.admin)).toEqual([true, false, true]);
    const listed = userFactory.makeMany(orm, [{ name: 'a' }, { name: 'b', admin: false }], { admin: true });
    expect(listed).toMatchObject([
      { name: 'a', admin: true },
      { name: 'b', admin: false },
    ]);
    expect(userFactory.makeMany(orm, 0)).toEqual([]);
  });

  test("entities do not share a state's JSON", () => {
    const [first, second] = userFactory.state({ settings: { tags: [] } }).makeMany(orm, 2);
    first.settings!.tags.push('x');
    expect(second.settings).toEqual({ tags: [] });
  });

  test.each<[string, () => unknown, RegExp]>([
    ['an unknown state', () => userFactory.state('admn' as never), /no state "admn". Did you mean "admin"/],
    [
      'an unknown field',
      () => userFactory.make(orm, { nmae: 'x' } as never),
      /no field "nmae".*Did you mean "name"/,
    ],
    ['a missing registry', () => userFactory.make({ name: 'x' } as never), /takes the registry first/],
    ['a bad count', () => userFactory.makeMany(orm, -1), /whole number/],
    ['an async state', () => userFactory.make(orm, (async () => ({})) as never), /cannot be async/],
    ['an async afterMaking', () => userFactory.afterMaking(async () => {}).make(orm), /Use afterCreating/],
    [
      'the wrong factory',
      () => userFactory.has('posts', roleFactory as never).make(orm),
      /of Post, but got a factory of Role/,
    ],
    [
      'a factory on a key',
      () => postFactory.make(orm, { authorId: userFactory as never }),
      /goes on the relation/,
    ],
    ['`has` on a parent', () => postFactory.has('author', userFactory).make(orm), /use `for`/],
    ['two of a has-one', () => userFactory.has('profile', profileFactory, 2).make(orm), /only one/],
    [
      'a mapper class',
      () => defineFactory(class Users extends EntityMapper<User> {}, () => ({})),
      /Users is a mapper/,
    ],
    ['a missing class', () => defineFactory(undefined as never, () => ({})), /circular import/],
  ])('explains %s', (_, mistake, message) => {
    expect(mistake).toThrow(message);
  });
});

describeEachDatabase('creating entities', (database) => {
  let orm: Holloway;
  beforeEach(async () => (orm = await database.connect({ mappers: [User] })));
  const count = (entity: any) => orm.getMapper(entity).count();

  test('stores tracked entities', async () => {
    const users = await userFactory.createMany(orm, 3, { admin: true });
    expect(await orm.getMapper(User).orderBy('id').get()).toMatchObject(
      users.map(({ id, name }) => ({ id, name, admin: true })),
    );
    expect(orm.getMapper(User).isDirty(users[0])).toBe(false);
  });

  test('stores all or nothing', async () => {
    await expect(userFactory.has('posts', postFactory).createMany(orm, 2, { email: 'same' })).rejects.toThrow(
      UniqueViolationError,
    );
    expect([await count(User), await count(Post)]).toEqual([0, 0]);
  });

  test('creates a parent for each entity, or one for all with `for`', async () => {
    const separate = await postFactory.createMany(orm, 2);
    const together = await postFactory.for('author', userFactory.state('admin')).createMany(orm, 2);
    expect([...separate, ...together].map((post) => post.authorId)).toEqual([1, 2, 3, 3]);
    expect(together[0].author).toMatchObject({ id: 3, admin: true });
  });

  test('creates no parent when one is given, by entity or by key, or refused', async () => {
    const ada = await userFactory.create(orm);
    const posts = await postFactory.createMany(orm, [
      { author: ada },
      { authorId: ada.id },
      { author: null },
    ]);
    expect(posts.map((post) => post.authorId)).toEqual([ada.id, ada.id, null]);
    expect(await count(User)).toBe(1);
  });

  test('stores a parent that was only made, once', async () => {
    await postFactory.createMany(orm, 2, { author: userFactory.make(orm) });
    expect(await orm.getMapper(Post).pluck('authorId')).toEqual([1, 1]);
  });

  test('creates nested children, whose own parents are not created', async () => {
    const user = await userFactory
      .has('posts', postFactory.has('notes', noteFactory, 2), 2)
      .has('posts', postFactory.state({ title: 'last' }))
      .has('profile', profileFactory)
      .create(orm);
    expect(user.posts!.map((post) => post.notes!.length)).toEqual([2, 2, 0]);
    expect(user.posts![0].notes![0]).toMatchObject({ subjectType: 'post', subjectId: '1' });
    expect(user.profile).toMatchObject({ userId: user.id });
    expect([await count(User), await count(Note)]).toEqual([1, 4]);
  });

  test('links new and existing entities in a many-to-many', async () => {
    const existing = await roleFactory.create(orm);
    const user = await userFactory
      .state({ roles: [existing] })
      .has('roles', roleFactory, 2, { level: 7 })
      .create(orm);
    const roles = await orm.getMapper(User).relation(user, 'roles').withPivot('level').orderBy('id').get();
    expect(roles.map((role) => role.pivot.level)).toEqual([null, 7, 7]);
    expect(user.roles).toHaveLength(3);
  });

  test('gives a polymorphic parent its type', async () => {
    const notes = await noteFactory.createMany(orm, [{}, { subject: postFactory }]);
    expect(notes.map((note) => note.subjectType)).toEqual(['user', 'post']);
    const loaded = await orm.getMapper(Note).with('subject').orderBy('id').get();
    expect(loaded.map((note) => note.subject)).toEqual([expect.any(User), expect.any(Post)]);
  });

  test('runs afterMaking before the insert, and afterCreating after the children', async () => {
    const seen: unknown[] = [];
    await userFactory
      .has('posts', postFactory)
      .afterMaking((user) => (user.name = `id ${user.id}`))
      .afterCreating(async (user, { orm }) =>
        seen.push(user.id, user.posts!.length, await orm.getMapper(User).pluck('name')),
      )
      .create(orm);
    expect(seen).toEqual([1, 1, ['id undefined']]);
  });
});

describe('entities with mappers of their own', () => {
  const id = { type: 'integer', primary: true, generated: 'increment' } as const;

  test('goes through instantiateEntity and factoryInsert', async () => {
    class Coupon {
      id!: number;
      code!: string;
      #origin: string;
      constructor(origin: string) {
        this.#origin = origin;
      }
      get origin() {
        return this.#origin;
      }
    }
    class CouponMapper extends EntityMapper<Coupon> {
      static entity = defineMapper(Coupon, { fields: { id, code: 'string' } });
      override instantiateEntity() {
        return new Coupon('mapper');
      }
      override factoryInsert(coupon: Coupon) {
        coupon.code += '!';
        return this.store(coupon);
      }
    }
    const orm = await createTestOrm({ mappers: [CouponMapper] });
    const coupon = await defineFactory(Coupon, () => ({ code: 'sale' })).create(orm);
    expect([coupon.origin, await orm.getMapper(Coupon).pluck('code')]).toEqual(['mapper', ['sale!']]);
    await orm.close();
  });

  test('resolves to the stored copy of an immutable entity, with its children', async () => {
    class Folder {
      declare id: number;
      declare parentId: number | null;
      declare parent?: Folder;
      declare children?: Folder[];
    }
    class FolderMapper extends EntityMapper<Folder> {
      static entity = defineMapper(Folder, {
        fields: { id, parentId: { type: 'integer', nullable: true } },
        relations: {
          parent: { kind: 'belongsTo', target: () => Folder },
          children: { kind: 'hasMany', target: () => Folder, foreignKey: 'parentId' },
        },
      });
      override hydrate(record: object, relations: object) {
        return Object.freeze(Object.assign(new Folder(), record, relations));
      }
    }
    const orm = await createTestOrm({ mappers: [FolderMapper] });
    const folders = defineFactory(Folder, () => ({ parentId: null }));
    const folder = await folders.has('children', folders, 2).create(orm);
    expect(folder).toMatchObject({ id: 1, children: [{ parentId: 1 }, { parentId: 1 }] });
    expect(Object.isFrozen(folder)).toBe(true);

    const endless: any = defineFactory(Folder, () => ({ parent: endless }));
    await expect(endless.create(orm)).rejects.toThrow(/leads back to itself/);
    await orm.close();
  });
});
