import { DefinitionError, Holloway } from '@holloway/core';
import { BelongsTo, compile, Field, HasMany, Mapper, mapperToken } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';

const subclass = (target: any): any => class extends target {};
const proxy = (target: any): any => new Proxy(target, {});
const seal = (target: any): any => void [target, target.prototype].forEach(Object.seal);
const nothing = (): any => {};
function wrapper(target: any): any {
  function Wrapper(...args: unknown[]) {
    return new target(...args);
  }
  return Object.assign(Object.defineProperty(Wrapper, 'name', { value: target.name }), {
    prototype: target.prototype,
  });
}

function declareUser(above: (target: any) => any, below: (target: any) => any) {
  @above
  @Mapper()
  @below
  class User {
    @Field('integer', { primary: true, generated: 'increment' }) id!: number;
    @HasMany(() => Post) posts?: object[];
  }
  @Mapper()
  class Post {
    @Field('integer', { primary: true, generated: 'increment' }) id!: number;
    @Field('integer') userId!: number;
    @BelongsTo(() => User) user?: object;
  }
  return { User, Post };
}

describeEachDatabase('another class decorator', (database) => {
  test.each([
    ['a subclass, below', nothing, subclass],
    ['a proxy, below', nothing, proxy],
    ['a proxy, above', proxy, nothing],
    ['a function, below', nothing, wrapper],
    ['a function, above', wrapper, nothing],
    ['the class sealed, above', seal, nothing],
  ])('may return %s @Mapper', async (_, above, below) => {
    const { User, Post } = declareUser(above, below);
    const orm = await database.connect({ mappers: [User] });
    const ada = Object.assign(new User(), { posts: [new Post()] });
    await orm.getMapper(ada).store(ada, { with: 'posts' });

    const users = orm.getMapper<any>(User);
    const loaded: any = await users.with('posts.user').findOrFail(1);
    expect(loaded.posts[0].user).toBeInstanceOf(User);
    expect([users.definition.table, compile(User).table]).toEqual(['users', 'users']);
    expect(mapperToken(users.definition)).toBe(mapperToken(User));
  });
});

test('a decorator above @Mapper that returns a subclass gets an error that names the order', async () => {
  const { User } = declareUser(subclass, nothing);
  const fix = 'a decorator of User returned, put @Mapper() above that decorator';
  await expect(Holloway.connect({ url: 'sqlite::memory:', mappers: [User] })).rejects.toThrow(fix);
  expect(() => compile(User)).toThrow(fix);
});

test('a decorator below @Mapper that seals the class gets an error that names the order', () => {
  expect(() => declareUser(nothing, seal)).toThrow(DefinitionError);
  expect(() => declareUser(nothing, seal)).toThrow('Put @Mapper() below the decorator that seals it');
});
