import type { KeyProof, Sql } from '../../adapter/dialects/dialect';
import type { Row } from '../../adapter/session';
import { QueryError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { bindStatement, type BoundStatement } from '../../sql/statement-cache';
import type { WriteOperation } from '../write-operation';
import { countKeys } from './generated-keys';

async function ask(operation: WriteOperation, model: Model, sql: Sql): Promise<string | number | undefined> {
  const bound = bindStatement(model.connection, undefined, [], () => ({ sql, writes: false }));
  return (await operation.execute(model, bound)).rows[0]?.[0] as string | number | undefined;
}

export async function canProveKeys(
  operation: WriteOperation,
  model: Model,
  column: Column,
  proof: KeyProof,
): Promise<boolean> {
  if (operation.route.transaction?.isolation === 'serializable') return false;
  try {
    return Number(await ask(operation, model, proof.before(model.table, column.column))) === 1;
  } catch (error) {
    // A user may be allowed to insert rows and not to read them. Timeouts and conflicts are subclasses.
    if (error instanceof QueryError && error.constructor === QueryError) return false;
    throw error;
  }
}

/** Inserts a batch and gives each row its key. If the keys are not certain, it undoes that and resolves to `false`. */
export function insertWithProof(
  operation: WriteOperation,
  model: Model,
  column: Column,
  proof: KeyProof,
  batch: readonly Row[],
  insert: BoundStatement,
): Promise<boolean> {
  return operation.tentatively(async (attempt) => {
    const { insertId } = await attempt.execute(model, insert);
    if (insertId === undefined) return false;
    const step = await ask(attempt, model, proof.after(model.table, column.column, insertId, batch.length));
    if (step !== undefined) countKeys(batch, column, insertId, BigInt(step));
    return step !== undefined;
  });
}
