import { sql } from 'kysely';
import { tableSql } from '../../adapter/dialects/sql-fragments';
import type { Row } from '../../adapter/session';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { bindStatement } from '../../sql/statement-cache';
import { memoize } from '../../support/memoize';
import type { WriteOperation } from '../write-operation';

/** The table's column with generated: 'increment', and whether the database leaves the counting to the ORM. */
export const counterOf = memoize(
  ({ columns, primaryKey, connection }: Model): { column?: Column; byOrm: boolean } => {
    const column = columns.find(({ field }) => field.generated === 'increment');
    const isWholeKey = primaryKey.length === 1 && primaryKey[0] === column;
    return { column, byOrm: !isWholeKey && connection.dialect.writes.countsOnlyKeys === true };
  },
);

/** Numbers the rows that have no value, from the highest in use. It needs a transaction that keeps other writers out. */
export async function countRows(
  operation: WriteOperation,
  model: Model,
  column: Column,
  rows: readonly Row[],
): Promise<void> {
  const bound = bindStatement(model.connection, ['highest', column.id], [], () => ({
    sql: sql`select cast(coalesce(max(${sql.id(column.column)}), 0) as text) from ${tableSql(model.table)}`,
    writes: false,
  }));
  let highest = BigInt((await operation.execute(model, bound)).rows[0][0] as string);
  for (const row of rows) {
    const given = BigInt((row[column.index] ?? 0) as string);
    if (given > highest) highest = given;
  }
  for (const row of rows) row[column.index] ??= column.operand(++highest, column.baseCodec);
}
