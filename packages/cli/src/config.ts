import type { ConnectOptions } from '@holloway/core';

/** What holloway.config.ts exports: the options of `Holloway.connect`, and where migrations are kept. */
export interface HollowayConfig extends Omit<ConnectOptions, 'url' | 'mappers'> {
  /** By default the environment's `DATABASE_URL`. */
  readonly url?: string | undefined;
  /** Needed by the commands that compare the database with the entities, or draw them. */
  readonly mappers?: ConnectOptions['mappers'];
  /** Where the migrations and their history are kept. */
  readonly migrations?: {
    /** Relative to the config file; `migrations` unless set. */
    readonly directory?: string;
    /** The history table; `holloway_migrations` unless set. */
    readonly table?: string;
  };
}

/**
 * Gives holloway.config.ts its type. The file may also export a function that returns this, or a promise of it.
 *
 * @example
 * export default defineConfig({ mappers: [User, Post], migrations: { directory: 'db/migrations' } });
 */
export function defineConfig(config: HollowayConfig): HollowayConfig {
  return config;
}
