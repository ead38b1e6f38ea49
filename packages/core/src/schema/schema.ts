import type { MigrationHost } from './migrations/mappers';
import type * as Tools from './tools';
import type { Schema } from './types';

/** Loaded on first use: it is a quarter of core's files, and most processes never change a table. */
export function schemaTools(): typeof Tools {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require('./tools') as typeof Tools;
}

export function createSchema(source: MigrationHost): Schema {
  return {
    diff: (options = {}) => schemaTools().diff(source, options),
    sync: (options = {}) => schemaTools().sync(source, options),
    migrate: (options) => schemaTools().runMigrations(source, 'up', options),
    rollback: (options) => schemaTools().runMigrations(source, 'down', options),
    status: (options) => schemaTools().migrationStatus(source, options),
  };
}
