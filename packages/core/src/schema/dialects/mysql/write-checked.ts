import { writeInPlace } from '../../ddl/write-in-place';
import type { Operation, Step } from '../../model/operation';
import type { Snapshot } from '../../model/table';
import type { SchemaSession } from '../../session';
import { checkKeys } from './check-keys';
import { matchKeyCollations } from './key-collations';
import { renameWithChecks } from './rename-with-checks';
import { statements } from './statements';

/** Nothing can be rolled back here, so what the server would refuse is found before the first statement. */
export async function writeChecked(
  operations: readonly Operation[],
  snapshot: Snapshot,
  session: SchemaSession,
): Promise<Step[]> {
  const matched = await matchKeyCollations(session, snapshot, operations);
  await checkKeys(session, snapshot, matched.operations);
  const steps = writeInPlace(matched.operations, snapshot, statements);
  // After any conversion of a whole table, which would undo them.
  const firstKey = steps.findIndex(({ operation }) => operation.kind === 'addForeignKey');
  steps.splice(firstKey, 0, ...writeInPlace(matched.conversions, snapshot, statements));
  return renameWithChecks(session, steps);
}
