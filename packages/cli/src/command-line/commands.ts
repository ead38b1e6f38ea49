export interface OptionSpec {
  readonly type: 'string' | 'boolean';
  readonly short?: string;
  /** What help calls the value. */
  readonly value?: string;
}

export const OPTIONS = {
  all: { type: 'boolean' },
  'allow-data-loss': { type: 'boolean' },
  config: { type: 'string', short: 'c', value: 'file' },
  connection: { type: 'string', value: 'name' },
  dotenv: { type: 'string', value: 'file' },
  'dry-run': { type: 'boolean' },
  empty: { type: 'boolean' },
  exclude: { type: 'string', value: 'tables' },
  force: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  include: { type: 'string', value: 'tables' },
  out: { type: 'string', short: 'o', value: 'path' },
  pending: { type: 'boolean' },
  schema: { type: 'string', value: 'names' },
  steps: { type: 'string', value: 'n' },
  to: { type: 'string', value: 'name' },
  tsconfig: { type: 'string', value: 'file' },
  url: { type: 'string', value: 'url' },
  verbose: { type: 'boolean' },
  version: { type: 'boolean', short: 'v' },
} as const satisfies Record<string, OptionSpec>;

export type OptionName = keyof typeof OPTIONS;

export type Flags = {
  readonly [Name in OptionName]?: (typeof OPTIONS)[Name]['type'] extends 'string' ? string : boolean;
};

export type OptionHelp = Readonly<Partial<Record<OptionName, string>>>;

export interface CommandSpec {
  readonly summary: string;
  /** The name of its one argument. */
  readonly argument?: string;
  readonly needsArgument?: boolean;
  readonly options: OptionHelp;
}

export const COMMON_OPTIONS: OptionHelp = {
  config: 'The config file; by default the nearest holloway.config.ts or .js',
  url: "The database; by default the config's url, then DATABASE_URL",
  dotenv: 'Read environment variables from this file, such as .env',
  tsconfig: 'Compile every file with this tsconfig.json, not the nearest one',
  verbose: 'Show the stack and the cause of an error',
  help: 'Show help',
};

const EVERY_CONNECTION = { connection: 'Only this connection; by default all of them' };
const CONNECTION = { connection: "One of the config's named connections" };
const DRY_RUN = { 'dry-run': 'Print the SQL and change nothing' };
const TABLES = {
  include: "Only these tables, as in 'users,shop_*'",
  exclude: 'Leave out these tables',
};

export const COMMANDS = {
  'schema diff': {
    summary: 'List the changes that would make the database match the mappers',
    options: { 'dry-run': 'Print their SQL instead', ...EVERY_CONNECTION },
  },
  'schema sync': {
    summary: 'Make those changes',
    options: {
      ...DRY_RUN,
      'allow-data-loss': 'Also make the changes that can lose data',
      ...EVERY_CONNECTION,
    },
  },
  'migrate generate': {
    summary: 'Write those changes as a migration',
    argument: 'name',
    options: {
      empty: 'Write a blank migration, to fill in by hand',
      'dry-run': 'Print the migration and write nothing',
      'allow-data-loss': 'Also write the changes that can lose data',
      ...CONNECTION,
    },
  },
  'migrate baseline': {
    summary: "Write an existing database's schema as the first migration, and record it as applied",
    options: { 'dry-run': 'Print the migration, and write and record nothing', ...CONNECTION },
  },
  'migrate up': {
    summary: 'Apply the pending migrations',
    options: { to: 'Stop after this migration', ...DRY_RUN, ...CONNECTION },
  },
  'migrate down': {
    summary: 'Revert the latest migration',
    options: {
      steps: 'Revert this many',
      to: 'Revert all that came after this migration',
      all: 'Revert every migration',
      ...DRY_RUN,
      ...CONNECTION,
    },
  },
  'migrate mark': {
    summary: 'Record a migration as applied, without running it',
    argument: 'name',
    needsArgument: true,
    options: { pending: 'Record it as pending instead', ...CONNECTION },
  },
  'migrate status': { summary: 'List the migrations, applied and pending', options: CONNECTION },
  'migrate check': {
    summary: 'Fail if a migration is pending or the database differs from the mappers',
    options: EVERY_CONNECTION,
  },
  seed: {
    summary: 'Fill the database by running seed.ts, or another file, in a transaction',
    argument: 'file',
    options: { connection: 'Open the transaction only on this connection; by default on all of them' },
  },
  introspect: {
    summary: 'Write entities for the tables of an existing database',
    options: {
      out: 'The directory to write to (required)',
      schema: "The schemas to read, as in a,b; by default the connection's own",
      ...TABLES,
      force: 'Overwrite files that differ',
      'dry-run': 'Print the files and write nothing',
      ...CONNECTION,
    },
  },
  diagram: {
    summary: 'Draw the mappers as a Mermaid ER diagram; needs no database',
    options: {
      out: 'Write to this file; a .md file gets a fenced block',
      force: 'Overwrite a file that holds anything but a diagram',
      ...TABLES,
    },
  },
} as const satisfies Record<string, CommandSpec>;

export type CommandName = keyof typeof COMMANDS;

export const COMMAND_NAMES = Object.keys(COMMANDS) as CommandName[];
