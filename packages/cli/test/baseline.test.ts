import { chmodSync } from 'node:fs';
import { describeEachDatabase } from '@test/databases';
import { expectOneLineError, Project } from './support/project';
import { run } from './support/sql';

const CONFIG = `
  import { defineMapper } from '@holloway/core';
  const fields = { id: { type: 'integer', primary: true }, body: { type: 'text', nullable: true } };
  export default { mappers: [defineMapper(class Note {}, { fields })] };`;

describeEachDatabase('migrate baseline', (database) => {
  async function adopt() {
    const project = new Project({ 'holloway.config.mjs': CONFIG });
    const url = await database.create();
    await run(url, 'create table notes (id integer not null primary key)');
    project.env = { DATABASE_URL: url };
    return { project, url };
  }

  it('lets the migrations build an adopted database anew', async () => {
    const { project } = await adopt();
    expect((await project.holloway('migrate', 'generate', '--dry-run')).stderr).toMatch(
      /^warning: .*migrate baseline/,
    );
    expect(await project.output('migrate', 'baseline')).toMatch(
      /^Wrote migrations.\d{14}_baseline\.js, and marked/,
    );
    expectOneLineError(
      await project.holloway('migrate', 'baseline'),
      /first migration, but migrations has 1/,
    );
    await project.output('migrate', 'generate', 'add_body');
    expect(await project.output('migrate', 'up')).toMatch(/Applied 1 migration/);

    const fresh = await database.create();
    expect(await project.output('migrate', 'up', '--url', fresh)).toMatch(/Applied 2 migrations/);
    expect(await run(fresh, 'select id, body from notes')).toEqual([]);
  });

  if (database.name === 'postgres') {
    it('says what to install if pg_dump is missing or too old, and writes nothing', async () => {
      const { project } = await adopt();
      project.env.PATH = project.path('bin');
      const install = `postgresql-client-${database.version}`;
      expectOneLineError(
        await project.holloway('migrate', 'baseline'),
        new RegExp(`not on the PATH.*${install}`),
      );
      project.write({ 'bin/pg_dump': '#!/bin/sh\necho "pg_dump (PostgreSQL) 9.6.24"\n' });
      chmodSync(project.path('bin/pg_dump'), 0o755);
      expectOneLineError(
        await project.holloway('migrate', 'baseline'),
        new RegExp(`version 9, too old.*${install}`),
      );
      expect(project.list('.')).not.toContain('migrations');
    });
  }
});
