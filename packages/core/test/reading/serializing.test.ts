import { defineMapper, type Holloway, InvalidValueError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';

class Team {
  id!: number;
  name = 'Core';
  joinCode = 'open sesame';
  members?: Member[];
  guests?: Member[];
}
class Member {
  id!: number;
  teamId = 1;
  name = 'A member of the team';
  team?: Team;
  pivot?: { level?: number; note?: string };
}
class Invitation {}

const id = { type: 'integer', primary: true, generated: 'increment' } as const;
defineMapper(Team, {
  fields: { id, name: 'string', joinCode: { type: 'string', hidden: true } },
  relations: {
    members: { kind: 'hasMany', target: () => Member },
    guests: { kind: 'belongsToMany', target: () => Member, through: () => Invitation },
  },
});
defineMapper(Member, {
  fields: { id, teamId: 'integer', name: 'string' },
  relations: { team: { kind: 'belongsTo', target: () => Team } },
});
defineMapper(Invitation, {
  fields: {
    teamId: { type: 'integer', primary: true },
    memberId: { type: 'integer', primary: true },
    level: { type: 'integer', default: 1 },
    note: { type: 'string', hidden: true, default: '' },
  },
});

describeEachDatabase('serialize', (database) => {
  let orm: Holloway;
  const teams = () => orm.getMapper<any>(Team);
  const withGuests = (...fields: string[]) =>
    teams()
      .with('guests', (q: any) => q.withPivot(...fields))
      .findOrFail(1) as Promise<any>;
  const pivotOf = (team: Team) => orm.serialize(team).guests![0].pivot;

  beforeAll(async () => {
    orm = await database.connect({ mappers: [Team] });
    const team = await teams().save(new Team());
    await orm.getMapper(Member).store(Array.from({ length: 2000 }, () => new Member()));
    await teams().relation(team, 'guests').attach(1);
  });

  test('leaves out a hidden pivot field that a write put there', async () => {
    const team = await withGuests();
    await teams().relation(team, 'guests').updatePivot(1, { level: 2, note: 'private' });
    expect(pivotOf(team)).toEqual({ level: 2 });

    team.guests[0].pivot.note = 'edited';
    expect(orm.serialize(team.guests[0]).pivot).toEqual({ level: 2 });
    team.guests[0].pivot = { level: 3, note: 'by hand' };
    await teams().store(team, { with: 'guests' });
    expect(pivotOf(team)).toEqual({ level: 3 });
  });

  test('keeps a hidden pivot field that was asked for by name, after a write too', async () => {
    const team = await withGuests('note');
    await teams().relation(team, 'guests').updatePivot(1, { note: 'wanted' });
    expect(pivotOf(team)).toEqual({ note: 'wanted' });
    expect(pivotOf(await withGuests('note'))).toEqual({ note: 'wanted' });
  });

  test('refuses rows that each repeat all the others', async () => {
    const members = await orm.getMapper(Member).with('team.members').get();
    expect(() => orm.serialize(members)).toThrow(InvalidValueError);
    expect(() => orm.serialize(members)).toThrow(/over 50 MB of JSON, and repeats/);
    expect(orm.serialize(members.slice(0, 20))[19].team!.members).toHaveLength(2000);
  });

  test("an unknown field's error does not name a hidden one", () => {
    expect(() => teams().orderBy('joinCod')).toThrow(/Use one of: id, name\.$/);
  });

  if (database.name !== 'sqlite') return;

  test('refuses a long text that many objects share, and takes output that is merely large', () => {
    const text = 'x'.repeat(100_000);
    const shared = { text };
    expect(() => orm.serialize(Array.from({ length: 1000 }, () => ({ shared })))).toThrow(/repeats/);
    expect(orm.serialize(Array.from({ length: 1000 }, () => ({ text })))).toHaveLength(1000);
  });

  test('sees repeats behind a toJSON that makes new objects', () => {
    const shared = { toJSON: () => ({ text: 'x'.repeat(100_000) }) };
    expect(() => orm.serialize(new Array(1000).fill(shared))).toThrow(/repeats/);
  });
});
