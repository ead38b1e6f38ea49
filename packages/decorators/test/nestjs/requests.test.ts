import { Readable } from 'node:stream';
import { EntityMapper, Holloway, sql } from '@holloway/core';
import {
  HollowayExceptionFilter,
  type HollowayModuleOptions,
  InjectMapper,
  SkipSerialization,
} from '@holloway/decorators/nestjs';
import {
  Catch,
  Controller,
  Get,
  Injectable,
  Logger,
  Param,
  Post as HttpPost,
  Query,
  Res,
  Sse,
  StreamableFile,
  UseGuards,
} from '@nestjs/common';
import { ExternalContextCreator, HttpAdapterHost } from '@nestjs/core';
import { lastValueFrom, of } from 'rxjs';
import request from 'supertest';
import { Post, root, start, User } from './support';

@Injectable()
class LoadUser {
  constructor(@InjectMapper(User) private readonly users: EntityMapper<User>) {}
  async canActivate(context: any) {
    context.switchToHttp().getResponse().locals.user = await this.users.find(1);
    return true;
  }
}

@Controller()
class Api {
  readonly seen: unknown[] = [];
  constructor(
    private readonly orm: Holloway,
    @InjectMapper(User) private readonly users: EntityMapper<User>,
  ) {}

  @Get('users') list(@Query('sort') sort = 'id', @Query('with') relation = 'posts') {
    return this.users
      .with(relation as 'posts')
      .orderBy(sort as 'id')
      .paginate();
  }
  @Get('users/:id') show(@Param('id') id: string) {
    return this.users.with('posts.user').findOrFail(id);
  }
  @HttpPost('users/:name') create(@Param('name') name: string) {
    return this.users.save(new User(name));
  }
  @HttpPost('stale') async stale() {
    const user = await this.users.findOrFail(1);
    await this.users.whereKey(1).update({ name: 'first' });
    return this.users.save(Object.assign(user, { name: 'second' }));
  }
  @HttpPost('orphan') orphan() {
    return this.orm.getMapper(Post).save(new Post(99));
  }
  @Get('mistake') mistake(@Query('field') field: 'name') {
    return this.users.where(field, undefined as never).get();
  }
  @Get('broken') broken() {
    return sql`select * from secret_table`.execute(this.orm.db);
  }
  @HttpPost('same') @UseGuards(LoadUser) async same(@Res({ passthrough: true }) response: any) {
    const user = await this.users.find(1);
    this.seen.push(user);
    return { same: user === response.locals.user };
  }
  @Get('raw') @SkipSerialization() raw() {
    return this.users.select('password').first();
  }
  @Get('file') file() {
    return new StreamableFile(Readable.from(['a file']), { type: 'text/plain' });
  }
  @Get('manual') manual(@Res() response: any) {
    return response.send('by hand');
  }
  @Sse('events') async events() {
    return of({ data: await this.users.find(1) });
  }
  async message(id: number) {
    const user = await this.users.findOrFail(id);
    return { user, same: user === (await this.users.find(id)) };
  }
}

async function serve(options: Partial<HollowayModuleOptions> = {}, configure?: Parameters<typeof start>[2]) {
  const { app, orm } = await start(
    { imports: [root({ mappers: [User], ...options })], controllers: [Api] },
    undefined,
    configure,
  );
  await orm.getMapper(User).store(new User('Ada'));
  await orm.getMapper(Post).store(new Post(1));
  return { app, orm, http: request(app.getHttpServer()) };
}

describe('responses', () => {
  test('lose hidden fields and write a bigint as text, at any depth', async () => {
    const { http } = await serve();
    const ada = { id: 1, name: 'Ada', credit: '9007199254740993', version: 1 };
    const post = { id: 1, userId: 1, draft: false };
    expect((await http.get('/users/1')).body).toEqual({ ...ada, posts: [{ ...post, user: ada }] });
    expect((await http.get('/users')).body.data).toEqual([{ ...ada, posts: [post] }]);
    const events = (await http.get('/events')).text;
    expect(events).toContain('"credit":"9007199254740993"');
    expect(events).not.toContain('secret');
  });

  test("survive an identity map's cycles", async () => {
    const { http } = await serve({ identityMap: true });
    expect((await http.get('/users/1').expect(200)).text).not.toContain('secret');
  });

  test('are left alone when they are files or written by hand, or when told so', async () => {
    const { http } = await serve();
    await http.get('/file').expect(200, 'a file');
    await http.get('/manual').expect(200, 'by hand');
    expect((await http.get('/raw')).body).toMatchObject({ password: 'secret' });
    await (await serve({ serialize: false })).http.get('/users/1').expect(500);
  });
});

describe("a request's context", () => {
  test('has no identity map unless asked', async () => {
    await (await serve()).http.post('/same').expect({ same: false });
  });

  test('covers guards, outlasts body parsing, ignores the global prefix, and is its own', async () => {
    const { app, http } = await serve({ identityMap: true }, (app) => app.setGlobalPrefix('api'));
    await Promise.all(
      [1, 2].map(() =>
        http
          .post('/api/same')
          .send({ text: 'x'.repeat(90_000) })
          .expect({ same: true }),
      ),
    );
    expect(new Set(app.get(Api).seen).size).toBe(2);
  });

  test('a message gets a context, serialisation and errors too', async () => {
    const { app } = await serve({ identityMap: true });
    const api = app.get(Api);
    const handle = app
      .get(ExternalContextCreator)
      .create(
        api,
        api.message as never,
        'message',
        undefined,
        undefined,
        undefined,
        undefined,
        undefined,
        'rpc',
      );
    expect(await handle(1)).toEqual({
      same: true,
      user: expect.not.objectContaining({ password: 'secret' }),
    });
    await expect(lastValueFrom(await handle(2))).rejects.toMatchObject({ code: 'ENTITY_NOT_FOUND' });
  });
});

describe('errors', () => {
  test.each([
    ['get', '/users/2', 404, 'ENTITY_NOT_FOUND', /User/],
    ['get', '/users/1x', 400, 'INVALID_VALUE', /User\.id/],
    ['get', '/users?sort=nmae', 400, 'UNKNOWN_FIELD', /Did you mean "name"/],
    ['get', '/users?with=post', 400, 'UNKNOWN_RELATION', /Did you mean "posts"/],
    ['post', '/users/Ada', 409, 'UNIQUE_VIOLATION', /must be unique/],
    ['post', '/stale', 409, 'STALE_ENTITY', /changed or removed/],
    ['post', '/orphan', 409, 'FOREIGN_KEY_VIOLATION', /does not exist/],
  ] as const)('%s %s answers %d', async (method, path, statusCode, code, message) => {
    const { body } = await (await serve()).http[method](path).expect(statusCode);
    expect(body).toEqual({
      statusCode,
      code,
      error: expect.any(String),
      message: expect.stringMatching(message),
    });
  });

  test("a 400 is logged with its stack, since the mistake may be the handler's", async () => {
    const warn = jest.spyOn(Logger.prototype, 'warn');
    const { http } = await serve();
    await http.get('/users/2').expect(404);
    await http.get('/mistake?field=name').expect(400, /User\.name/);
    const logged = warn.mock.calls.map(([message]) => message);
    warn.mockRestore();
    expect(logged).toEqual([expect.stringMatching(/a filter cannot be undefined[^]*Api\.mistake/)]);
  });

  test.each(['/mistake?field=password', '/users?sort=pasword', '/users?sort=unheard_of'])(
    'the answer to %s names no hidden field',
    async (path) => {
      const byHand = (app: any) =>
        app.useGlobalFilters(new HollowayExceptionFilter(app.get(HttpAdapterHost)));
      for (const { http } of [await serve(), await serve({ exceptionFilter: false }, byHand)])
        expect((await http.get(path).expect(400)).text).not.toContain('password');
    },
  );

  test("the server's own faults answer 500 and say nothing", async () => {
    const { orm, http } = await serve();
    const silent = { statusCode: 500, message: 'Internal server error' };
    await http.get('/broken').expect(500, silent);
    await sql`pragma ignore_check_constraints = on`.execute(orm.db);
    await sql`update users set credit = 'plenty'`.execute(orm.db);
    await http.get('/users/1').expect(500, silent);
  });

  test('the filter can be turned off, or put ahead of one that catches everything', async () => {
    await (await serve({ exceptionFilter: false })).http.get('/users/2').expect(500);

    @Catch()
    class CatchEverything {
      catch(_error: unknown, host: any) {
        host.switchToHttp().getResponse().sendStatus(418);
      }
    }
    const { http } = await serve({}, (app) =>
      app.useGlobalFilters(new CatchEverything(), new HollowayExceptionFilter(app.get(HttpAdapterHost))),
    );
    await http.get('/users/2').expect(404);
    await http.get('/broken').expect(418);
  });
});
