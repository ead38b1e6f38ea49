export { diff, sync } from './sync/across-connections';
export { adopt, introspect } from './adoption/adopt';
export { baselineMigration } from './migrations/baseline';
export { generateMigration } from './migrations/generate';
export { runMigrations } from './migrations/migrator';
export { markMigration, migrationStatus } from './migrations/status';
