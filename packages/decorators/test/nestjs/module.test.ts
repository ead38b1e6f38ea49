import { ConnectionError, EntityMapper, Holloway } from '@holloway/core';
import { dataMapperToken, Field, Mapper, mapperToken } from '@holloway/decorators';
import { HollowayModule, InjectMapper } from '@holloway/decorators/nestjs';
import { createTestOrm } from '@holloway/testing';
import { Inject, Injectable, Module, type ModuleMetadata, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Post, root, start, User } from './support';

const { forFeature, forRootAsync } = HollowayModule;

function moduleOf(metadata: ModuleMetadata) {
  @Module(metadata)
  class Feature {}
  return Feature;
}

@Injectable()
class Mailer {}

@Injectable()
class PostMapper extends EntityMapper<Post> {
  static entity = Post;
  starts = 0;
  constructor(readonly mailer: Mailer) {
    super();
    this.addGlobalScope('public', (query) => query.where('draft', false));
  }
  onModuleInit() {
    this.starts++;
  }
}

@Injectable()
class Feed {
  constructor(@InjectMapper(Post) readonly posts: EntityMapper<Post>) {}
}

describe('connecting', () => {
  test("gathers each application's entities from its own features", async () => {
    @Mapper()
    class Tag {
      @Field('integer', { primary: true }) id!: number;
    }
    const [blog, tags] = await Promise.all([
      start({ imports: [moduleOf({ imports: [forFeature([Post])], providers: [Feed] }), root()] }),
      start({ imports: [root(), forFeature([Tag])] }),
    ]);
    expect(blog.orm.getMapper(User).definition.name).toBe('User');
    expect(tags.orm.getMapper(Tag).definition.name).toBe('Tag');
    expect(() => blog.orm.getMapper(Tag)).toThrow('Tag is not mapped');
    expect(() => tags.orm.getMapper(Post)).toThrow('Post is not mapped');
    expect(blog.app.get(Feed).posts).toBe(blog.orm.getMapper(Post));
  });

  test('a mapper that hides a method of DataMapper starts, and is refused under its data token', async () => {
    class OwnMapper extends EntityMapper<Post> {
      static entity = Post;
      create = () => 'its own';
    }
    const { app } = await start({ imports: [root({ mappers: [OwnMapper, User] })] });
    expect(app.get(dataMapperToken(User))).toBe(app.get(mapperToken(User)));
    expect(app.get(OwnMapper).create()).toBe('its own');
    expect(() => app.get(dataMapperToken(Post)).make({})).toThrow('OwnMapper has its own create');
  });

  test('the mappers of forRoot are injectable in every module', async () => {
    const { app, orm } = await start({
      imports: [root({ mappers: [Post] }), moduleOf({ providers: [Feed] })],
    });
    expect(app.get(Feed).posts).toBe(orm.getMapper(Post));
  });

  test('forRootAsync takes its options, and dependencies of mapper classes, from other modules', async () => {
    const config = moduleOf({
      providers: [{ provide: 'URL', useValue: 'sqlite::memory:' }, Mailer],
      exports: ['URL', Mailer],
    });
    const database = forRootAsync({
      imports: [config],
      inject: ['URL'],
      useFactory: async (url) => ({ url, mappers: [PostMapper] }),
    });
    const { app, orm } = await start({ imports: [database, forFeature([Post])], providers: [Feed] });
    expect(app.get(Feed).posts).toBe(orm.getMapper(PostMapper));
    expect(orm.getMapper(PostMapper).mailer).toBe(app.get(Mailer));
  });

  test('closes after the shutdown hooks of other providers, with or without HTTP', async () => {
    const counts: number[] = [];
    @Injectable()
    class Flusher {
      @InjectMapper(User) users!: EntityMapper<User>;
      async onApplicationShutdown() {
        counts.push(await this.users.count());
      }
    }
    const imports = [root(), moduleOf({ imports: [forFeature([User])], providers: [Flusher] })];
    const app = await NestFactory.createApplicationContext(moduleOf({ imports }), { logger: false });
    const users = app.get(Holloway).getMapper(User);
    await app.close();
    expect(counts).toEqual([0]);
    await expect(users.count()).rejects.toThrow(ConnectionError);
  });

  test('closes when onConnect fails', async () => {
    let orm!: Holloway;
    const onConnect = (connected: Holloway) => (
      (orm = connected),
      Promise.reject(new Error('bad migration'))
    );
    await expect(start({ imports: [root({ mappers: [User], onConnect })] })).rejects.toThrow('bad migration');
    await expect(orm.getMapper(User).count()).rejects.toThrow(ConnectionError);
  });

  test('explains mistakes', async () => {
    await expect(start({ imports: [root(), root({ identityMap: true })] })).rejects.toThrow(
      /one HollowayModule.forRoot/,
    );
    await expect(start({ imports: [root({ serialise: false } as never)] })).rejects.toThrow(/"serialise"/);
    await expect(start({ imports: [root()], providers: [Feed] })).rejects.toThrow(/EntityMapper<Post>/);
    expect(() => forFeature([undefined as never])).toThrow(/circular import/);
    expect(() => forFeature(User as never)).toThrow(/takes a list/);
  });
});

describe('a mapper class', () => {
  const reader = (listed: any) => moduleOf({ imports: [forFeature([listed])], providers: [Feed] });

  test.each<[string, () => ModuleMetadata['imports']]>([
    [
      'in forFeature',
      () => [reader(Post), moduleOf({ imports: [forFeature([PostMapper])], providers: [Mailer] })],
    ],
    ['in providers', () => [reader(Post), moduleOf({ providers: [PostMapper, Mailer] })]],
    [
      'in both',
      () => [
        reader(Post),
        moduleOf({ imports: [forFeature([PostMapper])], providers: [PostMapper, Mailer] }),
      ],
    ],
    [
      'in two features',
      () => [reader(PostMapper), moduleOf({ imports: [forFeature([PostMapper])], providers: [Mailer] })],
    ],
  ])("%s is built once, with its module's providers, and is the registry's mapper", async (_, imports) => {
    const { app, orm } = await start({ imports: [root(), ...imports()!] });
    const posts = app.get(PostMapper);
    expect(posts.mailer).toBe(app.get(Mailer));
    expect(orm.getMapper(Post)).toBe(posts);
    expect(app.get(Feed).posts).toBe(posts);
    expect(posts.starts).toBe(1);

    const { id } = await orm.getMapper(User).save(new User('Ada'));
    await posts.store([new Post(id), new Post(id, true)]);
    expect(await orm.getMapper(User).withCount('posts').first()).toMatchObject({ posts_count: 1 });
  });

  test('can inject another mapper class, by its entity', async () => {
    @Injectable()
    class UserMapper extends EntityMapper<User> {
      static entity = User;
      constructor(readonly feed: Feed) {
        super();
      }
    }
    const { orm } = await start({
      imports: [root(), forFeature([UserMapper, PostMapper])],
      providers: [Feed, Mailer],
    });
    expect(orm.getMapper(UserMapper).feed.posts).toBe(orm.getMapper(PostMapper));
  });

  test('that depends on itself is refused, with the path', async () => {
    @Injectable()
    class Circular extends EntityMapper<Post> {
      static entity = Post;
      @Inject(Feed) feed!: Feed;
    }
    await expect(start({ imports: [root(), forFeature([Circular])], providers: [Feed] })).rejects.toThrow(
      'Circular -> Feed -> Circular',
    );
  });

  test('cannot hold on to a request', async () => {
    const mailer = { provide: Mailer, useClass: Mailer, scope: Scope.REQUEST };
    await expect(start({ imports: [root(), forFeature([PostMapper])], providers: [mailer] })).rejects.toThrow(
      /request/i,
    );
    await expect(start({ imports: [root()], providers: [PostMapper, mailer] })).rejects.toThrow(/request/i);
  });

  test('is refused when it lacks a dependency, or would exist twice', async () => {
    await expect(start({ imports: [root(), forFeature([PostMapper])] })).rejects.toThrow(
      /PostMapper.*Mailer/s,
    );
    const twice = [1, 2].map(() => moduleOf({ providers: [PostMapper, Mailer] }));
    await expect(start({ imports: [root(), ...twice] })).rejects.toThrow(/an entity has one mapper/);
  });
});

describe('in a testing module', () => {
  const fake = { count: async () => 7 };

  test('a test registry replaces the connection, which is never made', async () => {
    const orm = await createTestOrm({ mappers: [Post] });
    const imports = [root({ url: 'not a URL' }), forFeature([PostMapper])];
    const { app } = await start({ imports, providers: [Feed, Mailer] }, (builder) =>
      builder.overrideProvider(Holloway).useValue(orm),
    );
    expect(app.get(Feed).posts).toBe(orm.getMapper(PostMapper));
  });

  test('a mapper is overridden by its token', async () => {
    const { app } = await start({ imports: [root(), forFeature([Post])], providers: [Feed] }, (builder) =>
      builder.overrideProvider(mapperToken(Post)).useValue(fake),
    );
    expect(app.get(Feed).posts).toBe(fake);
  });

  test('an overridden mapper class is not built, and its token follows', async () => {
    const { app } = await start(
      { imports: [root(), forFeature([PostMapper])], providers: [Feed] },
      (builder) => builder.overrideProvider(PostMapper).useValue(fake),
    );
    expect(app.get(Feed).posts).toBe(fake);
  });

  test("a subclass becomes the registry's mapper", async () => {
    @Injectable()
    class QuietPostMapper extends PostMapper {
      constructor() {
        super(new Mailer());
      }
    }
    const { orm } = await start({ imports: [root(), forFeature([PostMapper])] }, (builder) =>
      builder.overrideProvider(PostMapper).useClass(QuietPostMapper),
    );
    expect(orm.getMapper(Post)).toBeInstanceOf(QuietPostMapper);
  });
});
