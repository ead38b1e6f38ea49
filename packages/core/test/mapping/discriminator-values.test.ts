import { describeEachMapping, id, make } from './support/styles';

describeEachMapping('a discriminator', (database, map) => {
  it.each([
    ['integer', 0, 1],
    ['integer', null, 0],
    ['string', null, 'admin'],
  ] as const)('of the type %s can hold %s for the root', async (type, ofRoot, ofAdmin) => {
    const Team = map(class Team {}, { fields: { id } });
    class User {}
    class Admin extends User {}
    map(User, {
      discriminator: 'kind',
      discriminatorValue: ofRoot,
      fields: { id, kind: { type, nullable: ofRoot === null }, name: 'string' },
      relations: { team: { kind: 'inherit' } },
    });
    map(Admin, {
      discriminatorValue: ofAdmin,
      fields: { teamId: 'integer' },
      relations: { team: { kind: 'belongsTo', target: () => Team } },
      globalScopes: { named: (query: any) => query.where('name', '<>', 'hidden') },
      indexes: database.name === 'mysql' ? [] : [{ fields: ['name'], unique: true }],
    });
    const orm: any = await database.connect({ mappers: [User, Admin] });
    const [users, admins] = [orm.getMapper(User), orm.getMapper(Admin)];
    const team = await orm.getMapper(Team).save(make(Team));
    await users.store([
      make(User, { name: 'hidden' }),
      ...['ada', 'hidden'].map((name) => make(Admin, { name, teamId: team.id })),
    ]);

    const all = await users.with('team').orderBy('id').get();
    expect(all.map((user: any) => [user.constructor, user.kind, user.team?.id])).toEqual([
      [User, ofRoot, undefined],
      [Admin, ofAdmin, team.id],
    ]);
    expect([await admins.count(), await users.has('team').count()]).toEqual([1, 1]);
    expect(admins.definition.discriminatorValue).toBe(String(ofAdmin));
    if (database.name === 'mysql') return;
    const again = make(Admin, { name: 'ada', teamId: team.id });
    await admins.upsert(again, { by: 'name' });
    expect(again.id).toBe(all[1].id);
  });
});
