import type { MapperDefinition } from '@holloway/core';
import { checkOptions, CONNECTION_OPTIONS, definitionOfSource, isPlainObject } from '@holloway/core/internal';
import type { HollowayConfig } from '../config';
import { CommandError } from '../errors';
import { loadFailure } from '../loading/loader';
import { shortPath } from '../text';
import type { Invocation } from './invocation';

const SETTINGS = [
  ...CONNECTION_OPTIONS,
  'mappers',
  'connections',
  'naming',
  'clock',
  'container',
  'migrations',
];

/** Without a config file every setting has its default. */
export async function readConfig({ configFile, loader }: Invocation): Promise<HollowayConfig> {
  if (!configFile) return {};
  const name = shortPath(configFile);
  const exported = defaultExportOf(await loader.load(configFile));
  const config = await settle(exported).catch((cause: unknown) => {
    throw loadFailure(configFile, cause);
  });
  if (!isPlainObject(config)) {
    throw new CommandError(
      `${name} must export its settings as the default, as in: export default defineConfig({ mappers: [User] })`,
    );
  }
  checkOptions(name, config, SETTINGS, CommandError);
  const { mappers = [], migrations = {} } = config as HollowayConfig;
  if (!Array.isArray(mappers)) {
    throw new CommandError(`${name}: \`mappers\` must be a list, such as [User] or Object.values(entities).`);
  }
  checkOptions(`${name}: \`migrations\``, migrations, ['directory', 'table'], CommandError);
  for (const [option, value] of Object.entries(migrations)) {
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw new CommandError(`${name}: \`migrations.${option}\` must be a name.`);
    }
  }
  return config;
}

/** A mapper class stands for its entity and is never built, so its dependencies need no container. */
export function definitionsOf(
  { mappers = [] }: HollowayConfig,
  { configFile }: Invocation,
): MapperDefinition[] {
  if (!configFile) {
    throw new CommandError(
      'There is no holloway.config.ts (or .js) in this directory or above it. Write one that lists your `mappers`, or name it with --config.',
    );
  }
  if (mappers.length === 0) throw new CommandError(`${shortPath(configFile)} lists no \`mappers\`.`);
  return Array.from(mappers, definitionOfSource);
}

/** CommonJS that was compiled from an ES module and then imported has its default two levels down. */
export function defaultExportOf(module: unknown): unknown {
  const exports = module as Record<string | symbol, unknown> | null | undefined;
  const isModule = exports?.__esModule === true || exports?.[Symbol.toStringTag] === 'Module';
  return isModule ? defaultExportOf(exports?.default) : module;
}

async function settle(exported: unknown): Promise<unknown> {
  return typeof exported === 'function' ? exported() : exported;
}
