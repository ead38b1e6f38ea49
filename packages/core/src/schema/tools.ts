export { diff, sync } from './sync/across-connections';
export { fieldOptionsOf, introspect } from './adoption';
export { generateMigration } from './migrations/generate';
export { migrationStatus, runMigrations } from './migrations/migrator';
