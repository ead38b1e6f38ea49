import { expectOneLineError, Project } from './support/project';
import { run } from './support/sql';

const CONFIG = `
  import { defineMapper } from '@holloway/core';
  export default { url: 'sqlite:app.db', mappers: [defineMapper(class Note {}, { fields: { id: { type: 'integer', primary: true } } })] };`;
const KILLED = `
  exports.transaction = false;
  exports.up = async (db) => {
    await db.insertInto('notes').values({ id: 1 }).execute();
    process.kill(process.pid, 'SIGKILL');
  };`;

describe('migrate mark', () => {
  it('settles an interrupted migration, and accepts an edit', async () => {
    const project = new Project({ 'holloway.config.mjs': CONFIG, 'migrations/1_fill.js': KILLED });
    expectOneLineError(await project.holloway('migrate', 'mark', '1_fill'), /app\.db does not exist/);
    expectOneLineError(await project.holloway('migrate', 'mark'), /takes one name/, 2);
    await project.output('schema', 'sync');
    await project.holloway('migrate', 'up');

    expect(await project.output('migrate', 'status')).toBe('interrupted  1_fill\n');
    expect(await project.holloway('migrate', 'up')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*interrupted[^]*holloway migrate mark 1_fill --pending\n$/),
    });
    expect(await project.holloway('migrate', 'check')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^warning: 1_fill was interrupted.*\nerror: .*migrate mark/),
    });
    expect(await project.output('migrate', 'mark', '1_fill')).toBe('Marked 1_fill as applied.\n');
    expect(await run(`sqlite:${project.path('app.db')}`, 'select id from notes')).toEqual([{ id: 1 }]);

    project.write({ 'migrations/1_fill.js': 'exports.up = async () => {};', 'migrations/2_more.sql': '' });
    expect(await project.holloway('migrate', 'check')).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^warning: Skipped .*"2_more.sql".*\nwarning: 1_fill was edited.*\n$/),
    });
    await project.output('migrate', 'mark', '1_fill', '--pending');
    expect(await project.output('migrate', 'status')).toBe('pending  1_fill\n');
  });
});
