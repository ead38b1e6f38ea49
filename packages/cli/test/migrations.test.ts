import { describeEachDatabase } from '@test/databases';
import { expectOneLineError, Project } from './support/project';
import { run } from './support/sql';

/** It is also valid JavaScript, which spares a command the loading of TypeScript. */
function notes(fields: string, settings = '', options = '') {
  return `
    import { defineMapper } from '@holloway/core';
    const note = defineMapper(class Note {}, { fields: { id: { type: 'integer', primary: true }, ${fields} }, ${options} });
    export default { mappers: [note], ${settings} };`;
}

function creating(table: string) {
  return `
    import type { Migration } from '@holloway/core';
    export const up: Migration['up'] = (db) => db.schema.createTable('${table}').addColumn('n', 'integer').execute();
    export const down: Migration['down'] = (db) => db.schema.dropTable('${table}').execute();`;
}

const TITLE = "title: 'string',";
const BODY = "body: { type: 'text', nullable: true },";
const MATCHES = 'The database matches the mappers.\n';

describeEachDatabase('the schema and migrate commands', (database) => {
  // Each module format is tried with each language, without trying each on every database.
  const type = database.name === 'postgres' ? 'commonjs' : 'module';

  async function create(files: object) {
    const project = new Project({ ...files });
    const url = await database.create();
    // Connecting creates a SQLite file, whose absence would bring a warning.
    await run(url, 'select 1');
    project.env = { DATABASE_URL: url };
    const states = async (...args: string[]) =>
      (await project.output('migrate', 'status', ...args)).match(/^(applied|pending|missing)/gm);
    return { project, url, states };
  }

  it('syncs, and loses data only with consent', async () => {
    const { project, url } = await create({ 'holloway.config.mjs': notes(TITLE) });
    expect(await project.output('schema', 'sync', '--dry-run')).toMatch(/^create table .notes.[^]*;$/im);
    expect(await project.output('schema', 'diff')).toMatch(/^[^\n]*notes[^\n]*\n$/);
    const synced = await project.holloway('schema', 'sync');
    expect(synced).toEqual({ code: 0, stdout: 'Made 1 change.\n', stderr: expect.stringContaining('notes') });
    await run(url, "insert into notes values (1, 'kept')");

    project.write({ 'holloway.config.mjs': notes(BODY) });
    const refused = await project.holloway('schema', 'sync');
    expectOneLineError(refused, /1 change can lose data.*--allow-data-loss/);
    expect(refused.stdout).toMatch(/title.*\[can lose data\]/);
    await project.output('schema', 'sync', '--allow-data-loss', '--dry-run');
    expect(await run(url, 'select * from notes')).toEqual([{ id: 1, title: 'kept' }]);
    await project.output('schema', 'sync', '--allow-data-loss');
    expect(await run(url, 'select * from notes')).toEqual([{ id: 1, body: null }]);
    expect(await project.output('schema', 'diff')).toBe(MATCHES);
  });

  it('generates, applies, checks and reverts migrations', async () => {
    const config = (fields: string) => ({
      'holloway.config.mjs': notes(fields, "migrations: { directory: 'db' }"),
    });
    const { project, url, states } = await create({
      'package.json': { type },
      ...config(TITLE),
    });
    expect(await project.output('migrate', 'generate', '--dry-run')).toMatch(/create table/i);
    expect(await project.output('migrate', 'generate', '../add notes')).toMatch(
      /^Wrote db.\d{14}_add_notes\.js\n$/,
    );
    expectOneLineError(await project.holloway('migrate', 'generate'), /1 migration is pending/);
    expectOneLineError(await project.holloway('migrate', 'check'), /1 migration is pending/);
    expect(await project.output('migrate', 'up', '--dry-run')).toMatch(
      /^-- \d+_add_notes\n[^]*create table/i,
    );
    expect(await states()).toEqual(['pending']);
    expect(await project.output('migrate', 'up')).toMatch(
      /^Applied \d+_add_notes .*\nApplied 1 migration\.\n$/,
    );
    await project.output('migrate', 'check');
    await run(url, "insert into notes values (1, 'kept')");

    project.write(config(BODY));
    expectOneLineError(await project.holloway('migrate', 'generate'), /--allow-data-loss/);
    project.write(config(TITLE + BODY));
    const drift = await project.holloway('migrate', 'check');
    expectOneLineError(drift, /away from the mappers/);
    expect(drift.stdout).toMatch(/^drift .*body/);
    await project.output('migrate', 'generate', 'add_body');
    await project.output('migrate', 'generate', 'blank', '--empty');
    await project.output('migrate', 'up');
    expect(await project.output('migrate', 'generate')).toMatch(/matches the mappers/);
    expect(project.list('db').map((name) => name.slice(15))).toEqual([
      'add_notes.js',
      'add_body.js',
      'blank.js',
    ]);

    await project.output('migrate', 'down', '--steps', '2');
    expect(await states()).toEqual(['applied', 'pending', 'pending']);
    expect(await run(url, 'select * from notes')).toEqual([{ id: 1, title: 'kept' }]);
  });

  it('generates TypeScript that type-checks and runs, beside a TypeScript config', async () => {
    const { project, url } = await create({
      'package.json': { type },
      'holloway.config.ts': notes(TITLE),
    });
    expect(await project.output('migrate', 'generate')).toMatch(/_migration\.ts\n$/);
    await project.output('migrate', 'generate', '--empty');
    await project.tsc('--noEmit');
    expect(await project.output('migrate', 'up')).toMatch(/Applied 2 migrations/);
    expect(await run(url, 'select id, title from notes')).toEqual([]);
  });

  // The rest does not depend on the kind of database.
  if (database.name !== 'sqlite') return;

  it('runs hand-written migrations of every kind of file, with no config', async () => {
    const { project, url, states } = await create({
      'migrations/1_a.ts': `\uFEFF${creating('a').replaceAll('\n', '\r\n')}`,
      'migrations/2_b.mts': creating('b'),
      'migrations/3_c.cjs':
        "exports.up = (db) => db.insertInto('a').values({ n: 7 }).execute(); exports.down = async () => {};",
      'migrations/4_d.ts': `import { N } from '../src/values'; ${creating('d').replace("'n'", 'N')}`,
      'src/values.ts': "export const N: string = 'n';",
    });
    await project.output('migrate', 'up', '--to', '2_b');
    expect(await project.output('migrate', 'up', '--dry-run')).toMatch(
      /insert into .*; -- parameters: \[ 7 \]/,
    );
    await project.output('migrate', 'up');
    expect(await run(url, 'select n from a')).toEqual([{ n: 7 }]);
    await project.output('migrate', 'down');
    expect(await project.output('migrate', 'down', '--all', '--dry-run')).toMatch(
      /drop table .b.;\n[^]*drop table .a.;/,
    );
    expect(await states()).toEqual(['applied', 'applied', 'applied', 'pending']);
    await project.output('migrate', 'down', '--to', '2_b');
    expect(await states()).toEqual(['applied', 'applied', 'pending', 'pending']);
    await project.output('migrate', 'down', '--all');
    expect(await project.output('migrate', 'down')).toBe('There is no migration to revert.\n');
    expectOneLineError(await project.holloway('migrate', 'up', '--to', '9_z'), /9_z/);
  });

  it('fails with the name of a migration that fails, and keeps those before it', async () => {
    const { project, states } = await create({
      'migrations/1_a.ts': creating('a'),
      'migrations/2_again.ts': creating('a'),
    });
    const outcome = await project.holloway('migrate', 'up');
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .*2_again/m) });
    expect(outcome.stdout).toMatch(/^Applied 1_a /);
    expect(await states()).toEqual(['applied', 'pending']);
    project.write({ 'migrations/2_again.ts': 'export const up = (;' });
    expectOneLineError(await project.holloway('migrate', 'up'), /2_again\.ts:1:20/);
  });

  it('keeps the migrations of a named connection apart', async () => {
    const archive = "connections: { archive: { url: 'sqlite:archive.db' } }";
    const { project, states } = await create({
      'holloway.config.mjs': notes(TITLE, archive, "connection: 'archive'"),
    });
    expect(await project.output('schema', 'diff')).toMatch(/^archive: /);
    expect(await project.output('migrate', 'generate', '--connection', 'archive')).toMatch(
      /migrations.archive.\d+/,
    );
    expect((await project.holloway('migrate', 'check')).stdout).toMatch(/^pending {2}archive\//);
    expect(await project.output('migrate', 'up')).toBe('No migration is pending.\n');
    await project.output('migrate', 'up', '--connection', 'archive');
    expect([await states(), await states('--connection', 'archive')]).toEqual([null, ['applied']]);
    await project.output('migrate', 'check');
    expectOneLineError(
      await project.holloway('migrate', 'up', '--connection', 'archiv'),
      /Did you mean "archive"/,
    );
  });

  it.each([
    ['commonjs', "const { defineMapper } = require('@holloway/core'); module.exports ="],
    ['module', "import { defineMapper } from '@holloway/core'; export default"],
  ])('writes JavaScript migrations in a JavaScript project of type %s', async (type, start) => {
    const { project, states } = await create({
      'package.json': { type },
      'holloway.config.js': `${start} { mappers: [defineMapper(class Note {}, { fields: { id: { type: 'integer', primary: true } } })] };`,
    });
    expect(await project.output('migrate', 'generate')).toMatch(/\.js\n$/);
    await project.output('migrate', 'generate', '--empty');
    await project.output('migrate', 'up');
    expect(await states()).toEqual(['applied', 'applied']);
    expect(await project.output('schema', 'diff')).toBe(MATCHES);
  });

  it('does not pass a check, or a deploy, whose directory is missing', async () => {
    const { project } = await create({
      'holloway.config.mjs': notes('', "migrations: { directory: 'typo' }"),
    });
    await project.output('schema', 'sync');
    expectOneLineError(await project.holloway('migrate', 'check'), /typo/);
    expectOneLineError(await project.holloway('migrate', 'up'), /typo/);
  });

  it('says that it is still at work during a long migration', async () => {
    const { project } = await create({
      'migrations/1_slow.mjs': 'export const up = () => new Promise((done) => setTimeout(done, 8000));',
    });
    project.keepsHeartbeat = true;
    expect((await project.holloway('migrate', 'up')).stderr).toMatch(
      /^Applying 1_slow\nStill applying 1_slow \(\d+ s\)/m,
    );
  });
});
