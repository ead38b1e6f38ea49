import { currentTransaction } from '../adapter/ambient';
import type { Route } from '../adapter/connection';
import type { TableKind } from '../adapter/dialects/dialect';
import type { Statement, StatementResult } from '../adapter/session';
import { runImplicitTransaction } from '../adapter/transactions/run-transaction';
import { Transaction } from '../adapter/transactions/transaction';
import { currentIdentityMap, Journal } from '../entities/tracking/journal';
import { ReadOnlyError } from '../errors';
import type { PersistenceEvent } from '../model/events';
import type { Model } from '../model/model';
import { type EventDetails, notify } from '../model/notify';
import type { BoundStatement } from '../sql/statement-cache';
import { memoize } from '../support/memoize';
import type { MaybePromise } from '../support/objects';
import { withViolatedColumn } from './rows/unique-keys';

/** Carries a listener's `false` out through the transaction, so that all the work before it is undone. */
export class Veto extends Error {}

/** How much a write needs around it. */
export type Guard =
  /** One statement, which is all or nothing by itself. */
  | 'none'
  | 'transaction'
  /** A transaction that user code, such as a listener, must be able to join. */
  | 'ambient';

/** One call that writes: its statements, and its changes to entities, stand or fall together. */
export class WriteOperation extends Journal {
  readonly route: Route;

  constructor(
    private readonly model: Model,
    readonly withoutGlobalScopes: boolean,
    transaction: Transaction | undefined,
    onRollback: (undo: () => void) => void,
  ) {
    super(onRollback, currentIdentityMap(model));
    this.route = { primary: true, transaction };
  }

  execute(model: Model, bound: BoundStatement): MaybePromise<StatementResult> {
    return executeWrite(model, bound, this.route);
  }

  /** Runs a part that needs several statements, in a transaction of its own if the operation was begun without one. */
  atomically<Result>(work: (operation: WriteOperation) => Promise<Result>): Promise<Result> {
    if (this.route.transaction) return work(this);
    // The undos stay with this operation, which may yet fail.
    return runImplicitTransaction(this.model.connection, false, (transaction) =>
      work(new WriteOperation(this.model, this.withoutGlobalScopes, transaction, this.onRollback)),
    );
  }

  /** Runs statements in a savepoint, which is rolled back unless `work` resolves to `true`. */
  async tentatively(work: (operation: WriteOperation) => Promise<boolean>): Promise<boolean> {
    const { model, withoutGlobalScopes, onRollback } = this;
    const savepoint = new Transaction(model.connection, this.route.transaction, { implicit: true });
    try {
      if (await work(new WriteOperation(model, withoutGlobalScopes, savepoint, onRollback))) {
        await savepoint.commit();
        return true;
      }
    } catch (error) {
      await savepoint.rollback();
      throw error;
    }
    await savepoint.rollback();
    return false;
  }

  async fire(
    model: Model,
    event: PersistenceEvent,
    entity: object,
    details: () => EventDetails,
  ): Promise<void> {
    const { withoutGlobalScopes } = this;
    if (await notify(model, event, entity, () => ({ withoutGlobalScopes, ...details() }))) return;
    throw new Veto(
      `A listener of "${event}" vetoed the write of this ${model.name}, so nothing was written.`,
    );
  }
}

export function tableKindOf({ connection, table }: Model): TableKind {
  return connection.dialect.writes.tableKind?.(table) ?? 'table';
}

/** A view's triggers do its writing, so the statement reports no row unless it returns them. */
const countingRows = memoize((statement: Statement): Statement => ({
  ...statement,
  sql: `${statement.sql} returning 1`,
}));

export function executeWrite(
  model: Model,
  { statement, parameters }: BoundStatement,
  route: Route,
): MaybePromise<StatementResult> {
  const counted = statement.writes && tableKindOf(model) === 'view' ? countingRows(statement) : statement;
  const result = model.connection.execute(counted, parameters, route);
  return result instanceof Promise
    ? result.catch((error) => Promise.reject(withViolatedColumn(model, error)))
    : result;
}

export function checkWritable(model: Model): void {
  if (model.definition.readOnly)
    throw new ReadOnlyError(`${model.name} is read-only. Remove \`readOnly\` from its mapper to write it.`);
}

export async function runWrite<Result>(
  model: Model,
  guard: Guard,
  withoutGlobalScopes: boolean,
  work: (operation: WriteOperation) => Promise<Result>,
): Promise<Result> {
  const { connection } = model;
  if (guard !== 'none') {
    return runImplicitTransaction(connection, guard === 'ambient', (transaction) =>
      work(
        new WriteOperation(model, withoutGlobalScopes, transaction, (undo) => transaction.onRollback(undo)),
      ),
    );
  }
  const surrounding = currentTransaction(connection);
  surrounding?.checkUsable();
  const undos: (() => void)[] = [];
  const undoAll = (): void => {
    while (undos.length > 0) undos.pop()?.();
  };
  try {
    const result = await work(
      new WriteOperation(model, withoutGlobalScopes, undefined, (undo) => undos.push(undo)),
    );
    surrounding?.onRollback(undoAll);
    return result;
  } catch (error) {
    undoAll();
    throw error;
  }
}
