import type { WriteSyntax } from '../../adapter/dialects/dialect';
import { command, type Row, type StatementResult } from '../../adapter/session';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { bindStatement } from '../../sql/statement-cache';
import { memoize } from '../../support/memoize';
import { tableKindOf, type WriteOperation } from '../write-operation';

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

/** A stand-in would pass for the key, and lose the entity its row. */
export function checkReportsKeys(model: Model, column: Column): void {
  const kind = tableKindOf(model);
  if (kind === 'table') return;
  throw column.invalid(
    `${kind === 'view' ? 'a view' : 'a virtual table'} does not report the key that it generates; remove \`generated\`, and give each entity its key`,
  );
}

/** The parts of the key that the ORM makes and a trigger may replace. */
export const replaceableKeyOf = memoize(({ primaryKey, connection }: Model): Column[] =>
  connection.dialect.writes.insertsAsGiven
    ? []
    : primaryKey.filter(({ field }) => field.generated !== undefined && field.generated !== 'increment'),
);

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
  countKeys(batch, column, first, step);
}

export function countKeys(batch: readonly Row[], column: Column, first: bigint, step: bigint): void {
  batch.forEach((row, place) => (row[column.index] = column.rebind(first + step * BigInt(place))));
}
