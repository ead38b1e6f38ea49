import { describeEachDatabase } from '@test/databases';
import { expectOneLineError, Project } from './support/project';
import { run } from './support/sql';

const CONFIG = `
  import { defineMapper, EntityMapper } from '@holloway/core';
  const fields = { id: { type: 'integer', primary: true } };
  export class Note {}
  export class Visit {}
  export class NoteMapper extends EntityMapper {
    static entity = defineMapper(Note, { fields });
    constructor(firstId) { super(); this.firstId = firstId; }
    add(offset) { return this.store(Object.assign(new Note(), { id: this.firstId + offset })); }
  }
  export default {
    mappers: [NoteMapper, defineMapper(Visit, { fields, connection: 'stats' })],
    connections: { stats: process.env.STATS_URL },
    container: (Mapper) => new Mapper(10),
  };`;
const seeding = (id: number, then = '') => `
  import { NoteMapper, Visit } from './holloway.config.mjs';
  export default async (orm) => {
    await orm.getMapper(NoteMapper).add(${id});
    await orm.getMapper(Visit).store(Object.assign(new Visit(), { id: ${id} }));
    ${then}
  };`;

describeEachDatabase('the seed command', (database) => {
  it("runs a module with the application's mappers, and keeps all of its writes or none", async () => {
    const project = new Project({
      'holloway.config.mjs': CONFIG,
      'seed.mjs': seeding(1),
      'failing.mjs': seeding(2, "throw new Error('no more');"),
    });
    const [main, stats] = [await database.create(), await database.create()];
    project.env = { DATABASE_URL: main, STATS_URL: stats };
    await run(main, 'create table notes (id integer primary key)');
    await run(stats, 'create table visits (id integer primary key)');

    expect(await project.output('seed')).toBe('Ran seed.mjs\n');
    expectOneLineError(await project.holloway('seed', 'failing.mjs'), /no more/);
    expect(await run(main, 'select id from notes')).toEqual([{ id: 11 }]);
    expect(await run(stats, 'select id from visits')).toEqual([{ id: 1 }]);
  });
});

describe('the seed command', () => {
  it.each([
    [[], /no seed\.ts .* beside the config/],
    [['absent.ts'], /no file absent\.ts/],
    [['object.mjs'], /must export a function/],
    [['other.mjs'], /app\.db does not exist/],
  ])('refuses %j', async (args, message) => {
    const project = new Project({
      'holloway.config.mjs': CONFIG,
      'object.mjs': 'export default {};',
      'other.mjs': seeding(1),
    });
    expectOneLineError(await project.holloway('seed', ...args, '--url', 'sqlite:app.db'), message);
  });
});
