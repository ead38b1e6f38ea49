import { parseArgs } from 'node:util';
import { UsageError } from '../errors';
import {
  COMMAND_NAMES,
  type CommandName,
  COMMANDS,
  type CommandSpec,
  COMMON_OPTIONS,
  type Flags,
  type OptionName,
  OPTIONS,
} from './commands';

export type Request =
  | { readonly kind: 'version' }
  | { readonly kind: 'help'; readonly topic: string }
  | {
      readonly kind: 'command';
      readonly command: CommandName;
      readonly argument: string | undefined;
      readonly flags: Flags;
    };

interface OptionToken {
  readonly name: string;
  readonly rawName: string;
  readonly value?: string | undefined;
  readonly inlineValue?: boolean | undefined;
}

export function parseCommandLine(args: string[]): Request {
  // Not strict, because Node's own messages run to several lines and do not know the command.
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  if (values.version) {
    if (positionals.length === 0) return { kind: 'version' };
    // Whoever takes -v for "verbose" must not see a command succeed that never ran.
    throw new UsageError('-v is --version, which takes no command. For more about an error, use --verbose.');
  }
  const wantsHelp = values.help !== undefined || positionals[0] === 'help';
  const words = positionals[0] === 'help' ? positionals.slice(1) : positionals;
  const command = COMMAND_NAMES.find((name) => name.split(' ').every((word, at) => words[at] === word));
  if (!command) {
    const topic = words.join(' ');
    const known = topic === '' || COMMAND_NAMES.some((name) => name.startsWith(`${topic} `));
    if (known && (wantsHelp || args.length === 0)) return { kind: 'help', topic };
    throw unknownCommand(words);
  }
  if (wantsHelp) return { kind: 'help', topic: command };

  const options = tokens.filter((token) => token.kind === 'option');
  for (const option of options) checkOption(command, option, options);
  const rest = words.slice(command.split(' ').length);
  const spec: CommandSpec = COMMANDS[command];
  if (rest.length > (spec.argument ? 1 : 0) || (spec.needsArgument && !rest[0])) {
    const takes = spec.argument ? `one ${spec.argument}` : 'options only';
    throw new UsageError(`\`${command}\` takes ${takes}. See: holloway ${command} --help`);
  }
  checkValues(command, values as Flags);
  return { kind: 'command', command, argument: rest[0], flags: values as Flags };
}

function unknownCommand([first, second]: readonly string[]): UsageError {
  const group = COMMAND_NAMES.filter((name) => name.startsWith(`${first} `));
  const typed = group.length > 0 ? second && `${first} ${second}` : first;
  const problem = typed ? `${JSON.stringify(typed)} is not a command` : 'A command is missing';
  return new UsageError(`${problem}. Use one of: ${(group.length > 0 ? group : COMMAND_NAMES).join(', ')}.`);
}

function checkOption(command: CommandName, option: OptionToken, all: readonly OptionToken[]): void {
  const { name, rawName, value, inlineValue } = option;
  const known = Object.keys({ ...COMMANDS[command].options, ...COMMON_OPTIONS });
  if (!known.includes(name)) {
    throw new UsageError(`\`${command}\` has no option ${rawName}. Use one of: --${known.join(', --')}.`);
  }
  if (OPTIONS[name as OptionName].type === 'boolean') {
    if (value !== undefined) throw new UsageError(`${rawName} takes no value.`);
  } else if (!value || (!inlineValue && value.startsWith('-'))) {
    // An unset shell variable must not fall back to another database.
    throw new UsageError(`${rawName} needs a value.`);
  } else if (all.some((other) => other.name === name && other.value !== value)) {
    throw new UsageError(`--${name} is given twice. Keep one.`);
  }
}

function checkValues(command: CommandName, { steps, to, all, out }: Flags): void {
  if (command === 'introspect' && !out) throw new UsageError('`introspect` needs --out <directory>.');
  if (steps !== undefined && !/^[1-9]\d{0,8}$/.test(steps)) {
    throw new UsageError('--steps must be a whole number above zero.');
  }
  if ([steps, to, all].filter((flag) => flag !== undefined).length > 1) {
    throw new UsageError('Give only one of --steps, --to and --all.');
  }
}
