import type { MaybePromise } from '../../support/objects';
import type { StatementResult } from '../session';
import type { Replicas } from './replicas';
import type { Server } from './server';

type Read = (server: Server) => MaybePromise<StatementResult>;

/** The one server that all reads of a call go to. The first read chooses it, and moves on if a replica is down. */
export class ServerChoice {
  /** Until the first read has its answer, the one that it is trying. */
  server: Server;
  #firstRead: Promise<StatementResult> | undefined;
  #settled = false;

  constructor(
    private readonly primary: Server,
    private readonly replicas: Replicas,
  ) {
    this.server = primary;
  }

  read(read: Read): MaybePromise<StatementResult> {
    if (this.#settled) return read(this.server);
    if (this.#firstRead) return this.#beside(this.#firstRead, read);
    return (this.#firstRead = this.replicas.read(this.primary, async (server) => {
      const result = await read((this.server = server));
      this.#settled = true;
      this.#firstRead = undefined;
      return result;
    }));
  }

  /** Goes where the first read is going, without waiting for it. If that one has had to move, this is repeated there. */
  async #beside(firstRead: Promise<StatementResult>, read: Read): Promise<StatementResult> {
    const { server } = this;
    const own = (async () => read(server))();
    await Promise.allSettled([own, firstRead]);
    await firstRead;
    return this.server === server ? own : read(this.server);
  }
}
