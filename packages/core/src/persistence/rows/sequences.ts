import { sql } from 'kysely';
import { outsideTransactions } from '../../adapter/ambient';
import type { Connection } from '../../adapter/connection';
import { runImplicitTransaction } from '../../adapter/transactions/run-transaction';
import { tableSql } from '../../adapter/dialects/sql-fragments';
import type { Transaction } from '../../adapter/transactions/transaction';
import { SchemaError } from '../../errors';
import type { Model } from '../../model/model';
import { bindStatement } from '../../sql/statement-cache';
import { quote } from '../../support/messages';
import type { WriteOperation } from '../write-operation';

/** Takes `count` keys from the model's sequence table, and gives the first. The UPDATE's row lock keeps takers apart. */
export function reserveKeys(operation: WriteOperation, model: Model, count: number): Promise<bigint> {
  const sequence = model.definition.sequence as NonNullable<Model['definition']['sequence']>;
  const connection = model.connection.owner.get(sequence.connection) as Connection;
  const table = tableSql({
    name: sequence.table,
    schema: connection === model.connection ? model.table.schema : undefined,
  });
  const column = sql.id(sequence.column);

  const take = async (transaction: Transaction): Promise<bigint> => {
    const run = (
      verb: string,
      values: unknown[],
      draft: Parameters<typeof bindStatement>[3],
    ): ReturnType<Connection['execute']> => {
      const { statement, parameters } = bindStatement(
        connection,
        ['sequence', verb, model.root.id],
        values,
        draft,
      );
      return connection.execute(statement, parameters, { primary: true, transaction });
    };
    await run('raise', [BigInt(count)], ([step]) => ({
      sql: sql`update ${table} set ${column} = ${column} + ${step}`,
      writes: true,
    }));
    const { rows } = await run('read', [], () => ({
      sql: sql`select ${connection.dialect.expressions.asText(column)} from ${table}`,
      writes: false,
    }));
    if (rows.length === 1) return BigInt(rows[0][0] as string) - BigInt(count) + 1n;
    throw new SchemaError(
      `The sequence table ${quote(sequence.table)} of ${model.name} must hold exactly one row. Run orm.schema.sync(), or insert the last key used.`,
    );
  };

  if (connection !== model.connection)
    return outsideTransactions(connection.owner, () => runImplicitTransaction(connection, false, take));
  return operation.route.transaction
    ? take(operation.route.transaction)
    : runImplicitTransaction(connection, false, take);
}
