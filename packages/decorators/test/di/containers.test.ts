import 'reflect-metadata';
import { defineMapper, EntityMapper, Holloway } from '@holloway/core';
import {
  buildMappersWith,
  dataMapperToken,
  Field,
  InjectMapper,
  Mapper,
  mapperToken,
  registerMappers,
} from '@holloway/decorators';
import { createTestOrm, type TestOrmOptions } from '@holloway/testing';
import { describeEachDatabase } from '@test/databases';
import * as inversify from 'inversify';
import * as tsyringe from 'tsyringe';

@Mapper()
class User {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('string') name: string;
  constructor(name: string) {
    this.name = name;
  }
}

@Mapper()
class Post {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
}

const KINDS = {
  tsyringe: {
    injectable: tsyringe.injectable as () => ClassDecorator,
    open() {
      const container = tsyringe.container.createChildContainer();
      return { container, get: (token: any): any => container.resolve(token) };
    },
  },
  inversify: {
    injectable: inversify.injectable as () => ClassDecorator,
    open() {
      const container = new inversify.Container({ autobind: true });
      return { container, get: (token: any): any => container.get(token) };
    },
  },
};

describe.each(Object.entries(KINDS))('%s', (_, { injectable, open }) => {
  @injectable()
  class Mailer {}

  @injectable()
  class Signup {
    constructor(
      readonly mailer: Mailer,
      @InjectMapper(User) readonly users: EntityMapper<User>,
      readonly orm: Holloway,
    ) {}
  }

  let orm: Holloway | undefined;
  const connect = async (options: TestOrmOptions) => (orm = await createTestOrm(options));
  afterEach(() => orm?.close());

  test('injects mappers and the registry beside other dependencies', async () => {
    const { container, get } = open();
    const orm = await connect({ mappers: [User] });
    registerMappers(container, orm);
    const signup = get(Signup);
    expect(signup.users).toBe(orm.getMapper(User));
    expect(signup.orm).toBe(orm);
    expect(signup.mailer).toBeInstanceOf(Mailer);
  });

  test('gives the same mapper under its data token, unless its class hides a method', async () => {
    class PostMapper extends EntityMapper<Post> {
      static entity = Post;
      fill = 'its own';
    }
    const { container, get } = open();
    registerMappers(container, await connect({ mappers: [User, PostMapper] }));
    expect(get(dataMapperToken(User))).toBe(get(mapperToken(User)));
    expect(get(mapperToken(Post)).fill).toBe('its own');
    expect(() => get(dataMapperToken(Post))).toThrow('PostMapper has its own fill');
  });

  test('builds a mapper class with its dependencies, and gives out that one instance', async () => {
    @injectable()
    class PostMapper extends EntityMapper<Post> {
      static entity = Post;
      constructor(readonly mailer: Mailer) {
        super();
      }
    }
    const { container, get } = open();
    const orm = await connect({ mappers: [PostMapper], container });
    registerMappers(container, orm);
    const posts = orm.getMapper(PostMapper);
    expect(posts.mailer).toBeInstanceOf(Mailer);
    for (const token of [PostMapper, mapperToken(Post), mapperToken(PostMapper)])
      expect(get(token)).toBe(posts);
  });

  test('a mapper class can depend on a service that needs another mapper class', async () => {
    @injectable()
    class UserMapper extends EntityMapper<User> {
      static entity = User;
    }
    @injectable()
    class PostMapper extends EntityMapper<Post> {
      static entity = Post;
      constructor(readonly signup: Signup) {
        super();
      }
    }
    const { container, get } = open();
    const orm = await connect({ mappers: [PostMapper, UserMapper], container: buildMappersWith(container) });
    registerMappers(container, orm);
    expect(get(PostMapper).signup.users).toBe(orm.getMapper(UserMapper));
  });

  test('needs no emitted metadata', async () => {
    class Report {
      constructor(readonly users: unknown) {}
    }
    InjectMapper(User)(Report, undefined, 0);
    injectable()(Report);
    const { container, get } = open();
    registerMappers(container, await connect({ mappers: [User] }));
    expect(get(Report).users).toBe(orm!.getMapper(User));
  });

  test('registering another registry replaces the first', async () => {
    const { container, get } = open();
    registerMappers(container, await connect({ mappers: [User] }));
    await orm!.close();
    registerMappers(container, await connect({ mappers: [User] }));
    expect(get(Signup).users).toBe(orm!.getMapper(User));
  });

  test('names the entity whose mapper is not registered', () => {
    expect(() => open().get(mapperToken(User))).toThrow(/no mapper of User.*registerMappers/);
  });

  describeEachDatabase('a singleton service', (database) => {
    test('keeps neither the transaction nor the context in which it was first used', async () => {
      const orm = await database.connect({ mappers: [User] });
      const { container, get } = open();
      registerMappers(container, orm);
      let signup!: Signup;
      const first = orm.transaction(async () => {
        signup = get(Signup);
        await signup.users.store(new User('undone'));
        throw new Error('undo');
      });
      await expect(first).rejects.toThrow('undo');
      const { id } = await signup.users.save(new User('kept'));
      expect(await signup.users.pluck('name')).toEqual(['kept']);

      const request = () => orm.context(() => signup.users.find(id), { identityMap: true });
      expect(await request()).not.toBe(await request());
    });
  });
});

describe('mapperToken', () => {
  test('tells apart classes of one name, and unites a class with its definition', () => {
    const [first, second] = [class Same {}, class Same {}];
    const definition = defineMapper(first, { fields: { id: { type: 'integer', primary: true } } });
    expect(mapperToken(first)).not.toBe(mapperToken(second));
    expect(mapperToken(definition)).toBe(mapperToken(first));
  });

  test('explains mistakes', () => {
    expect(() => InjectMapper(undefined as never)).toThrow(/circular import/);
    expect(() => InjectMapper(User)({}, 'users', undefined as never)).toThrow(
      /@inject\(mapperToken\(User\)\)/,
    );
    expect(() => registerMappers({} as never, undefined as never)).toThrow(/tsyringe or inversify/);
    expect(() => registerMappers(tsyringe.container, Promise.resolve() as never)).toThrow(
      /Await Holloway.connect/,
    );
  });
});
