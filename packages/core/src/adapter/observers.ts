import { tracingChannel } from 'node:diagnostics_channel';
import { DefinitionError } from '../errors';
import { isThenable } from '../support/objects';
import { messageOf } from '../support/messages';
import { warn } from '../support/warn';

/** One statement that was sent, BEGIN and COMMIT included. */
export interface QueryEvent {
  /** The statement, with placeholders for its values. */
  readonly sql: string;
  /** The bound values, which may be your users' data. */
  readonly parameters: readonly unknown[];
  /** How long the statement ran, without the wait for a connection. */
  readonly durationMs: number;
  /** The connection's name: `default`, or a key of `connections`. */
  readonly connection: string;
  /** Whether a replica ran it, rather than the primary. */
  readonly replica: boolean;
  /** Set if the statement failed. */
  readonly error?: Error;
}

export type QueryListener = (event: QueryEvent) => unknown;

export const queryChannel = tracingChannel('holloway.query');
export const transactionChannel = tracingChannel('holloway.transaction');

export function isTraced({ start, asyncStart, asyncEnd, end, error }: typeof queryChannel): boolean {
  return (
    start.hasSubscribers ||
    asyncEnd.hasSubscribers ||
    asyncStart.hasSubscribers ||
    end.hasSubscribers ||
    error.hasSubscribers
  );
}

export class QueryObservers {
  #listeners: readonly { readonly listener: QueryListener }[] = [];

  get active(): boolean {
    return this.#listeners.length > 0;
  }

  add(listener: QueryListener): () => void {
    if (typeof listener !== 'function') throw new DefinitionError('onQuery takes a function.');
    const entry = { listener };
    this.#listeners = [...this.#listeners, entry];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== entry);
    };
  }

  /** A faulty logger must not make a statement that ran look as if it failed. */
  notify(event: QueryEvent): void {
    const report = (error: unknown): void =>
      warn('HOLLOWAY_LISTENER_FAILED', `An onQuery listener threw: ${messageOf(error)}`);
    for (const { listener } of this.#listeners) {
      try {
        const result = listener(event);
        if (isThenable(result)) result.then(undefined, report);
      } catch (error) {
        report(error);
      }
    }
  }
}
