export { diff, sync } from './across-connections';
export { fieldOptionsOf, introspect } from './adoption';
export { generateMigration } from './migrations/generate';
export { migrationStatus, runMigrations } from './migrations/migrator';
