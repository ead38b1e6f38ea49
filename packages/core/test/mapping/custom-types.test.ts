import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { defineMapper, defineType, type Holloway } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';

const KEY = randomBytes(32);

function encrypted<Value>(toData: (value: Value) => unknown, fromData: (data: any) => Value) {
  return defineType({
    base: 'text',
    toDatabase(value: Value) {
      const iv = randomBytes(16);
      const text = JSON.stringify(toData(value));
      return Buffer.concat([iv, createCipheriv('aes-256-ctr', KEY, iv).update(text)]).toString('hex');
    },
    fromDatabase(hex) {
      const bytes = Buffer.from(hex, 'hex');
      const text = createDecipheriv('aes-256-ctr', KEY, bytes.subarray(0, 16)).update(bytes.subarray(16));
      return fromData(JSON.parse(String(text)));
    },
  });
}

class Card {
  constructor(public digits: string) {}
}

class Pin {
  readonly kind = 'pin';
  #digits: string;
  constructor(digits: string) {
    this.#digits = digits;
  }
  reveal() {
    return this.#digits;
  }
}

const same = (value: any) => value;
const cardType = encrypted(
  (card: Card) => card.digits,
  (digits) => new Card(digits),
);
const pinType = encrypted(
  (pin: Pin) => pin.reveal(),
  (digits) => new Pin(digits),
);

class Customer {
  id!: number;
  name = 'Ada';
  profile: any = { tags: ['a'], nickname: undefined };
  card = new Card('1');
  spares = [new Card('2')];
}
class Locker {
  id!: number;
  pin = new Pin('1');
}

const id = { type: 'integer', primary: true, generated: 'increment' } as const;
defineMapper(Customer, {
  fields: {
    id,
    name: 'string',
    profile: encrypted(same, same),
    card: cardType,
    spares: { type: 'arrayOf', of: cardType },
  },
});
defineMapper(Locker, { fields: { id, pin: pinType } });

describeEachDatabase('a type that stores one value differently each time', (database) => {
  let orm: Holloway;
  beforeAll(async () => {
    orm = await database.connect({ mappers: [Customer, Locker] });
  });

  test('is not written after loading or storing, so it undoes no other change', async () => {
    const customers = orm.getMapper(Customer);
    const created = await customers.save(new Customer());
    const [first, second] = [await customers.findOrFail(created.id), await customers.findOrFail(created.id)];
    first.profile.tags.push('b');
    first.card.digits = '3';
    first.spares.push(new Card('4'));
    await customers.store(first);
    second.name = 'Grace';
    await customers.store([second, created]);
    expect(await customers.find(created.id)).toEqual({ ...first, name: 'Grace' });
  });

  test('stays up to date under the identity map', async () => {
    const customers = orm.getMapper(Customer);
    const { id } = await customers.save(new Customer());
    const work = async () => {
      const customer = await customers.findOrFail(id);
      await customers.whereKey(id).update({ card: new Card('9') });
      await customers.find(id);
      return customer.card;
    };
    expect(await orm.context(work, { identityMap: true })).toEqual(new Card('9'));
  });

  test('loses no change to state that a comparison cannot see', async () => {
    const lockers = orm.getMapper(Locker);
    const locker = await lockers.findOrFail((await lockers.save(new Locker())).id);
    locker.pin = new Pin('2');
    await lockers.store(locker);
    expect((await lockers.findOrFail(locker.id)).pin.reveal()).toBe('2');
  });
});

class Moment {
  constructor(readonly iso: string) {}
}

describeEachDatabase('timestamps and soft deletes in a date class', (database) => {
  let now = new Date(0);
  const at = (year: number) => new Moment((now = new Date(Date.UTC(year, 0))).toISOString());

  async function mapperWith(type: any) {
    class Note {}
    const time = { type, nullable: true };
    defineMapper(Note, {
      fields: {
        id,
        text: { type: 'string', unique: true },
        createdAt: type,
        updatedAt: time,
        deletedAt: time,
      },
      timestamps: true,
      softDeletes: true,
    });
    const orm = await database.connect({ mappers: [Note], clock: () => now });
    return [orm.getMapper<any>(Note), (text: string): any => Object.assign(new Note(), { text })] as const;
  }

  test.each(['dateTimeTz', 'dateTime', 'unixTime'] as const)("take the clock's time, on %s", async (base) => {
    const [notes, note] = await mapperWith(
      defineType({
        base,
        toDatabase: (moment: Moment) => new Date(moment.iso),
        fromDatabase: (date) => new Moment(date.toISOString()),
      }),
    );
    const createdAt = at(2020);
    const first = await notes.save(note('a'));
    await notes.upsert(note('b'), { by: 'text' });
    expect(first).toMatchObject({ createdAt, updatedAt: createdAt });

    const updatedAt = at(2021);
    await notes.store(Object.assign(first, { text: 'c' }));
    await notes.where('text', 'b').update({ text: 'd' });
    expect(await notes.get()).toMatchObject(Array(2).fill({ createdAt, updatedAt }));

    const deletedAt = at(2022);
    await notes.remove(first);
    await notes.where('text', 'd').delete();
    expect(first.deletedAt).toStrictEqual(deletedAt);
    expect(await notes.onlyTrashed().pluck('deletedAt')).toStrictEqual([deletedAt, deletedAt]);
    await notes.restore(first);
    expect(await notes.pluck('text')).toEqual(['c']);
  });

  test('a type that holds a Date itself converts the time as it does any value', async () => {
    const shift = (hours: number) => (date: Date) => new Date(+date + hours * 3_600_000);
    const [notes, note] = await mapperWith(
      defineType({ base: 'dateTime', toDatabase: shift(2), fromDatabase: shift(-2) }),
    );
    at(2020);
    await notes.store(note('a'));
    expect(await notes.pluck('createdAt')).toEqual([now]);
  });
});
