import { version } from '../package.json';
import { expectOneLineError, Project } from './support/project';

describe('the command line', () => {
  const project = new Project();

  it.each([[[]], [['--help']], [['-h']], [['help']]])('lists every command for %j', async (args) => {
    const help = await project.output(...args);
    for (const command of ['schema diff', 'schema sync', 'migrate check', 'introspect', 'diagram']) {
      expect(help).toContain(`  ${command} `);
    }
  });

  it('has help for a group and for one command', async () => {
    const group = await project.output('migrate', '--help');
    expect(group).toContain('migrate generate [name]');
    expect(group).not.toContain('introspect');
    expect(await project.output('help', 'migrate', 'down')).toMatch(/--steps <n> +Revert this many/);
  });

  it('prints its version', async () => {
    expect(await project.output('--version')).toBe(`${version}\n`);
  });

  it.each([
    [['shema'], /"shema" is not a command.*schema diff/],
    [['constructor'], /not a command/],
    [['migrate'], /command is missing.*migrate up/],
    [['migrate', 'sideways', '--help'], /"migrate sideways" is not a command/],
    [['schema', 'sync', '--dryrun'], /no option --dryrun.*--dry-run/],
    [['schema', 'sync', '--force'], /no option --force.*--allow-data-loss/],
    [['schema', 'sync', '--allow-data-loss=false'], /takes no value/],
    [['schema', 'sync', '--url'], /--url needs a value/],
    [['schema', 'sync', '--url', ''], /--url needs a value/],
    [['schema', 'sync', '--url', '--dry-run'], /--url needs a value/],
    [['schema', 'sync', '--url', 'sqlite:a', '--url', 'sqlite:b'], /given twice/],
    [['migrate', 'up', '-v'], /-v is --version.*--verbose/],
    [['migrate', 'down', '2'], /takes options only/],
    [['migrate', 'down', '--steps', '1.5'], /whole number/],
    [['migrate', 'down', '--steps', '0'], /whole number/],
    [['migrate', 'down', '--steps', '2', '--all'], /only one of/],
    [['migrate', 'generate', 'add', 'users'], /takes one name/],
    [['introspect', '--url', 'sqlite::memory:'], /needs --out/],
  ])('refuses %j with exit code 2', async (args, message) => {
    const outcome = await project.holloway(...args);
    expectOneLineError(outcome, message, 2);
    expect(outcome.stdout).toBe('');
  });
});
