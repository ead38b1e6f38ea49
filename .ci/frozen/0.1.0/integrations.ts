// @holloway/testing, dependency injection and NestJS.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { type EntityMapper, Holloway } from '@holloway/core';
import { buildMappersWith, compile, InjectMapper, mapperToken, registerMappers } from '@holloway/decorators';
import {
  HollowayExceptionFilter,
  HollowayModule,
  InjectMapper as InjectNestMapper,
  SkipSerialization,
  Transactional,
} from '@holloway/decorators/nestjs';
import {
  createTestClock,
  createTestDatabase,
  createTestOrm,
  defineFactory,
  recordQueries,
  withRollback,
} from '@holloway/testing';
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { container, injectable } from 'tsyringe';
import { Post, Role, User } from './entities';
import { UserMapper } from './mappers';

export async function useTestHelpers(): Promise<void> {
  const clock = createTestClock('2030-01-01T00:00:00Z');
  const orm = await createTestOrm({ mappers: [UserMapper, compile(Post)], clock, sync: true });
  const posts = defineFactory(Post, ({ sequence }) => ({ title: `Post ${sequence}` }));
  const users = defineFactory(
    User,
    ({ faker, sequence }) => ({ name: `${faker.string.alpha(5)} ${sequence}`, age: 20 }),
    { seed: 1, states: { old: { age: 90 } } },
  );
  clock.advance({ days: 1 });
  await withRollback(orm, async () => {
    const user = await users
      .state('old')
      .has('posts', posts, 2)
      .has(
        'roles',
        defineFactory(Role, () => ({ name: 'guest' })),
        1,
        { level: 2 },
      )
      .create(orm);
    assert.deepEqual(
      [user.age, user.posts?.length, user.createdAt],
      [90, 2, new Date('2030-01-02T00:00:00Z')],
    );
    assert.equal(
      (await posts.for('author', user).sequence({ views: 1 }, { views: 2 }).createMany(orm, 2))[1].views,
      2,
    );
  });
  assert.equal(users.afterMaking((user) => user.age++).makeMany(orm, 2)[0].age, 21);
  assert.equal(
    (
      await recordQueries(orm, async () => assert.equal(await orm.getMapper(User).count(), 0), {
        transactions: true,
      })
    ).length,
    1,
  );
  await orm.close();
}

@injectable()
class Directory {
  constructor(@InjectMapper(User) readonly users: EntityMapper<User>) {}
}

export async function inject(): Promise<void> {
  const database = await createTestDatabase();
  const orm = await Holloway.connect({
    url: database.url,
    mappers: [UserMapper],
    container: buildMappersWith(container),
  });
  registerMappers(container, orm);
  let users = container.resolve(mapperToken(User));
  assert.ok((users as UserMapper).fill);
  users = container.resolve(mapperToken(UserMapper));
  assert.equal(container.resolve(Directory).users, users);
  await orm.close();
  await database.drop();
}

@Injectable()
class Registration {
  constructor(@InjectNestMapper(User) readonly users: UserMapper) {}

  @SkipSerialization()
  @Transactional({ retries: 1 })
  async register(name: string, age: number): Promise<void> {
    await this.users.create(name, 1);
    await this.users.create(`${name} again`, age);
  }
}

export async function useNest(): Promise<void> {
  const options = {
    url: 'sqlite::memory:',
    identityMap: true,
    serialize: true,
    exceptionFilter: true,
    onConnect: (orm: Holloway) => orm.schema.sync(),
  };
  for (const root of [
    HollowayModule.forRoot(options),
    HollowayModule.forRootAsync({ imports: [], inject: [], useFactory: async () => options }),
  ]) {
    @Module({ imports: [root, HollowayModule.forFeature([UserMapper])], providers: [Registration] })
    class Application {}
    const application = await NestFactory.createApplicationContext(Application, {
      logger: false,
      abortOnError: false,
    });
    const registration = application.get(Registration);
    await assert.rejects(registration.register('Ada', 300));
    await registration.register('Bo', 30);
    assert.equal(await application.get(Holloway).getMapper(User).count(), 2);
    await application.close();
  }
  assert.equal(typeof HollowayExceptionFilter.prototype.catch, 'function');
}
