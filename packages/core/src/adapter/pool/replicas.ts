import { ConnectionError, QueryTimeoutError } from '../../errors';
import { warn } from '../../support/warn';
import type { Server } from './server';
import { TimedOut } from './watchdog';

/** Spreads reads over the replicas in turn, passing over one that failed until it takes a connection again. */
export class Replicas {
  /** When each dead replica is next tried. */
  readonly #dead = new Map<Server, number>();
  #turn = 0;

  constructor(
    readonly servers: readonly Server[],
    private readonly retryMs: number,
  ) {}

  /** Tries each live replica, and then the primary. */
  async read<Result>(
    primary: Server,
    attempt: (server: Server) => Result | Promise<Result>,
  ): Promise<Result> {
    const live = this.#dead.size === 0 ? this.servers : this.#survivors();
    const first = this.#turn++;
    for (let offset = 0; offset < live.length; offset++) {
      const server = live[(first + offset) % live.length];
      try {
        return await attempt(server);
      } catch (error) {
        if (error instanceof ConnectionError || wentUnanswered(error)) this.#passOver(server, error);
        // A read that timed out has had the time that its caller allowed.
        if (!(error instanceof ConnectionError)) throw error;
      }
    }
    return attempt(primary);
  }

  #survivors(): Server[] {
    for (const [server, retryAt] of this.#dead) if (retryAt <= performance.now()) void this.#probe(server);
    return this.servers.filter((server) => !this.#dead.has(server));
  }

  /** No read waits for this, because a host that is down can take the whole connect timeout to fail. */
  async #probe(server: Server): Promise<void> {
    this.#dead.set(server, Infinity);
    try {
      server.pool.release(await server.pool.acquire());
      this.#dead.delete(server);
    } catch {
      this.#dead.set(server, performance.now() + this.retryMs);
    }
  }

  /** Reads still succeed, so without the warning a wrong replica URL would never be noticed. */
  #passOver(server: Server, error: Error): void {
    if (this.#dead.has(server) || server.pool.closing) return;
    this.#dead.set(server, performance.now() + this.retryMs);
    warn(
      'HOLLOWAY_REPLICA_DOWN',
      `Reads are skipping the replica ${server.endpoint.label}. ${error.message}`,
    );
  }
}

function wentUnanswered(error: unknown): error is QueryTimeoutError {
  return error instanceof QueryTimeoutError && error.cause instanceof TimedOut && error.cause.silent;
}
