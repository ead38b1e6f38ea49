import { defineMapper, type Migration, UniqueViolationError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { statements, states } from './migration-support';
import { id, run } from './support';

class Team {
  id!: number;
  members?: Member[];
  constructor(public name: string) {}
}
class Member {
  id!: number;
  teamId!: number;
  constructor(
    public tags: string[],
    public joinedAt: Date,
  ) {}
}
const members = defineMapper(Member, {
  fields: { id, teamId: 'integer', tags: 'json', joinedAt: 'unixTime' },
});
const teams = defineMapper(Team, {
  softDeletes: true,
  fields: { id, name: { type: 'string', unique: true } },
  relations: { members: { kind: 'hasMany', target: () => members } },
});
const JOINED = new Date('2026-03-01T09:30:00Z');

describeEachDatabase('a data migration', (database) => {
  async function connect() {
    const url = await database.create();
    const application = await database.connect({ url, mappers: [teams] });
    const orm = await database.connect({ url, sync: false, pool: { max: 1 } });
    const stored = async () =>
      (await application.getMapper(teams).orderBy('name').get()).map(({ name }) => name);
    return { orm, application, stored };
  }

  it.each([true, false])(
    'reads and writes through mappers of its own (transaction: %s)',
    async (transaction) => {
      const { orm, application, stored } = await connect();
      const up: Migration['up'] = async (db, { getMapper }) => {
        const mapper = getMapper(teams);
        const red = Object.assign(new Team('red'), { members: [new Member(['a'], JOINED)] });
        await mapper.store([red, new Team('blue')], { with: 'members' });
        await expect(mapper.store([new Team('green'), new Team('red')])).rejects.toThrow(
          UniqueViolationError,
        );
        // On MySQL this ends the transaction.
        await statements('create table later (n int)', "insert into teams (name) values ('pink')")(db);
        await expect(mapper.store([new Team('grey'), new Team('red')])).rejects.toThrow(UniqueViolationError);
        await Promise.all(
          ['teal', 'tan'].map((name) => mapper.store([new Team(name), new Team(`${name} 2`)])),
        );
        await mapper.remove(await mapper.where('name', 'blue').firstOrFail());
        for await (const member of getMapper(members).stream()) {
          member.tags.push('b');
          await getMapper(members).store(member);
        }
      };
      const [{ statements: sent }] = await orm.schema.migrate({ migrations: { 1: { up, transaction } } });
      expect(sent.filter(({ sql }) => /^update .members/.test(sql))).toHaveLength(1);
      expect(await stored()).toEqual(['pink', 'red', 'tan', 'tan 2', 'teal', 'teal 2']);
      expect(await application.getMapper(members).get()).toMatchObject([
        { tags: ['a', 'b'], joinedAt: JOINED },
      ]);
      expect(Number((await run(orm, 'select joined_at from members'))[0].joined_at)).toBe(
        JOINED.getTime() / 1000,
      );
    },
  );

  it('is rolled back with what its mappers wrote, also if it does not await them', async () => {
    const { orm, stored } = await connect();
    const failing: Migration['up'] = async (_db, { getMapper }) => {
      await getMapper(teams).store([new Team('red'), new Team('blue')]);
      throw new Error('no');
    };
    const forgetful: Migration['up'] = async (_db, { getMapper }) =>
      ['red', 'blue'].forEach(async (name) => await getMapper(teams).store(new Team(name)));
    for (const up of [failing, forgetful]) {
      await expect(orm.schema.migrate({ migrations: { 1: { up } } })).rejects.toThrow(
        /None of it was applied/,
      );
      expect(await stored()).toEqual([]);
      expect(await states(orm, { migrations: { 1: { up } } })).toEqual(['1 pending']);
    }
  });

  it('sends nothing in a dry run', async () => {
    const { orm, stored } = await connect();
    const up: Migration['up'] = async (_db, { getMapper }) => {
      expect(await getMapper(teams).get()).toEqual([]);
      await getMapper(teams).where('name', 'red').update({ name: 'blue' });
      await getMapper(teams).store(new Team('red'));
    };
    const warnings = await warningsOf(async () => {
      const [{ statements: sent }] = await orm.schema.migrate({ migrations: { 1: { up } }, dryRun: true });
      const verbs = sent.map(({ sql }) => sql.split(' ')[0]);
      expect(verbs).toEqual(expect.arrayContaining(['select', 'update', 'insert']));
    });
    expect(warnings).toMatchObject([{ code: 'HOLLOWAY_DRY_RUN_INCOMPLETE' }]);
    expect(await stored()).toEqual([]);
  });
});
