import { EntityMapper } from '@holloway/core';
import { Embedded, Field, Mapper } from '@holloway/decorators';
import { InjectMapper, SkipSerialization } from '@holloway/decorators/nestjs';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Injectable,
  Module,
  Scope,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { describeEachDatabase } from '@test/databases';
import { Exclude, Expose, Transform } from 'class-transformer';
import { Keyv } from 'keyv';
import { inspect } from 'node:util';
import { map } from 'rxjs';
import request from 'supertest';
import { root, start } from './support';

class Door {
  @Field('string') label = 'front';
  @Field('string', { hidden: true }) code!: string;
}

@Mapper()
class Account {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Transform(({ value }) => String(value)) @Field('bigint') credit = 9007199254740993n;
  @Field('string', { hidden: true }) password!: string;
  @Exclude() @Field('string') note = 'excluded note';
  @Embedded(() => Door) door = Object.assign(new Door(), { code: 'hidden code' });
  @Expose() get hasPassword() {
    return this.password !== '';
  }
}

@Mapper({ instantiate: () => new Vault() })
class Vault {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  #name = 'main';
  private _combination = 'hidden combination';
  @Expose() @Field('string') get name() {
    return this.#name;
  }
  set name(name) {
    this.#name = name;
  }
  @Field('string', { hidden: true }) get combination() {
    return this._combination;
  }
  set combination(combination) {
    this._combination = combination;
  }
}

class Receipt {
  @Exclude() cost = 'excluded cost';
  stamp = Buffer.from('hi');
  @Transform(({ value }) => value.getUTCFullYear()) year = new Date('2024-06-01');
}

class Summary {
  @Transform(({ value }) => value + 1, { toPlainOnly: true }) id!: number;
  @Transform(({ value }) => String(value)) credit!: bigint;
  @Exclude() note!: string;
}

const intercepting = (change: (result: any) => unknown) => ({
  intercept: (_context: unknown, next: any) => next.handle().pipe(map(change)),
});

function controllerWith(onClass: any[], onMethod: any[]) {
  @Controller()
  @UseInterceptors(...onClass)
  class Api {
    constructor(
      @InjectMapper(Account) private readonly accounts: EntityMapper<Account>,
      @InjectMapper(Vault) private readonly vaults: EntityMapper<Vault>,
    ) {}
    @Get('all') @UseInterceptors(...onMethod) async all() {
      const [accounts, vault] = [await this.accounts.get(), await this.vaults.first()];
      return Object.freeze({ accounts, set: new Set(accounts), vault, receipt: new Receipt() });
    }
    @Get('one') @UseInterceptors(...onMethod) one() {
      return this.accounts.first();
    }
    @Get('typed') @SerializeOptions({ type: Summary }) @UseInterceptors(...onMethod) typed() {
      return this.accounts.first();
    }
    @Get('nested') @SerializeOptions({ type: Summary }) @UseInterceptors(...onMethod) async nested() {
      return [{ id: 1, credit: 1n, owner: await this.accounts.first() }];
    }
    @Get('raw') @SkipSerialization() @UseInterceptors(...onMethod) raw() {
      return this.accounts.select('password').first();
    }
  }
  return Api;
}

/** Outermost first. Holloway's own interceptor comes between the first two. */
const PLACES = ['root module', 'later module', 'application', 'controller', 'method'] as const;
type Placed = [place: (typeof PLACES)[number], interceptor: any][];

async function serve(placed: Placed, url = 'sqlite::memory:') {
  const at = (wanted: string) => placed.filter(([place]) => place === wanted).map(([, one]) => one);
  const providers = (place: string) =>
    at(place).map((one) => ({ provide: APP_INTERCEPTOR, [one.intercept ? 'useValue' : 'useClass']: one }));
  @Module({ providers: providers('later module') })
  class Later {}
  const cache = CacheModule.register({ isGlobal: true, stores: [new Keyv()] });
  const { app, orm } = await start(
    {
      imports: [root({ url, mappers: [Account, Vault] }), cache, Later],
      controllers: [controllerWith(at('controller'), at('method'))],
      providers: [...providers('root module'), ...at('application')],
    },
    undefined,
    (app) => app.useGlobalInterceptors(...at('application').map((one) => app.get(one))),
  );
  await orm.getMapper(Account).store(Object.assign(new Account(), { password: 'hidden password' }));
  await orm.getMapper(Vault).store(new Vault());
  return request(app.getHttpServer());
}

const account = { id: 1, credit: '9007199254740993', door: { label: 'front' } };
const transformed = { ...account, hasPassword: true };
const transformedAll = {
  accounts: [transformed],
  set: [transformed],
  vault: { id: 1, name: 'main' },
  receipt: { year: 2024, stamp: 'aGk=' },
};

/** The second answer comes from the cache. */
async function expectTwice(http: ReturnType<typeof request>, path: string, body: object) {
  for (const cached of ['MISS', 'HIT']) {
    const response = await http.get(path).expect(200).expect('X-Cache', cached);
    expect(response.body).toEqual(body);
  }
}

describe('ClassSerializerInterceptor', () => {
  test.each(PLACES)('in the %s sends no hidden and no excluded field', async (place) => {
    const http = await serve([[place, ClassSerializerInterceptor]]);
    expect((await http.get('/all')).body).toEqual(transformedAll);
    expect((await http.get('/typed')).body).toEqual({ ...account, id: 2 });
    expect((await http.get('/raw')).body).toMatchObject({ password: 'hidden password' });
  });

  test('may be a subclass that is built for each request', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class PerRequest extends ClassSerializerInterceptor {}
    const http = await serve([
      ['root module', PerRequest],
      ['method', CacheInterceptor],
    ]);
    await expectTwice(http, '/all', transformedAll);
  });
});

describe('CacheInterceptor with a store that keeps JSON', () => {
  test.each(PLACES)('in the %s keeps what is sent', async (place) => {
    const http = await serve([[place, CacheInterceptor]]);
    await expectTwice(http, '/one', { ...account, note: 'excluded note' });
  });

  const orders = PLACES.flatMap((outer, index) =>
    PLACES.slice(index).map((inner) => [outer, inner] as const),
  );
  test.each(orders)(
    'and a class serializer agree, with one in the %s and one in the %s',
    async (outer, inner) => {
      const both = [ClassSerializerInterceptor, CacheInterceptor];
      for (const [first, second] of [both, both.toReversed()]) {
        const http = await serve([
          [outer, first],
          [inner, second],
        ]);
        await expectTwice(http, '/all', transformedAll);
        await expectTwice(http, '/typed', { ...account, id: 2 });
        await expectTwice(http, '/nested', [{ id: 2, credit: '1', owner: transformed }]);
      }
    },
  );
});

describe('an interceptor of your own', () => {
  test.each(['root module', 'later module', 'method'] as const)(
    'in the %s copies no hidden field',
    async (place) => {
      const copy = ({ accounts: [first], vault }: any) => ({
        ...first,
        door: { ...first.door },
        vault: { ...vault },
      });
      const http = await serve([[place, intercepting(copy)]]);
      const { body, text } = await http.get('/all');
      expect(body).toMatchObject(account);
      expect(text).not.toContain('hidden');
    },
  );

  test('reads and changes an entity as it is, hidden fields included', async () => {
    let seen: unknown;
    const look = ({ accounts: [first], vault }: any) => {
      seen = [first instanceof Account, first.password, vault.name, inspect(first).includes('credit')];
      vault.name = 'changed';
      return vault;
    };
    const http = await serve([['method', intercepting(look)]]);
    expect((await http.get('/all')).body).toEqual({ id: 1, name: 'changed' });
    expect(seen).toEqual([true, 'hidden password', 'main', true]);
  });

  test('gets plain data in the root module', async () => {
    const http = await serve([['root module', intercepting(({ credit }) => ({ type: typeof credit }))]]);
    await http.get('/one').expect({ type: 'string' });
  });
});

describeEachDatabase('a cached and transformed response', (database) => {
  test('has no hidden and no excluded field', async () => {
    const placed: Placed = [
      ['root module', ClassSerializerInterceptor],
      ['controller', CacheInterceptor],
    ];
    await expectTwice(await serve(placed, await database.create()), '/all', transformedAll);
  });
});
