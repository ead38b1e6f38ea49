import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import type { Connection } from './connection';
import { checkListenerDepth } from './listener-depth';
import type { Transaction } from './transactions/transaction';

/** One request or job of one registry. */
export interface WorkContext {
  readonly owner: object;
  /** The connections whose reads must now go to the primary. */
  readonly written: Set<Connection>;
  /** Entities by their root model and key. */
  readonly identityMap: Map<object, Map<unknown, object>> | undefined;
}

/** What surrounds the running code, innermost last. */
interface Surroundings {
  readonly transactions: readonly Transaction[];
  readonly contexts: readonly WorkContext[];
  /** The `loaded` listeners that the code was called from. The depth is 0 once they have returned. */
  readonly listeners?: { depth: number };
}

// One storage for all registries, because each one in use slows every promise of the process.
const storage = new AsyncLocalStorage<Surroundings>();
const NOTHING: Surroundings = { transactions: [], contexts: [] };

function surroundings(): Surroundings {
  return storage.getStore() ?? NOTHING;
}

/** A finished transaction is still found, so that it can refuse work that outlived it. */
export function currentTransaction(connection: Connection): Transaction | undefined {
  const { transactions } = surroundings();
  if (transactions.length === 0) return undefined;
  return transactions.findLast((candidate) => candidate.connection === connection && !candidate.dissolved);
}

export function transactionsOf(owner: object): Transaction[] {
  return surroundings().transactions.filter(
    ({ connection, dissolved }) => connection.owner === owner && !dissolved,
  );
}

export function insideTransaction<Result>(transaction: Transaction, work: () => Result): Result {
  const { transactions, contexts, listeners } = surroundings();
  return storage.run({ transactions: [...transactions, transaction], contexts, listeners }, work);
}

export function outsideTransactions<Result>(owner: object, work: () => Result): Result {
  const { transactions, contexts, listeners } = surroundings();
  if (transactions.length === 0) return work();
  const others = transactions.filter(({ connection }) => connection.owner !== owner);
  return storage.run({ transactions: others, contexts, listeners }, work);
}

/** Returns a function that runs work in the async context of now, but in its own caller's transactions and ORM contexts. */
export function captureRequest(): <Result>(work: () => Result) => Result {
  const request = new AsyncResource('HollowayRequest');
  return (work) => {
    const current = storage.getStore();
    return request.runInAsyncScope(() =>
      storage.getStore() === current ? work() : storage.run(current ?? NOTHING, work),
    );
  };
}

export function currentContext(owner: object): WorkContext | undefined {
  const { contexts } = surroundings();
  return contexts.length === 0 ? undefined : contexts.findLast((context) => context.owner === owner);
}

export function insideContext<Result>(context: WorkContext, work: () => Result): Result {
  const { transactions, contexts, listeners } = surroundings();
  return storage.run({ transactions, contexts: [...contexts, context], listeners }, work);
}

/** Runs the listeners of a read. Those of a write are counted by its transaction. */
export async function insideListeners(work: () => Promise<void>): Promise<void> {
  const { transactions, contexts, listeners: outer } = surroundings();
  const listeners = { depth: (outer?.depth ?? 0) + 1 };
  checkListenerDepth(listeners.depth);
  try {
    await storage.run({ transactions, contexts, listeners }, work);
  } finally {
    listeners.depth = 0;
  }
}
