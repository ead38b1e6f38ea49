import type { WriteSyntax } from '../../adapter/dialects/dialect';
import { command, type Row, type StatementResult } from '../../adapter/session';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { compare } from '../../query/filters/condition';
import { requiring, rowOperand } from '../../query/plan/plan';
import { wholeTable } from '../../query/scopes/resolve-plan';
import { fetchRows } from '../../relations/fetch-rows';
import { bindStatement } from '../../sql/statement-cache';
import type { WriteOperation } from '../write-operation';

/** Asked for each write, since the table may have gained a trigger since the last. */
export async function takesKeysInRun(
  operation: WriteOperation,
  model: Model,
  column: Column,
): Promise<boolean> {
  const { connection, table } = model;
  const { query } = connection.dialect.writes.keysInRun as NonNullable<WriteSyntax['keysInRun']>;
  const bound = bindStatement(connection, ['keys in run', column.id], [], () => ({
    sql: query(table, column.column),
    writes: false,
  }));
  return (await operation.execute(model, bound)).rows[0][0] === 1;
}

/** A stand-in would pass for the key, and lose the entity its row. An ordinary table may really count up to it. */
export async function checkStandInKey(
  operation: WriteOperation,
  model: Model,
  column: Column,
  key: number,
): Promise<void> {
  const plan = requiring(wholeTable(model), compare(rowOperand(column), '=', key));
  if ((await fetchRows({ plan }, operation.route)).length > 0) return;
  throw column.invalid(
    'a virtual table does not report the key that it generates; remove `generated`, and give each entity its key',
  );
}

/** Gives each row of an INSERT without RETURNING its key, counted from the one that the driver reports. */
export async function takeGeneratedKeys(
  operation: WriteOperation,
  model: Model,
  batch: readonly Row[],
  column: Column,
  { insertId }: StatementResult,
): Promise<void> {
  const { generatedKeys } = model.connection.dialect.writes;
  if (insertId === undefined)
    throw column.invalid(
      'the database generated no key; make the column auto-increment, or remove `generated`',
    );
  const asked =
    batch.length > 1 && generatedKeys
      ? await operation.execute(model, { statement: command(generatedKeys.stepQuery), parameters: [] })
      : undefined;
  const step = BigInt((asked?.rows[0][0] as string | undefined) ?? 1);
  const first = generatedKeys ? insertId : insertId - BigInt(batch.length - 1);
  batch.forEach((row, place) => (row[column.index] = column.rebind(first + step * BigInt(place))));
}
