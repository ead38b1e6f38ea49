import * as core from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';

/** The migration that the pending changes would be written to, loaded from its text. */
export async function generated(orm: core.Holloway): Promise<core.Migration> {
  const { source } = await schemaTools().generateMigration(registryOf(orm), { format: 'cjs' });
  const exports = {};
  new Function('exports', 'require', source)(exports, () => core);
  return exports as core.Migration;
}
