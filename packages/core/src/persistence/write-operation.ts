import { currentTransaction } from '../adapter/ambient';
import type { Route } from '../adapter/connection';
import { runImplicitTransaction } from '../adapter/transactions/run-transaction';
import type { StatementResult } from '../adapter/session';
import type { Transaction } from '../adapter/transactions/transaction';
import { currentIdentityMap, Journal } from '../entities/tracking/journal';
import { ReadOnlyError } from '../errors';
import type { PersistenceEvent } from '../model/events';
import type { Model } from '../model/model';
import { type EventDetails, notify } from '../model/notify';
import type { BoundStatement } from '../sql/statement-cache';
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
    model: Model,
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

export function executeWrite(
  model: Model,
  { statement, parameters }: BoundStatement,
  route: Route,
): MaybePromise<StatementResult> {
  const result = model.connection.execute(statement, parameters, route);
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
