import { expectOneLineError, Project } from './support/project';

const CONFIG = 'console.log(JSON.stringify(process.env.NOTE)); module.exports = {};';
const TEXT = '# Local settings\n   \nexport DATABASE_URL = sqlite::memory:\n\tNOTE="café #1" # a comment\n';

describe('--dotenv', () => {
  const status = (project: Project) => project.holloway('migrate', 'status', '--dotenv', '.env');
  const projectWith = (env: string | Buffer) => new Project({ 'holloway.config.js': CONFIG, '.env': env });

  it.each([
    ['UTF-8', TEXT],
    ['UTF-8 with a BOM and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ])('reads %s before the config loads', async (_, env) => {
    expect(await status(projectWith(env))).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^"café #1"\nThere are no migrations/),
      stderr: '',
    });
  });

  it('warns of a value that the environment overrides, and of one that it does not expand', async () => {
    const project = projectWith(`${TEXT}OTHER=\${NOTE}`);
    project.env = { NOTE: 'from the shell' };
    const { stdout, stderr } = await status(project);
    expect(stdout).toMatch(/^"from the shell"/);
    expect(stderr).toMatch(/^warning: NOTE is set in the environment.*\nwarning: OTHER .* not expanded\.\n$/);
  });

  it('refuses a file that is missing, in a legacy encoding, or without a variable', async () => {
    expectOneLineError(await status(new Project()), /--dotenv names \.env, but there is no such file/);
    expectOneLineError(await status(projectWith(Buffer.from(TEXT, 'latin1'))), /\.env is not UTF-8/);
    expectOneLineError(await status(projectWith('set DATABASE_URL=x')), /sets no variable/);
  });

  it('is suggested, and never assumed, where there is a .env and no URL', async () => {
    expectOneLineError(
      await projectWith(TEXT).holloway('migrate', 'status'),
      /no database URL.*--dotenv \.env/,
    );
  });
});
