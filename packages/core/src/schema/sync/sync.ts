import type { Connection } from '../../adapter/connection';
import { SchemaError } from '../../errors';
import { messageOf, quote } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { lacksValues, ofKind, type Step } from '../model/operation';
import { bullets, describeOutcome } from '../outcome';
import { toChange } from '../planning/describe-change';
import { planSteps, type SchemaSource } from '../planning/plan';
import { warnOfBorrowedTables } from '../search-path';
import { type SchemaSession, withSession } from '../session';
import { tableKey, tableLabel } from '../model/table';
import type { SchemaChange, SyncOptions } from '../types';
import { restoreForeignKeys } from './restore-foreign-keys';

export function checkConsent(changes: readonly SchemaChange[], { allowDataLoss }: SyncOptions): void {
  const destructive = changes.filter((change) => change.destructive);
  if (destructive.length === 0 || allowDataLoss === true) return;
  const hint = destructive.some(({ kind }) => kind === 'dropColumn')
    ? ' To rename a column, give its field `renamedFrom`.'
    : '';
  throw new SchemaError(
    `Nothing was changed, because this could lose data:${bullets(destructive.map(({ description }) => description))}\nPass { allowDataLoss: true } to go ahead.${hint}`,
  );
}

export function syncConnection(
  source: SchemaSource,
  connection: Connection,
  options: SyncOptions,
): Promise<SchemaChange[]> {
  const { locks, transactionalDdl } = schemaDialectOf(connection);
  const request = { transaction: transactionalDdl, timeoutMs: options.lockTimeoutMs };
  return withSession(connection, (session) =>
    locks.exclusively(session, request, async () => {
      await warnOfBorrowedTables(source, session);
      const steps = await planSteps(source, session);
      const changes = steps.map((step) => toChange(connection.name, step));
      checkConsent(changes, options);
      await checkRequiredColumns(session, steps);
      const onlyCreates = changes.every(({ kind }) => kind === 'createTable');
      const foreignKeys = onlyCreates ? undefined : locks.watchForeignKeys?.(session);
      const applied: string[] = [];
      for (const change of changes) {
        options.onProgress?.(change);
        try {
          for (const sql of change.sql) {
            await foreignKeys?.before(sql);
            await session.run(sql);
            applied.push(sql);
          }
        } catch (cause) {
          const outcome = transactionalDdl
            ? describeOutcome([])
            : describeOutcome(applied, cause) + (await restoreForeignKeys(session, steps, applied));
          throw new SchemaError(`Could not ${change.description}: ${messageOf(cause)}\n${outcome}`, {
            cause,
          });
        }
      }
      await foreignKeys?.check();
      return changes;
    }),
  );
}

/** Refuses early and by name what the database would refuse halfway. */
async function checkRequiredColumns(session: SchemaSession, steps: readonly Step[]): Promise<void> {
  const { syntax } = schemaDialectOf(session.connection);
  const operations = steps.map(({ operation }) => operation);
  for (const { table, column, example } of ofKind(operations, 'clearValues')) {
    if (column.nullable) continue;
    throw new SchemaError(
      `Nothing was changed: rows of ${tableLabel(table)} hold ${quote(example)} in ${column.name}, which is required and no longer has that among its \`values\`. Give those rows another value first.`,
    );
  }
  for (const operation of ofKind(operations, 'addColumn', 'alterColumn').filter(lacksValues)) {
    const { table } = operation;
    const column = operation.kind === 'addColumn' ? operation.column : operation.to;
    const rename = ofKind(operations, 'renameColumn').find(
      (other) => tableKey(other.table) === tableKey(table) && other.to.name === column.name,
    );
    const filter =
      operation.kind === 'addColumn' ? '' : ` where ${syntax.id(rename?.from.name ?? column.name)} is null`;
    if ((await session.run(`select 1 from ${syntax.table(table)}${filter} limit 1`)).length === 0) continue;
    throw new SchemaError(
      `Nothing was changed: ${tableLabel(table)}.${column.name} is required, but existing rows have no value for it. Give its field a \`default\`, make it \`nullable\`, or fill it in a migration.`,
    );
  }
}
