import { EventEmitter } from 'node:events';
import { EntityMapper, Holloway } from '@holloway/core';
import { InjectMapper } from '@holloway/decorators/nestjs';
import { Controller, Get, Global, Injectable, Module, Req } from '@nestjs/common';
import { describeEachDatabase } from '@test/databases';
import request from 'supertest';
import { root, start, User } from './support';

describeEachDatabase("an application's life", (database) => {
  test.each(['before', 'after'])(
    'a global module imported %s Holloway can write at shutdown',
    async (order) => {
      @Injectable()
      class Farewell {
        constructor(@InjectMapper(User) private readonly users: EntityMapper<User>) {}
        async onApplicationShutdown() {
          if (!stored) stored = await this.users.save(new User('Last'));
        }
      }
      @Global()
      @Module({ providers: [Farewell] })
      class Farewells {}

      let stored: User | undefined;
      const imports = [Farewells, root({ url: await database.create(), mappers: [User] })];
      const { app, orm } = await start({ imports: order === 'before' ? imports : imports.toReversed() });
      await app.close();
      expect(stored?.id).toBe(1);
      await expect(orm.getMapper(User).count()).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    },
  );

  @Controller()
  class Api {
    constructor(@InjectMapper(User) private readonly users: EntityMapper<User>) {}
    @Get('count') async count() {
      return { count: await this.users.count() };
    }
    @Get('same') async same(@Req() { user }: any) {
      return { same: user === (await this.users.find(1)) };
    }
  }

  test('a read goes to the primary after a write in `app.use`', async () => {
    const [url, replica] = [await database.create(), await database.create()];
    await database.connect({ url: replica, mappers: [User] });
    const { app } = await start(
      { imports: [root({ url, replicas: [replica], mappers: [User] })], controllers: [Api] },
      undefined,
      (app) =>
        app.use(async ({ query }: any, _response: unknown, next: () => void) => {
          if (query.name) await app.get(Holloway).getMapper(User).store(new User(query.name));
          next();
        }),
    );
    const http = request(app.getHttpServer());
    await http.get('/count?name=Ada').expect({ count: 1 });
    await http.get('/count').expect({ count: 0 });
  });

  test("a request keeps its own context when a middleware continues it from another's", async () => {
    const arrivals = new EventEmitter();
    const { app, orm } = await start(
      {
        imports: [root({ url: await database.create(), identityMap: true, mappers: [User] })],
        controllers: [Api],
      },
      undefined,
      (app) =>
        app.use(async (incoming: any, _response: unknown, next: () => void) => {
          incoming.user = await app.get(Holloway).getMapper(User).find(1);
          if (arrivals.emit('second')) next();
          else arrivals.once('second', next);
        }),
    );
    await orm.getMapper(User).store(new User('Ada'));
    await Promise.all([1, 2].map(() => request(app.getHttpServer()).get('/same').expect({ same: true })));
  });
});
