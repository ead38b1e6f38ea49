import { AsyncResource } from 'node:async_hooks';
import { ConnectionError } from '../../errors';
import { messageOf } from '../../support/messages';
import type { MaybePromise } from '../../support/objects';
import { within } from '../../support/within';
import type { PoolOptions } from '../config/connection-options';
import type { Endpoint } from '../dialects/dialect';
import type { Session } from '../session';
import { warnIfOutdated } from './server-version';

interface Waiter {
  resolve(session: Session): void;
  reject(error: Error): void;
  readonly deadline: number;
}

/** How long a server has to answer a goodbye. */
const GOODBYE_MS = 1000;
/** How often a server at its connection limit is asked for one more. */
const LIMIT_RETRY_MS = 500;
/** How long after a failed attempt no spare connection is opened. */
const SPARE_RETRY_MS = 5000;
/** Lifetimes are cut by up to this share, so that connections that opened together do not close together. */
const LIFETIME_SPREAD = 0.1;

/**
 * One pool serves the three drivers: mysql2's has no acquire timeout, pg's hands out killed clients,
 * and on SQLite a pool of one is the queue in which callers wait their turn.
 */
export class Pool {
  readonly #max: number;
  readonly #sessions = new Set<Session>();
  /** The most recently used is last, so the spare ones at the front grow idle. */
  readonly #idle: Session[] = [];
  /** In use now, and not to be used again. */
  readonly #retired = new Set<Session>();
  readonly #waiters = new Set<Waiter>();
  /** A socket keeps the async context that opened it, and with that a request's entities. */
  readonly #open = AsyncResource.bind(() => this.endpoint.open().then((session) => this.#admit(session)));
  readonly #lifetimes = new Map<Session, NodeJS.Timeout>();
  readonly #sweeper: NodeJS.Timeout | undefined;
  #deadlineTimer: NodeJS.Timeout | undefined;
  /** Below `#max` after the server has refused a connection for its own limit. */
  #ceiling: number;
  #limitTimer: NodeJS.Timeout | undefined;
  #lastDiscardAt = -Infinity;
  #lastFailureAt = -Infinity;
  #versionChecked = false;
  #fewestIdle = 0;
  #opening = 0;
  #closing: Promise<void> | undefined;
  #onQuiet: (() => void) | undefined;
  #closed = false;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly options: Required<PoolOptions>,
  ) {
    this.#ceiling = this.#max = endpoint.singleSession ? 1 : options.max;
    if (!endpoint.singleSession)
      this.#sweeper = setInterval(() => this.#closeSpare(), options.idleTimeoutMs).unref();
  }

  get closing(): boolean {
    return this.#closing !== undefined;
  }

  /** Whether a session is free, which also means that nobody is waiting. */
  get hasIdle(): boolean {
    return this.#idle.length > 0;
  }

  /**
   * Opens a session that the caller could use but can do without, unless someone is waiting, the pool is full, or
   * `wanted` are already on their way. The promise settles when the attempt is over, and never rejects.
   */
  openSpare(wanted: number): Promise<void> | undefined {
    const backsOff = performance.now() - this.#lastFailureAt < SPARE_RETRY_MS;
    return this.#closing || this.#waiters.size > 0 || backsOff ? undefined : this.#grow(wanted);
  }

  acquire(): MaybePromise<Session> {
    if (this.#closing) throw this.#closedError();
    for (let session = this.#idle.pop(); session; session = this.#idle.pop()) {
      this.#fewestIdle = Math.min(this.#fewestIdle, this.#idle.length);
      session.keepProcessAlive?.(true);
      if (session.alive) return session;
      this.#discard(session);
    }
    return new Promise<Session>((resolve, reject) => {
      this.#waiters.add({ resolve, reject, deadline: performance.now() + this.options.acquireTimeoutMs });
      this.#watchDeadlines();
      void this.#grow();
    });
  }

  release(session: Session): void {
    if (
      !session.alive ||
      session.worn ||
      (session.inTransaction && !this.endpoint.singleSession) ||
      this.#closed ||
      (this.#retired.size > 0 && this.#retired.has(session))
    ) {
      this.#discard(session);
      void this.#grow();
    } else if (this.#waiters.size > 0) {
      this.#takeWaiter()?.resolve(session);
    } else {
      session.keepProcessAlive?.(false);
      this.#idle.push(session);
    }
    this.#onQuiet?.();
  }

  /** Closes a session now, or once it is released if it is in use. The only session of a database stays. */
  retire(session: Session): void {
    if (this.endpoint.singleSession) return;
    const place = this.#idle.indexOf(session);
    if (place < 0) return void this.#retired.add(session);
    this.#idle.splice(place, 1);
    this.#fewestIdle = Math.min(this.#fewestIdle, this.#idle.length);
    this.#discard(session);
  }

  /** Replaces every session, after a sign that the server's address now leads somewhere else. */
  renew(): void {
    if (this.endpoint.singleSession) return;
    this.closeIdle();
    for (const session of this.#sessions) this.#retired.add(session);
  }

  closeIdle(): void {
    if (this.endpoint.singleSession) return;
    for (const session of this.#idle.splice(0)) this.#discard(session);
    this.#fewestIdle = 0;
  }

  /** Refuses new callers, gives those already in the time of one acquire to finish, then ends them. */
  close(): Promise<void> {
    return (this.#closing ??= this.#drain());
  }

  async #drain(): Promise<void> {
    clearInterval(this.#sweeper);
    await within(
      new Promise<void>((resolve) => {
        this.#onQuiet = () => {
          if (this.#waiters.size + this.#opening === 0 && this.#idle.length === this.#sessions.size)
            resolve();
        };
        this.#onQuiet();
      }),
      this.options.acquireTimeoutMs,
    );
    this.#closed = true;
    for (const timer of [this.#limitTimer, ...this.#lifetimes.values()]) clearTimeout(timer);
    while (this.#waiters.size > 0) this.#takeWaiter()?.reject(this.#closedError());
    await Promise.all(this.#idle.splice(0).map(dismiss));
    for (const session of this.#sessions) session.destroy();
  }

  #grow(wanted = this.#waiters.size): Promise<void> | undefined {
    if (this.#opening >= wanted || this.#sessions.size + this.#opening >= this.#ceiling) return undefined;
    this.#opening++;
    const latestDeadline = performance.now() + this.options.acquireTimeoutMs;
    return this.#open().then(
      (session) => {
        this.#opening--;
        this.#sessions.add(session);
        this.release(session);
        if (this.#ceiling < this.#max && !this.#limitTimer) this.#raiseCeiling();
      },
      (cause: unknown) => {
        this.#opening--;
        this.#lastFailureAt = performance.now();
        if (this.endpoint.isConnectionLimit?.(cause) && this.#holdsConnections()) return this.#lowerCeiling();
        // A caller who came after this attempt began gets one of its own: the server may be back.
        const [first] = this.#waiters;
        if (first && first.deadline <= latestDeadline) this.#takeWaiter()?.reject(this.#unreachable(cause));
        void this.#grow();
        this.#onQuiet?.();
      },
    );
  }

  #admit(session: Session): Session {
    if (!this.#versionChecked) warnIfOutdated(this.endpoint.label, session);
    this.#versionChecked = true;
    const { maxLifetimeMs } = this.options;
    if (maxLifetimeMs !== Infinity && !this.endpoint.singleSession) {
      const lifetimeMs = maxLifetimeMs * (1 - Math.random() * LIFETIME_SPREAD);
      this.#lifetimes.set(session, setTimeout(() => this.retire(session), lifetimeMs).unref());
    }
    return session;
  }

  /** Whether a caller has a connection to wait for. The server may still be counting one that has just been closed. */
  #holdsConnections(): boolean {
    return this.#sessions.size + this.#opening > 0 || performance.now() - this.#lastDiscardAt < GOODBYE_MS;
  }

  #lowerCeiling(): void {
    this.#ceiling = this.#sessions.size + this.#opening;
    this.#limitTimer ??= setTimeout(() => {
      this.#limitTimer = undefined;
      this.#raiseCeiling();
    }, LIMIT_RETRY_MS).unref();
    this.#onQuiet?.();
  }

  #raiseCeiling(): void {
    this.#ceiling = Math.min(this.#max, this.#ceiling + 1);
    void this.#grow();
  }

  #takeWaiter(): Waiter | undefined {
    const [first] = this.#waiters;
    this.#waiters.delete(first);
    if (this.#waiters.size === 0) {
      clearTimeout(this.#deadlineTimer);
      this.#deadlineTimer = undefined;
    }
    return first;
  }

  /** Waiters expire in the order they came, so one timer serves them all. */
  #watchDeadlines(): void {
    const [first] = this.#waiters;
    if (!first || this.#deadlineTimer) return;
    this.#deadlineTimer = setTimeout(
      () => {
        this.#deadlineTimer = undefined;
        for (const waiter of this.#waiters) {
          if (waiter.deadline > performance.now()) break;
          this.#takeWaiter()?.reject(this.#timedOut());
        }
        this.#watchDeadlines();
        this.#onQuiet?.();
      },
      Math.ceil(first.deadline - performance.now()),
    );
  }

  #closeSpare(): void {
    for (const session of this.#idle.splice(0, this.#fewestIdle)) this.#discard(session);
    this.#fewestIdle = this.#idle.length;
  }

  #discard(session: Session): void {
    this.#sessions.delete(session);
    this.#retired.delete(session);
    clearTimeout(this.#lifetimes.get(session));
    this.#lifetimes.delete(session);
    this.#lastDiscardAt = performance.now();
    void dismiss(session);
  }

  #closedError(): ConnectionError {
    return new ConnectionError(
      `The connection to ${this.endpoint.label} is closed. Finish all work before orm.close().`,
    );
  }

  #timedOut(): ConnectionError {
    const { label, singleSession } = this.endpoint;
    const reason = singleSession
      ? 'A transaction holds its one connection; that transaction may be waiting for work that runs outside it.'
      : this.#limitTimer
        ? `The server allows no more than the ${this.#sessions.size} in use. Raise its connection limit, or keep transactions shorter.`
        : this.#sessions.size < this.#max
          ? 'The server does not answer.'
          : `All ${this.#max} are in use. Raise \`pool.max\`, or keep transactions shorter.`;
    return new ConnectionError(
      `No connection to ${label} came free in ${this.options.acquireTimeoutMs} ms. ${reason}`,
    );
  }

  #unreachable(cause: unknown): ConnectionError {
    const { label, secret } = this.endpoint;
    const reason = messageOf(cause) || String((cause as { code?: unknown }).code);
    const message = `Could not connect to ${label}: ${reason}`;
    if (!secret || !message.includes(secret)) return new ConnectionError(message, { cause });
    return new ConnectionError(message.replaceAll(secret, '***'));
  }
}

/** A server that has gone silent would keep the socket open, and with it the process. */
async function dismiss(session: Session): Promise<void> {
  if (session.alive) await within(session.close(), GOODBYE_MS).catch(() => undefined);
  session.destroy();
}
