import { describeOn } from '@test/databases';
import { Project } from './support/project';

const config = (options: string) => new Project({ 'holloway.config.js': `module.exports = { ${options} };` });

test("the config's sessionSql runs, and its log stays off standard output", async () => {
  const logged = await config("url: 'sqlite::memory:', log: true").holloway('migrate', 'status');
  expect(logged.stderr).toMatch(/^holloway default [\d.]+ ms: select/m);
  expect(logged.stdout).not.toContain(' ms: ');

  const failed = await config("url: 'sqlite::memory:', sessionSql: ['selec 1']").holloway(
    'migrate',
    'status',
  );
  expect(failed.stderr).toContain('a statement of `sessionSql` failed');
});

describeOn(['postgres'], "the config's password function", (database) => {
  test('is asked, unless --url has a password of its own', async () => {
    const project = config("password: () => { throw new Error('the vault is locked'); }");
    const url = new URL(await database.create());
    const withUrl = (password: string) =>
      project.holloway('migrate', 'status', '--url', Object.assign(new URL(url), { password }).href);

    expect((await withUrl('')).stderr).toContain('the vault is locked');
    expect((await withUrl(url.password || 'unused')).code).toBe(0);
  });
});
