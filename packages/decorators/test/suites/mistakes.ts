import { DefinitionError, Holloway } from '@holloway/core';
import { BelongsTo, compile, Embedded, Field, HasMany, Mapper } from '@holloway/decorators';

/** What untyped code could pass. */
const loose = (value): any => value;

class Identified {
  @Field('integer', { primary: true }) id!: number;
}

/** The class is already decorated by now, which shows that decorating it did not throw. */
async function expectRefusal(entity, message: RegExp) {
  const error = await Holloway.connect({ url: 'sqlite::memory:', mappers: [entity] }).then(
    (orm) => orm.close(),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(DefinitionError);
  expect(error.message).toMatch(message);
}

function entityWith(decorator) {
  @Mapper()
  class Thing extends Identified {
    @decorator part: unknown;
  }
  return Thing;
}

describe('a wrong mapping fails at connect', () => {
  class Empty {}
  class Money {
    @Field('integer') cents!: number;
  }
  class Chain {
    @Embedded(() => Chain) next: unknown;
  }
  class Owned {
    @BelongsTo(() => Entity) owner: unknown;
  }
  @Mapper()
  class Entity extends Identified {}

  it.each([
    [
      'a type that cannot be inferred',
      Field(),
      /Thing\.part: its type cannot be inferred.*@Field\('string'\) part$/,
    ],
    ['a misspelt type', Field(loose('strng')), /Thing\.part.*Did you mean "string"/],
    [
      'a type that an import cycle left undefined',
      Field(loose(undefined)),
      /Thing\.part: undefined is not a field type/,
    ],
    ['a misspelt option', Field('string', loose({ nulable: true })), /Thing\.part.*Did you mean "nullable"/],
    [
      'options that are a function',
      HasMany(
        () => Entity,
        loose((one) => one.thing),
      ),
      /Thing\.part takes an object of options/,
    ],
    ['a target given as a class', HasMany(loose(Entity)), /Thing\.part.*with a function/],
    ['a target that is not mapped', HasMany(() => Money), /Thing\.part: Money is not mapped/],
    [
      'a foreign key that is not a field',
      HasMany(() => Entity),
      /Thing\.part.*"thingId" is not a field of Entity/,
    ],
    ['an embedded class given as a class', Embedded(loose(Money)), /Thing\.part.*with a function/],
    ['an embedded class that is undefined', Embedded(() => loose(undefined)), /Thing\.part.*circular import/],
    ['an embedded class without fields', Embedded(() => Empty), /Thing\.part: Empty has no fields/],
    ['an embedded entity', Embedded(() => Entity), /Thing\.part: Entity is an entity/],
    ['a class embedded in itself', Embedded(() => Chain), /Chain\.next: Chain would be embedded in itself/],
    [
      'a relation in an embedded class',
      Embedded(() => Owned),
      /Owned\.owner is a relation.*Declare it on Thing/,
    ],
    [
      'a map of classes with no discriminator',
      Embedded(loose({ a: () => Money })),
      /Thing\.part needs.*`discriminator`/,
    ],
    [
      'a discriminator with one class',
      Embedded(() => Money, loose({ discriminator: 'kind' })),
      /Thing\.part.*needs a map of classes/,
    ],
  ])('for %s', (_name, decorator, message) => expectRefusal(entityWith(decorator), message));

  it('for a property mapped twice', async () => {
    @Mapper()
    class Twice extends Identified {
      @Field('integer') @BelongsTo(() => Entity) owner: unknown;
    }
    @Mapper({ relations: { owner: { kind: 'belongsTo', target: () => Entity } } })
    class Listed extends Identified {
      @BelongsTo(() => Entity) owner: unknown;
    }
    await expectRefusal(Twice, /Twice\.owner is mapped twice/);
    await expectRefusal(Listed, /Listed\.owner is mapped twice/);
  });

  it('for a static member, a method and a symbol', async () => {
    const field = loose(Field('integer'));
    const secret = Symbol('secret');
    @Mapper()
    class Static extends Identified {
      @field static total: number;
    }
    @Mapper()
    class Method extends Identified {
      @field total() {}
    }
    @Mapper()
    class Symbolic extends Identified {
      @field [secret]: number;
    }
    await expectRefusal(Static, /Static\.total is static/);
    await expectRefusal(Method, /Method\.total is a method/);
    await expectRefusal(Symbolic, /Symbolic\.Symbol\(secret\) is named by a symbol/);
  });

  it('for a @Mapper that is doubled, or given a name or fields', async () => {
    @Mapper()
    @Mapper()
    class Doubled extends Identified {}
    @Mapper(loose('things'))
    class Named extends Identified {}
    @Mapper(loose({ fields: { name: 'string' } }))
    class Listed extends Identified {}
    await expectRefusal(Doubled, /Doubled has @Mapper twice/);
    await expectRefusal(Named, /Named takes an object of options, but got a string/);
    await expectRefusal(Listed, /Listed: @Mapper takes no `fields`/);
  });

  it("for a class without a @Mapper of its own, which never borrows its parent's", async () => {
    class Child extends Entity {}
    await expectRefusal(Child, /Child is not mapped/);
    expect(() => compile(Child)).toThrow(/Child is not mapped. Put @Mapper\(\) on it/);
    expect(() => compile(loose(undefined))).toThrow(/circular import/);
  });

  it('for two classes that a minifier gave one name and so one table', async () => {
    const [first, second] = [entityWith(Field('string')), entityWith(Field('integer'))];
    expect([first, second].map((entity) => compile(entity).fields.part.type)).toEqual(['string', 'integer']);
    await expect(Holloway.connect({ url: 'sqlite::memory:', mappers: [first, second] })).rejects.toThrow(
      /minifier/,
    );
  });
});

describe('a decorator without its parentheses', () => {
  it('is refused where it stands', () => {
    expect(() => entityWith(Field)).toThrow(/@Field needs its parentheses/);
    expect(() => {
      @loose(Mapper)
      class Bare extends Identified {}
      return Bare;
    }).toThrow(/@Mapper needs its parentheses/);
  });
});
