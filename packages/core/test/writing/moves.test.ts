import { InvalidValueError, StaleEntityError } from '@holloway/core';
import { BelongsTo, BelongsToMany, Field, HasMany, HasOne, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, rolledBack, times, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;
const OPTIONAL = { nullable: true } as const;
const REPLACE = { saveStrategy: 'replace' } as const;

@Mapper({ softDeletes: true })
class Topic {
  @Field('integer', KEY) id!: number;
  @Field('integer', OPTIONAL) parentId!: number | null;
  @HasMany(() => Topic, { foreignKey: 'parentId', ...REPLACE }) children?: Topic[];
}

@Mapper()
class Folder {
  @Field('integer', KEY) id!: number;
  @Field('string', { unique: true }) name!: string;
  @Field('integer', OPTIONAL) parentId!: number | null;
  @BelongsTo(() => Folder, { onDelete: 'cascade' }) parent?: Rel<Folder> | null;
  @HasMany(() => Folder, { foreignKey: 'parentId', ...REPLACE }) children?: Folder[];
  @HasMany(() => Sheet, REPLACE) sheets?: Sheet[];
  @HasMany(() => Sheet, { foreignKey: 'pinnedInId', ...REPLACE }) pinned?: Sheet[];
}

@Mapper()
class Sheet {
  @Field('integer', KEY) id!: number;
  @Field('integer') folderId!: number;
  @Field('integer', OPTIONAL) pinnedInId!: number | null;
  @BelongsTo(() => Folder, { onDelete: 'cascade' }) folder?: Rel<Folder>;
}

@Mapper()
class Person {
  @Field('integer', KEY) id!: number;
}

const MEMBERS = {
  table: 'members',
  pivot: { role: 'string', note: { type: 'string', nullable: true } },
} as const;

@Mapper({ version: true })
class Team {
  @Field('integer', KEY) id!: number;
  @Field('string') name = '';
  @Field('integer') version!: number;
  @Field('integer', OPTIONAL) leagueId!: number | null;
  @Field('integer', OPTIONAL) captainId!: number | null;
  @BelongsTo(() => Player, { onDelete: 'set null' }) captain?: Rel<Player> | null;
  @HasMany(() => Player) players?: Player[];
  @HasOne(() => Crest, REPLACE) crest?: Rel<Crest> | null;
  @BelongsToMany(() => Person, { ...MEMBERS, pivotConstraints: { role: 'admin' } }) admins?: Person[];
  @BelongsToMany(() => Person, { ...MEMBERS, pivotConstraints: { role: 'viewer' } }) viewers?: Person[];
  @BelongsToMany(() => Person, MEMBERS) members?: Person[];
  @BelongsToMany(() => Person, MEMBERS) guests?: Person[];
}

@Mapper()
class League {
  @Field('integer', KEY) id!: number;
  @HasMany(() => Team) teams?: Team[];
  @BelongsToMany(() => Team) favourites?: Team[];
}

@Mapper()
class Player {
  @Field('integer', KEY) id!: number;
  @Field('integer') teamId!: number;
  @BelongsTo(() => Team, { onDelete: 'cascade' }) team?: Rel<Team>;
}

@Mapper()
class Crest {
  @Field('integer', KEY) id!: number;
  @Field('integer') teamId!: number;
}

@Mapper()
class Knot {
  @Field('integer', KEY) id!: number;
  @Field('integer') nextId!: number;
  @BelongsTo(() => Knot) next?: Rel<Knot>;
}

const folder = (name: string, children: Folder[] = [], sheets: Sheet[] = []) =>
  make(new Folder(), { name, children, sheets });
const TREE = {
  with: ['children.children.children', 'children.sheets', 'children.children.sheets', 'sheets'],
} as const;

describeEachDatabase('a graph', (database) => {
  const db = useSuite(database, {
    topics: Topic,
    folders: Folder,
    sheets: Sheet,
    people: Person,
    leagues: League,
    teams: Team,
    players: Player,
    crests: Crest,
    knots: Knot,
  });
  const parents = async () =>
    Object.fromEntries(
      (await db.folders.with('parent').get()).map(({ name, parent }) => [name, parent?.name ?? null]),
    );

  describe('with a child that moves', () => {
    it('keeps it when it goes one level down', async () => {
      const [a, b] = [make(new Topic(), { children: [] as Topic[] }), new Topic()];
      const root = make(new Topic(), { children: [a, b] });
      await db.topics.store(root, { with: 'children.children' });
      root.children = [a];
      a.children?.push(b);
      await db.topics.store(root, { with: 'children.children' });
      expect((await db.topics.findOrFail(b.id)).parentId).toBe(a.id);
    });

    it('keeps the rows that would cascade from it, and can be stored again after a rollback', async () => {
      const [a, b] = [folder('a'), folder('b', [folder('c')], [new Sheet()])];
      const root = folder('root', [a, b]);
      await db.folders.store(root, TREE);
      root.children = [a];
      a.children?.push(b);
      await rolledBack(db.orm, () => db.folders.store(root, TREE));
      expect(b.parentId).toBe(root.id);
      await db.folders.store(root, TREE);
      expect(await parents()).toEqual({ root: null, a: 'root', b: 'a', c: 'b' });
      expect(await db.sheets.count()).toBe(1);
    });

    it('takes it from below a removed parent before that cascades', async () => {
      const [deep, sheet] = [folder('deep'), new Sheet()];
      const root = folder('root', [folder('old', [folder('middle', [deep])], [sheet])]);
      await db.folders.store(root, TREE);
      root.children = [deep];
      root.sheets = [sheet];
      await db.folders.store(root, TREE);
      expect(await parents()).toEqual({ root: null, deep: 'root' });
      expect(await db.rows('sheets', 'folder_id')).toEqual([[root.id]]);
    });

    it("gives it to a replacement that takes over its parent's unique name", async () => {
      const kept = folder('kept');
      const root = folder('root', [folder('same', [kept])]);
      await db.folders.store(root, TREE);
      root.children = [folder('same', [kept])];
      await db.folders.store(root, TREE);
      expect(await parents()).toEqual({ root: null, same: 'root', kept: 'same' });
      expect(kept.parentId).toBe(root.children[0].id);
    });

    it('clears its old key when it goes to a list with another, or refuses if it cannot', async () => {
      const sheet = new Sheet();
      const [a, b] = [make(folder('a', [], [sheet]), { pinned: [sheet] }), make(folder('b'), { pinned: [] })];
      const both = { with: ['sheets', 'pinned'] } as const;
      await db.folders.store([a, b], both);
      await db.folders.store([make(a, { pinned: [] }), make(b, { sheets: [sheet] })], both);
      expect(await db.rows('sheets', 'folder_id', 'pinned_in_id')).toEqual([[b.id, null]]);

      await db.folders.store(make(a, { sheets: [] }), both);
      const stored = db.folders.store([make(a, { pinned: [sheet] }), make(b, { sheets: [] })], both);
      await expect(stored).rejects.toThrow(/taken out of Folder.sheets and added to Folder.pinned/);
      expect(await db.sheets.count()).toBe(1);
    });

    it('refuses to give it to two owners', async () => {
      const sheet = new Sheet();
      const stored = db.folders.store([folder('a', [], [sheet]), folder('b', [], [sheet])], {
        with: 'sheets',
      });
      await expect(stored).rejects.toThrow(/can point at only one/);
    });

    it('moves a link between two relations of one pivot, in either order', async () => {
      const ada = new Person();
      const team = make(new Team(), { admins: [], viewers: [ada] });
      const both = { with: ['admins', 'viewers'] } as const;
      await db.teams.store(team, both);
      await db.teams.store(make(team, { admins: [ada], viewers: [] }), both);
      expect(await db.rows('members', 'role')).toEqual([['admin']]);

      await db.teams.relation(team, 'members').updatePivot(ada, { note: 'founder' });
      await db.teams.load(team, 'members');
      await db.teams.store(make(team, { members: [], guests: team.members }), {
        with: ['guests', 'members'],
      });
      expect(await db.rows('members', 'role', 'note')).toEqual([['admin', 'founder']]);
    });
  });

  it('links a new entity only once it is stored, if a later path is the one to store it', async () => {
    const team = make(new Team(), { admins: [new Person()] });
    const league = make(new League(), { teams: [team], favourites: [team] });
    await db.leagues.store(league, { with: ['favourites.admins', 'teams'] });
    expect(await db.teams.relation(team, 'admins').count()).toBe(1);
    expect(await db.leagues.relation(league, 'favourites').count()).toBe(1);
  });

  it('does not bring back a removed child that another of its lists holds', async () => {
    const sheet = new Sheet();
    const root = make(folder('root', [], [sheet]), { pinned: [sheet] });
    const both = { with: ['sheets', 'pinned'] } as const;
    await db.folders.store(root, both);
    await db.folders.store(make(root, { sheets: [] }), both);
    await db.folders.store(root, both);
    expect([await db.sheets.count(), root.pinned]).toEqual([0, []]);
  });

  it("stores what an owner's listener adds to its relations", async () => {
    db.on('creating', Team, (team) => void (team.crest = new Crest()));
    const team = await db.teams.save(new Team(), { with: 'crest' });
    expect(await db.rows('crests', 'team_id')).toEqual([[team.id]]);
  });

  describe('of new entities that point at each other', () => {
    it.each(['captain', 'players'] as const)(
      'is inserted, and then given the nullable key, through %s',
      async (path) => {
        const player = new Player();
        const team = make(new Team(), { captain: player, players: [player] });
        if (path === 'captain') player.team = team;
        await rolledBack(db.orm, () => db.teams.store(team, { with: path }));
        expect([team.id, team.captainId, player.teamId]).toEqual([undefined, undefined, undefined]);
        await db.teams.store(team, { with: path });
        expect(await db.rows('teams', 'id', 'captain_id')).toEqual([[team.id, player.id]]);
        expect(await db.rows('players', 'team_id')).toEqual([[team.id]]);
        expect(db.teams.isDirty(team)).toBe(false);
      },
    );

    it('works in a flat list, in a fixed number of writes, and for an entity that points at itself', async () => {
      const ring = times(6, (index) => folder(`ring ${index}`));
      ring.forEach((one, index) => (one.parent = ring[(index + 1) % ring.length]));
      const sent = await db.sent(() => db.folders.store(ring));
      expect(sent.filter((sql) => sql.startsWith('update'))).toHaveLength(1);
      const alone = folder('alone');
      await db.folders.store(make(alone, { parent: alone }));
      expect(await parents()).toMatchObject({ 'ring 0': 'ring 1', 'ring 5': 'ring 0', alone: 'alone' });
    });

    it('is refused by name if no key may be null', async () => {
      const [a, b] = [new Knot(), new Knot()];
      const stored = db.knots.store([make(a, { next: b }), make(b, { next: a })]);
      await expect(stored).rejects.toThrow(InvalidValueError);
      await expect(stored).rejects.toThrow(/point at each other through Knot.nextId/);
    });
  });

  describe('whose owner is out of date', () => {
    it.each(['viewers', 'players'] as const)('is refused though only its %s changed', async (path) => {
      const team = await db.teams.save(make(new Team(), { viewers: [], players: [] }));
      await db.teams.whereKey(team.id).update({ name: 'moved on' });
      await db.teams.store(team, { with: path });
      make(team, { viewers: [new Person()], players: [new Player()] });
      await expect(db.teams.store(team, { with: path })).rejects.toThrow(StaleEntityError);
      expect([await db.people.count(), await db.players.count()]).toEqual([0, 0]);
    });

    it("is refused when a form's version is its only edit", async () => {
      const { id } = await db.teams.save(new Team());
      await db.teams.whereKey(id).update({ name: 'moved on' });
      await expect(db.teams.store(make(await db.teams.findOrFail(id), { version: 1 }))).rejects.toThrow(
        StaleEntityError,
      );
      await expect(db.teams.store(make(new Team(), { id, name: 'moved on', version: 1 }))).rejects.toThrow(
        StaleEntityError,
      );
      await db.orm.context(
        async () => {
          make(await db.teams.findOrFail(id), { version: 1 });
          await expect(db.teams.store(await db.teams.findOrFail(id))).rejects.toThrow(StaleEntityError);
        },
        { identityMap: true },
      );
      expect(
        await db.sent(async () => db.teams.store(make(await db.teams.findOrFail(id), { version: 2 }))),
      ).toHaveLength(1);
    });
  });

  it.each([true, false])("replaces a has-one's row through add (loaded: %s)", async (loaded) => {
    const { id } = await db.teams.save(make(new Team(), { crest: new Crest() }), { with: 'crest' });
    const team = await db.teams.when(loaded, (query) => query.with('crest')).findOrFail(id);
    const second = new Crest();
    await db.teams.relation(team, 'crest').add(second);
    await db.teams.relation(team, 'crest').add(second);
    expect(await db.rows('crests', 'id')).toEqual([[second.id]]);
    expect(team.crest).toBe(loaded ? second : undefined);
  });
});
