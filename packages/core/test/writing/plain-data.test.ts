import {
  type Behavior,
  DataMapper,
  defineMapper,
  DefinitionError,
  EntityMapper,
  EntityNotFoundError,
  InvalidQueryError,
  InvalidValueError,
  NotNullViolationError,
  SerializationError,
  StaleEntityError,
  UniqueViolationError,
  UnknownFieldError,
  VetoedError,
} from '@holloway/core';
import { BelongsTo, BelongsToMany, Embedded, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { gate, rolledBack, START, times, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;
let tenant = 1;
const tenancy: Behavior = {
  fields: { tenantId: 'integer' },
  globalScopes: { tenant: (query) => query.where('tenantId', tenant) },
  onInsert: () => ({ tenantId: tenant }),
};

class Address {
  @Field('string') city = 'Lyon';
  @Field('string', { nullable: true }) street?: string | null;
}

@Mapper({ behaviors: [tenancy], softDeletes: true })
class Site {
  @Field('integer', KEY) id!: number;
  @Field('string', { unique: true }) name!: string;
  @Embedded(() => Address, { nullable: true }) address?: Address | null;
  @HasMany(() => Room) rooms?: Room[];
}

@Mapper({ timestamps: true, softDeletes: true, version: true })
class Room {
  @Field('integer', KEY) id!: number;
  @Field('string', { length: 20, unique: true }) name!: string;
  @Field('integer') seats = 4;
  @Field('decimal', { precision: 6, scale: 2, nullable: true }) price?: string | null;
  @Field('integer', { nullable: true }) siteId?: number | null;
  @Field('integer') version!: number;
  @Field('dateTimeTz', { nullable: true }) createdAt!: Date;
  @BelongsTo(() => Site) site?: Rel<Site> | null;
  @BelongsToMany(() => Perk, { pivot: { count: { type: 'integer', default: 1 } } }) perks?: Perk[];
}

@Mapper({ softDeletes: true })
class Perk {
  @Field('integer', KEY) id!: number;
  @Field('string', { unique: true }) name: string;

  constructor(name: string) {
    this.name = name.trim();
  }
}

describeEachDatabase('plain data', (database) => {
  const db = useSuite(database, { sites: Site, rooms: Room, perks: Perk });
  let sites: DataMapper<Site>, rooms: DataMapper<Room>, perks: DataMapper<Perk>;
  const selects = async (work: () => unknown, table: string) =>
    (await db.sent(work)).filter((sql) => new RegExp(`^select .* from ["\`]${table}["\`]`).test(sql)).length;

  beforeEach(() => {
    tenant = 1;
    [sites, rooms, perks] = [db.orm.mapper(Site), db.orm.mapper(Room), db.orm.mapper(Perk)];
  });

  describe('is made into an entity', () => {
    it('with its initialisers, embedded values and relatives', () => {
      const site = sites.make({
        address: { street: 'Quai' },
        rooms: [{ price: '1.5', perks: [{ name: 'Tea' }] }],
      });
      expect(site.address).toStrictEqual(Object.assign(new Address(), { street: 'Quai' }));
      expect(site.rooms[0]).toBeInstanceOf(Room);
      expect(site.rooms[0]).toMatchObject({ seats: 4, price: '1.50', perks: [expect.any(Perk)] });
    });

    it.each([
      [{ seets: 2 }, UnknownFieldError, /Did you mean "seats"/],
      [JSON.parse('{ "__proto__": {} }'), UnknownFieldError, /__proto__/],
      [{ site: { address: { town: '' } } }, UnknownFieldError, /no part "town"/],
      [{ seats: 'many' }, InvalidValueError, /Room.seats/],
      [{ version: 3 }, InvalidValueError, /allow: \["version"\]/],
      [{ site: { tenantId: 2 } }, InvalidValueError, /allow: \["site.tenantId"\]/],
      [{ perks: { name: 'Tea' } }, InvalidValueError, /holds a list/],
      [{ site: 7 }, InvalidValueError, /instance of Site/],
      [null, InvalidValueError, /an object of Room's values/],
    ])('or refused: %j', (data, type, message) => {
      expect(() => rooms.make(data as never)).toThrow(type);
      expect(() => rooms.make(data as never)).toThrow(message);
    });

    it('or refused when it holds itself', () => {
      const data: any = {};
      data.site = { rooms: [data] };
      expect(() => rooms.make(data)).toThrow(InvalidQueryError);
    });
  });

  describe('is created', () => {
    it('with the relations that it holds, linking those that exist', async () => {
      const [tea, moved] = [await perks.create({ name: 'Tea' }), await rooms.create({ name: 'Old' })];
      tea.name = 'a pending edit';
      const site = await sites.create({
        name: 'HQ',
        rooms: [{ name: 'New', perks: [tea, { name: 'Wifi', pivot: { count: 2 } }] }, moved],
      });
      expect(await db.rows('rooms', 'name', 'site_id')).toEqual([
        ['New', site.id],
        ['Old', site.id],
      ]);
      expect(await db.rows('perks_rooms', 'count')).toEqual([[1], [2]]);
      expect(await perks.orderBy('name').pluck('name')).toEqual(['Tea', 'Wifi']);
      expect(await rooms.create({ name: 'Third', site })).toMatchObject({ siteId: site.id, version: 1 });
    });

    it('in one batch, and never over the row of a given key', async () => {
      const list = await perks.create(times(20, (index) => ({ name: `Perk ${index}` })));
      await expect(perks.create({ id: list[0].id, name: 'Over' })).rejects.toThrow(UniqueViolationError);
      await expect(rooms.create({ name: 'A', perks: [{ id: list[0].id, name: 'Over' }] })).rejects.toThrow(
        UniqueViolationError,
      );
      expect([await rooms.count(), await perks.where('name', 'Over').count()]).toEqual([0, 0]);
    });

    it("with a behaviour's field only if that is allowed, and throws on a veto", async () => {
      const createdAt = new Date(0);
      expect(
        await rooms.create([{ name: 'A', createdAt }, { name: 'B' }], { allow: ['createdAt'] }),
      ).toMatchObject([{ createdAt }, { createdAt: START }]);
      db.on('creating', Room, () => false);
      await expect(rooms.create({ name: 'C' })).rejects.toThrow(VetoedError);
    });

    it("without pointing at another tenant's row", async () => {
      const theirs = await sites.create({ name: 'Theirs' });
      tenant = 2;
      const ours = await sites.create({ name: 'Ours' });
      const room = await rooms.create({ name: 'Ours', siteId: ours.id });
      await expect(rooms.create({ name: 'A', siteId: theirs.id })).rejects.toThrow(EntityNotFoundError);
      await expect(
        rooms.upsert(rooms.make({ name: 'A', siteId: theirs.id }), { by: 'name' }),
      ).rejects.toThrow(EntityNotFoundError);
      await expect(rooms.save(rooms.fill(room, { siteId: theirs.id }, { only: ['siteId'] }))).rejects.toThrow(
        EntityNotFoundError,
      );
      await rooms.save(room, { withoutGlobalScopes: true });
      expect(
        await selects(
          () => rooms.create(times(9, (index) => ({ name: `${index}`, siteId: ours.id }))),
          'sites',
        ),
      ).toBe(1);
      expect(await selects(() => rooms.save(Object.assign(room, { seats: 9 })), 'sites')).toBe(0);
    });
  });

  describe('fills an entity', () => {
    it('with the named fields alone, all or none', async () => {
      const room = await rooms.create({ name: 'A' });
      const body = { name: 'B', seats: 9, price: undefined, id: 0, version: 1, other: 1 };
      expect(rooms.fill(room, body, { only: ['name', 'price', 'version'] })).toBe(room);
      expect(() => rooms.fill(room, { name: 'C', seats: null }, { only: ['name', 'seats'] })).toThrow(
        InvalidValueError,
      );
      expect(() => rooms.fill(room, { name: 'C', version: 2 }, { only: ['name', 'version'] })).toThrow(
        StaleEntityError,
      );
      expect(() => rooms.fill(room, body, undefined as never)).toThrow(/only/);
      await rolledBack(db.orm, () => rooms.save(rooms.fill(room, { seats: 5 }, { only: ['seats'] })));
      expect(rooms.getChanges(room)).toEqual({ name: 'B', seats: 5 });
    });

    it('part by part inside an embedded value', async () => {
      const site = await sites.create({ name: 'A', address: { street: 'Quai' } });
      const { address } = site;
      sites.fill(site, { address: { city: 'Oslo', street: 'Gata' } }, { only: ['address.city'] });
      expect([site.address, address]).toEqual([
        { city: 'Oslo', street: 'Quai' },
        { city: 'Lyon', street: 'Quai' },
      ]);
      expect(sites.fill(site, { address: null }, { only: ['address'] }).address).toBeNull();
    });
  });

  describe('finds or creates a row', () => {
    it('with events, and updates it on request', async () => {
      const events: string[] = [];
      db.on('*', Room, (_, { event }) => void (/created|updated/.test(event) && events.push(event)));
      const { id } = await rooms.firstOrCreate({ name: 'A' }, { seats: 2 });
      expect(await rooms.firstOrCreate({ name: 'A' }, { seats: 3 })).toMatchObject({ id, seats: 2 });
      expect(await rooms.updateOrCreate({ name: 'A' }, { seats: 3 })).toMatchObject({
        id,
        seats: 3,
        version: 2,
      });
      expect(await rooms.updateOrCreate({ name: 'B', price: null }, { seats: 5 })).toMatchObject({
        seats: 5,
        version: 1,
      });
      expect(events).toEqual(['created', 'updated', 'created']);
      await expect(rooms.firstOrCreate({})).rejects.toThrow(InvalidQueryError);
    });

    it('once for racing callers, inside transactions too', async () => {
      const race = async (work: (index: number) => Promise<Room>) =>
        new Set((await Promise.all(times(5, work))).map(({ id }) => id)).size;
      expect(await race(() => rooms.firstOrCreate({ name: 'A' }))).toBe(1);
      expect(await race(() => db.orm.transaction(() => rooms.firstOrCreate({ name: 'B' })))).toBe(1);
      expect(await race((seats) => rooms.updateOrCreate({ name: 'C' }, { seats }))).toBe(1);
    });

    if (database.name !== 'sqlite') {
      it('that was committed after its snapshot, or asks for a retry', async () => {
        const [read, created] = [gate(), gate()];
        const late = db.orm.transaction(
          async () => {
            await rooms.count();
            read.open();
            await created.opened;
            return rooms.firstOrCreate({ name: 'A' });
          },
          { isolation: 'repeatable read' },
        );
        await read.opened;
        const { id } = await rooms.create({ name: 'A' });
        created.open();
        if (database.name === 'postgres') await expect(late).rejects.toThrow(SerializationError);
        else expect(await late).toMatchObject({ id });
      });
    }

    it('but not one that a scope hides', async () => {
      await sites.create({ name: 'A' });
      tenant = 2;
      await db.orm.transaction(async () => {
        await expect(sites.firstOrCreate({ name: 'A' })).rejects.toThrow(UniqueViolationError);
        expect(await sites.firstOrCreate({ name: 'A' }, {}, { withoutGlobalScopes: true })).toMatchObject({
          tenantId: 1,
        });
      });
    });
  });

  it('skips duplicates on request, and no other error', async () => {
    await rooms.create({ name: 'Taken' });
    const created: string[] = [];
    db.on('created', Room, ({ name }) => void created.push(name));
    const list = ['A', 'Taken', 'B', 'A', 'C'].map((name, seats) => rooms.make({ name, seats }));
    await rooms.insert(list, { skipDuplicates: true });
    expect(created).toEqual(['A', 'B', 'C']);
    expect(await rooms.where('name', '<>', 'Taken').orderBy('name').get()).toEqual([
      list[0],
      list[2],
      list[4],
    ]);
    expect([list[1], list[3]]).toEqual([
      rooms.make({ name: 'Taken', seats: 1 }),
      rooms.make({ name: 'A', seats: 3 }),
    ]);
    expect(rooms.isDirty(list[1])).toBe(true);
    await expect(
      rooms.insert([rooms.make({ name: 'D' }), rooms.make({})], { skipDuplicates: true }),
    ).rejects.toThrow(NotNullViolationError);
    expect(await rooms.count()).toBe(4);
  });

  it('is restored with its trashed relatives', async () => {
    const site = await sites.create({
      name: 'A',
      rooms: [{ name: 'A', perks: [{ name: 'Tea' }] }, { name: 'B' }],
    });
    const [first, live] = site.rooms;
    await perks.remove(first.perks as Perk[]);
    await rooms.remove(first);
    await sites.remove(site);
    await sites.restore(site, { with: 'rooms.perks' });
    expect([await sites.count(), await rooms.count(), await perks.count(), live.version]).toEqual([
      1, 2, 1, 1,
    ]);
  });
});

class Frozen {
  constructor(
    readonly name: string,
    readonly id?: number,
    readonly parentId?: number | null,
    readonly children?: Frozen[],
  ) {
    Object.freeze(this);
  }
}

class FrozenMapper extends DataMapper<Frozen> {
  static entity: any = defineMapper(Frozen, {
    fields: {
      id: { type: 'integer', ...KEY },
      name: 'string',
      parentId: { type: 'integer', nullable: true },
    },
    relations: { children: { kind: 'hasMany', target: () => Frozen, foreignKey: 'parentId' } },
  });

  override hydrate({ name, id, parentId }: Frozen, { children }: Frozen) {
    return new Frozen(name, id, parentId, children);
  }
}

class PerkMapper extends EntityMapper<Perk> {
  static entity = Perk;

  create(name: string, suffix: string) {
    return this.save(new Perk(name + suffix));
  }
}

describeEachDatabase('plain data and mapper classes', (database) => {
  it('give immutable entities their keys, and fill a copy that keeps its snapshot', async () => {
    const frozen = (await database.connect({ mappers: [FrozenMapper] })).mapper(FrozenMapper);
    const root = await frozen.create({ name: 'root', children: [{ name: 'child' }] });
    const [child] = root.children;
    expect(child).toMatchObject({ id: expect.any(Number), parentId: root.id });
    await frozen.whereKey(child.id as number).update({ parentId: null });
    const renamed = frozen.fill(child, { name: 'renamed' }, { only: ['name'] });
    expect([frozen.isDirty(child), frozen.getChanges(renamed)]).toEqual([false, { name: 'renamed' }]);
    await frozen.store(renamed);
    expect(await frozen.find(child.id as number)).toMatchObject({ name: 'renamed', parentId: null });
  });

  it("let a class's own member win, and keep such a class from orm.mapper", async () => {
    const orm = await database.connect({ mappers: [PerkMapper, Room] });
    const perks = orm.getMapper(PerkMapper);
    expect((await perks.create('Tea', '!')).name).toBe('Tea!');
    expect((await (perks as any).firstOrCreate({ name: 'Wifi' })).name).toBe('Wifi');
    expect(() => orm.mapper(Perk)).toThrow(DefinitionError);
    expect(orm.mapper(Room)).toBe(orm.getMapper(Room));
  });
});
