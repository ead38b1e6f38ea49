import { expectOneLineError, Project } from './support/project';

describe('a SQLite file that does not exist', () => {
  const create = () =>
    new Project({
      'holloway.config.mjs': `
        import { defineMapper } from '@holloway/core';
        const note = defineMapper(class Note {}, { fields: { id: { type: 'integer', primary: true } } });
        export default { url: 'sqlite:app.db', connections: { other: { url: 'file:other.db' } }, mappers: [note] };`,
      'migrations/.keep': '',
    });
  const databasesOf = (project: Project) => project.list('.').filter((name) => name.includes('.db'));

  it.each([
    ['schema diff', 0, /^create table notes/],
    ['schema sync --dry-run', 0, /create table "notes"/],
    ['migrate generate', 0, /^Wrote /],
    ['migrate status', 0, /^There are no migrations in migrations\./],
    ['migrate check', 1, /^drift +create table notes/],
    ['migrate up --dry-run', 0, /No migration is pending/],
    ['migrate down', 0, /no migration to revert/],
  ])('counts as empty for `%s`, which says so and leaves no file', async (command, code, output) => {
    const project = create();
    expect(await project.holloway(...command.split(' '))).toEqual({
      code,
      stdout: expect.stringMatching(output),
      stderr: expect.stringContaining(`warning: ${project.path('app.db')} does not exist`),
    });
    expect(databasesOf(project)).toEqual([]);
  });

  it.each(['migrate up', 'schema sync --connection default'])(
    'is made by `%s`, for its own connection only',
    async (command) => {
      const project = create();
      await project.output(...command.split(' '));
      expect(databasesOf(project)).toEqual(['app.db']);
      expect((await project.holloway('migrate', 'status')).stderr).toBe('');
    },
  );

  it('is an error for `introspect`', async () => {
    const project = create();
    expectOneLineError(await project.holloway('introspect', '--out', 'out'), /app\.db does not exist/);
    expect(databasesOf(project)).toEqual([]);
    expect(project.list('.')).not.toContain('out');
  });
});
