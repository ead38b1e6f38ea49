import * as core from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';

function load(source: string) {
  const exports = {};
  new Function('exports', 'require', source)(exports, () => core);
  return exports as core.Migration;
}

/** The migration that the pending changes would be written to, loaded from its text. */
export async function generated(orm: core.Holloway): Promise<core.Migration> {
  return load((await schemaTools().generateMigration(registryOf(orm), { format: 'cjs' })).source);
}

export async function baselineOf(orm: core.Holloway) {
  const baseline = await schemaTools().baselineMigration(registryOf(orm), { format: 'cjs' });
  return { ...baseline, migration: load(baseline.source) };
}
