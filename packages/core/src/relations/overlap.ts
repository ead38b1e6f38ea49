import type { Connection, Route } from '../adapter/connection';
import type { MaybePromise } from '../support/objects';

/** Work that needs one connection while it runs. */
interface Turn {
  readonly connection: Connection;
  readonly route: Route;
  start(): void;
  reject(error: unknown): void;
}

/**
 * Runs the statements of one call side by side. The call may always use one connection of a database, and waits
 * for that like any caller. It takes more only while they lie idle, so it never makes a busy pool's queue longer.
 */
export class Overlap {
  readonly #running = new Map<Connection, number>();
  #queue: Turn[] = [];
  #failure: { readonly error: unknown } | undefined;

  /** Starts all items at once. After a failure nothing more is sent, and it rejects when the rest have ended. */
  async all<Item, Result>(
    items: readonly Item[],
    start: (item: Item) => MaybePromise<Result>,
  ): Promise<Result[]> {
    const stop = (error: unknown): void => this.#stop(error);
    const pending = items.map((item) => {
      try {
        const result = this.#failure ? undefined : start(item);
        return result instanceof Promise ? result.catch(stop) : result;
      } catch (error) {
        return stop(error);
      }
    });
    const results = await Promise.all(pending);
    if (this.#failure) throw this.#failure.error;
    return results as Result[];
  }

  /** Runs `work`, which must not ask for a turn itself, as soon as there is a connection for it. */
  inTurn<Result>(connection: Connection, route: Route, work: () => MaybePromise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const start = async (): Promise<void> => {
        this.#count(connection, 1);
        try {
          resolve(await work());
        } catch (error) {
          this.#failure ??= { error };
          reject(error);
        }
        this.#count(connection, -1);
        this.#advance();
      };
      this.#queue.push({ connection, route, start, reject });
      this.#advance();
    });
  }

  #advance(): void {
    const turns = this.#queue;
    if (turns.length === 0) return;
    this.#queue = [];
    for (const turn of turns) {
      if (this.#failure) turn.reject(this.#failure.error);
      else if (this.#mayStart(turn)) turn.start();
      else this.#queue.push(turn);
    }
  }

  #mayStart({ connection, route }: Turn): boolean {
    if (!this.#running.get(connection)) return true;
    if (!connection.overlapsReads(route)) return false;
    const pool = connection.serverOf(route)?.pool;
    // It is the first to go to a replica, so it needs no second connection there.
    if (!pool || pool.hasIdle) return true;
    // Opening takes several round trips, so the turn goes to whichever comes first: the new connection or the call's own.
    const wanted = 1 + this.#queue.filter((turn) => turn.connection === connection).length;
    void pool.openSpare(wanted)?.then(() => this.#advance());
    return false;
  }

  #count(connection: Connection, change: number): void {
    this.#running.set(connection, (this.#running.get(connection) ?? 0) + change);
  }

  #stop(error: unknown): void {
    this.#failure ??= { error };
    this.#advance();
  }
}
