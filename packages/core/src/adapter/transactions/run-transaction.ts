import { setTimeout as delay } from 'node:timers/promises';
import { AfterCommitError, DeadlockError, SerializationError, TransactionError } from '../../errors';
import { messageOf, quote, suggest } from '../../support/messages';
import type { MaybePromise } from '../../support/objects';
import { currentTransaction, insideTransaction, outsideTransactions, transactionsOf } from '../ambient';
import type { Connection } from '../connection';
import type { IsolationLevel } from '../dialects/dialect';
import { checkListenerDepth } from '../listener-depth';
import { isTraced, transactionChannel } from '../observers';
import { Transaction } from './transaction';
import type { SessionSource } from './transaction-link';

/** What `orm.transaction` and `@Transactional` take. */
export interface TransactionOptions {
  /** SQLite's transactions are always serializable. */
  readonly isolation?: IsolationLevel;
  /** A write inside it throws `ReadOnlyError`. */
  readonly readOnly?: boolean;
  /** How many more times to run the callback after a deadlock or a serialization failure. Only the outermost does. */
  readonly retries?: number;
  /** One of the `connections` given to `connect`. */
  readonly connection?: string;
}

const ISOLATION_LEVELS: readonly IsolationLevel[] = [
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
];
const FIRST_BACKOFF_MS = 10;
const LONGEST_BACKOFF_MS = 1000;

/** Runs the user's callback in a transaction, or in a savepoint of the ambient one unless it has a `source` of its own. */
export async function runTransaction<Result>(
  connection: Connection,
  work: () => MaybePromise<Result>,
  { isolation, readOnly, retries = 0 }: TransactionOptions,
  source?: SessionSource,
): Promise<Result> {
  let parent = source ? undefined : currentTransaction(connection);
  if (parent?.closing) parent = await onceClosed(connection);
  checkSettings(work, isolation, retries, parent);
  const attempts = retries > 0 && !parent ? {} : undefined;
  for (let attempt = 0; ; attempt++) {
    const transaction = new Transaction(connection, parent, { isolation, readOnly, attempts, source });
    let outcome: Outcome<Result>;
    try {
      outcome = await traced(transaction, attempt, async () => {
        await transaction.begin();
        return insideTransaction(transaction, work);
      });
    } catch (error) {
      if (parent || attempt >= retries || !(isConflict(error) || isConflict(transaction.failure)))
        throw error;
      // Full jitter keeps the two sides of a conflict from meeting again.
      await delay(Math.random() * Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** attempt));
      continue;
    }
    await runAfterCommit(connection.owner, outcome.due);
    return outcome.result;
  }
}

/** Makes one write of the ORM all or nothing. It is made ambient only if user code runs in it, as that slows promises. */
export async function runImplicitTransaction<Result>(
  connection: Connection,
  ambient: boolean,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  let parent = currentTransaction(connection);
  if (parent?.closing) parent = await onceClosed(connection);
  const transaction = new Transaction(connection, parent, { implicit: true });
  if (ambient) checkListenerDepth(transaction.nestedWrites);
  const outcome = traced(transaction, 0, () =>
    ambient ? insideTransaction(transaction, () => work(transaction)) : work(transaction),
  );
  const siblings = parent?.implicit ? (parent.unfinished ??= new Set()).add(outcome) : undefined;
  const { result, due } = await (siblings ? outcome.finally(() => siblings.delete(outcome)) : outcome);
  if (due.length > 0) await runAfterCommit(connection.owner, due);
  return result;
}

/** Defers the callback to the end of the innermost transaction, or runs it now. */
export function afterCommit(owner: object, callback: () => unknown): unknown {
  const innermost = transactionsOf(owner).findLast((transaction) => !transaction.durable);
  return innermost ? innermost.onCommit(callback) : outsideTransactions(owner, callback);
}

/** Work that comes too late to join an implicit level goes to the level around it, once that one has ended. */
async function onceClosed(connection: Connection): Promise<Transaction | undefined> {
  for (;;) {
    const transaction = currentTransaction(connection);
    if (!transaction?.closing) return transaction;
    await transaction.closing.catch(() => undefined);
  }
}

interface Outcome<Result> {
  readonly result: Result;
  readonly due: (() => unknown)[];
}

function traced<Result>(
  transaction: Transaction,
  attempt: number,
  work: () => Promise<Result>,
): Promise<Outcome<Result>> {
  if (!isTraced(transactionChannel)) return complete(transaction, work);
  const { connection, isolation, readOnly, implicit, parent } = transaction;
  const message = {
    connection: connection.name,
    isolation,
    readOnly,
    implicit,
    nested: parent !== undefined,
    attempt,
  };
  let outcome: Outcome<Result>;
  const finished = transactionChannel.tracePromise(async () => {
    outcome = await complete(transaction, work);
  }, message) as unknown as Promise<void>;
  return finished.then(() => outcome);
}

async function complete<Result>(
  transaction: Transaction,
  work: () => Promise<Result>,
): Promise<Outcome<Result>> {
  try {
    const result = await work();
    while (transaction.unfinished?.size) await Promise.allSettled(transaction.unfinished);
    const committing = transaction.commit();
    if (transaction.implicit) transaction.closing = committing;
    return { result, due: await committing };
  } catch (error) {
    transaction.closing = undefined;
    await transaction.rollback();
    throw error;
  }
}

/** Each goes through `afterCommit` again, since a transaction on another connection may still surround this one. */
async function runAfterCommit(owner: object, callbacks: readonly (() => unknown)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const callback of callbacks) {
    try {
      await afterCommit(owner, callback);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return;
  throw new AfterCommitError(
    `The transaction committed, but an afterCommit callback threw: ${messageOf(errors[0])}`,
    {
      cause: errors.length === 1 ? errors[0] : new AggregateError(errors),
    },
  );
}

function isConflict(error: unknown): boolean {
  return error instanceof DeadlockError || error instanceof SerializationError;
}

function checkSettings(
  work: unknown,
  isolation: IsolationLevel | undefined,
  retries: number,
  parent: Transaction | undefined,
): void {
  if (typeof work !== 'function')
    throw new TransactionError('orm.transaction takes a function, and then its options.');
  if (!Number.isInteger(retries) || retries < 0)
    throw new TransactionError('`retries` must be a whole number, 0 or more.');
  if (isolation === undefined) return;
  if (!ISOLATION_LEVELS.includes(isolation)) {
    throw new TransactionError(
      `${quote(isolation)} is not an isolation level. ${suggest(isolation, ISOLATION_LEVELS)}`,
    );
  }
  if (parent && parent.isolation !== isolation) {
    throw new TransactionError(
      'A nested transaction cannot change the isolation level. Set it on the outermost one.',
    );
  }
}
