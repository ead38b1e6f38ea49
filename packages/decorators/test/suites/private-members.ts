import { DefinitionError } from '@holloway/core';
import { compile, Field, HasMany, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';

class Account {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('integer') #balance = 0;
  @Field('string') accessor owner = '';
  @Field('string') accessor #pin = '1234';

  get statement(): string {
    return `${this.owner} (${this.#pin}): ${this.#balance}`;
  }

  deposit(amount: number): this {
    this.#balance += amount;
    return this;
  }
}

@Mapper({ instantiate: () => new Savings() })
class Savings extends Account {}

@Mapper()
class Unconstructed {
  @Field('integer', { primary: true }) id = 1;
  @Field('integer') #balance = 0;
}

describeEachDatabase('#private fields and accessors', (database) => {
  it('are stored, filtered, loaded and tracked under their names without the #', async () => {
    const orm = await database.connect({ mappers: [Savings] });
    const accounts = orm.getMapper<any>(Savings);
    await accounts.store([Object.assign(new Savings(), { owner: 'Ada' }).deposit(5), new Savings()]);

    const account = await accounts.where('balance', 5).where('pin', '1234').firstOrFail();
    expect(account.statement).toBe('Ada (1234): 5');
    expect(Object.keys(account)).toEqual(['id']);
    await accounts.store(account.deposit(2));
    expect((await accounts.findOrFail(account.id)).statement).toBe('Ada (1234): 7');
  });

  it('ask for `instantiate` when they are loaded without it', async () => {
    const mapper = (await database.connect({ mappers: [Unconstructed] })).getMapper(Unconstructed);
    await mapper.store(new Unconstructed());
    await expect(mapper.get()).rejects.toThrow(DefinitionError);
    await expect(mapper.get()).rejects.toThrow(/Unconstructed\.balance.*`instantiate/);
  });
});

it('shows the # in the line to write', () => {
  @Mapper()
  class Untyped {
    @Field({ primary: true, generated: 'uuid' }) #id = '';
  }
  expect(() => compile(Untyped)).toThrow("@Field('uuid', { primary: true, generated: 'uuid' }) #id");
});

it('refuses a #private getter', () => {
  @Mapper()
  class Getter extends Account {
    @Field('integer') get #total() {
      return 1;
    }
  }
  expect(() => compile(Getter)).toThrow(/Getter\.total is a #private getter or setter/);
});

it('reaches a #private relation', () => {
  @Mapper()
  class Related extends Account {
    @HasMany(() => Savings) #savings?: Savings[];

    get count() {
      return this.#savings?.length;
    }
  }
  const related = Reflect.construct(Related, []);
  compile(Related).relations.savings.access?.set(related as never, [{}, {}] as never);
  expect(related.count).toBe(2);
});
