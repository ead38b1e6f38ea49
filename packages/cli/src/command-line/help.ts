import {
  COMMAND_NAMES,
  type CommandName,
  COMMANDS,
  type CommandSpec,
  COMMON_OPTIONS,
  type OptionHelp,
  type OptionName,
  OPTIONS,
  type OptionSpec,
} from './commands';

type Row = readonly [term: string, meaning: string];

/** Help for one command, for a group such as `migrate`, or with an empty topic for all of them. */
export function helpFor(topic: string): string {
  const command = COMMAND_NAMES.find((name) => name === topic);
  if (command) {
    const { summary, options } = COMMANDS[command];
    return [
      `Usage: holloway ${usageOf(command)} [options]`,
      `${summary}.`,
      table('Options', optionRows({ ...options, ...COMMON_OPTIONS })),
    ].join('\n\n');
  }
  const commands = COMMAND_NAMES.filter((name) => name.startsWith(topic));
  return [
    `Usage: holloway ${topic && `${topic} `}<command> [options]`,
    table(
      'Commands',
      commands.map((name) => [usageOf(name), COMMANDS[name].summary]),
    ),
    table('Options', optionRows({ ...COMMON_OPTIONS, ...(topic === '' && { version: 'Show the version' }) })),
    "Commands that change the schema take --dry-run. For a command's own options: holloway <command> --help",
  ].join('\n\n');
}

function usageOf(command: CommandName): string {
  const { argument, needsArgument }: CommandSpec = COMMANDS[command];
  if (!argument) return command;
  return needsArgument ? `${command} <${argument}>` : `${command} [${argument}]`;
}

function optionRows(options: OptionHelp): Row[] {
  return Object.entries(options).map(([name, meaning]) => {
    const { short, value }: OptionSpec = OPTIONS[name as OptionName];
    return [`${short ? `-${short},` : '   '} --${name}${value ? ` <${value}>` : ''}`, meaning];
  });
}

function table(title: string, rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return [`${title}:`, ...rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}`)].join('\n');
}
