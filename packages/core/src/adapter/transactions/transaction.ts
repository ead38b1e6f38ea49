import { ReadOnlyError, TransactionError } from '../../errors';
import { messageOf } from '../../support/messages';
import type { MaybePromise } from '../../support/objects';
import type { Connection } from '../connection';
import type { IsolationLevel } from '../dialects/dialect';
import { control, type Statement, type StatementResult } from '../session';
import { type SessionSource, TransactionLink } from './transaction-link';
import { TurnLock } from './turn-lock';

export interface TransactionSettings {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
  /** Opened by the ORM around one write, not by the user. */
  readonly implicit?: boolean;
  /** Present if the callback may be run again: one object for all of its attempts. */
  readonly attempts?: object;
  readonly source?: SessionSource;
}

/** A step to take when its level is undone, or when the whole transaction has committed. */
interface Entry {
  readonly level: Transaction;
  readonly undo?: () => void;
  readonly afterCommit?: () => unknown;
}

const COMMIT = control('commit');

/**
 * A transaction, or a savepoint in one. It sends nothing until its first statement. Savepoints can only
 * nest, so an open one holds its parent's lock, and siblings and the parent's own statements wait.
 */
export class Transaction {
  readonly isolation: IsolationLevel | undefined;
  readonly readOnly: boolean;
  readonly implicit: boolean;
  readonly attempts: object | undefined;
  /** How many implicit levels lie around it, itself included: writes that listeners made inside one another. */
  readonly nestedWrites: number;
  /** In an implicit level: the writes that began inside it and have not ended, as when a listener does not await one. */
  unfinished: Set<Promise<unknown>> | undefined;
  /** In an implicit level: its commit, while that runs. */
  closing: Promise<unknown> | undefined;
  readonly #link: TransactionLink;
  readonly #lock: TurnLock;
  /** Shared by all levels, so that undoing runs in the exact reverse of doing. */
  readonly #log: (Entry | undefined)[];
  readonly #logStart: number;
  readonly #depth: number;
  #state: 'open' | 'committed' | 'rolled back' = 'open';
  #beginning: Promise<void> | undefined;
  #begun = false;
  #failedWith: unknown;

  constructor(
    readonly connection: Connection,
    readonly parent: Transaction | undefined,
    settings: TransactionSettings,
  ) {
    this.isolation = parent ? parent.isolation : settings.isolation;
    this.readOnly = parent?.readOnly === true || settings.readOnly === true;
    this.implicit = settings.implicit === true;
    this.attempts = settings.attempts;
    this.nestedWrites = (parent?.nestedWrites ?? 0) + Number(this.implicit);
    this.#link = parent ? parent.#link : new TransactionLink(connection.primary, settings.source);
    this.#log = parent ? parent.#log : [];
    this.#logStart = this.#log.length;
    this.#depth = parent ? parent.#depth + 1 : 0;
    this.#lock = new TurnLock(connection.pool.acquireTimeoutMs, () => this.#stalled());
  }

  /** The user never asked for an implicit level, so work that outlives one carries on without it. */
  get dissolved(): boolean {
    return this.implicit && this.#state === 'committed';
  }

  /** The database error that made this level unusable, even if the caller swallowed it. */
  get failure(): unknown {
    return this.#failedWith ?? this.#link.endedBy;
  }

  execute(
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs?: number,
  ): MaybePromise<StatementResult> {
    this.checkUsable();
    if (statement.writes && this.readOnly) {
      throw new ReadOnlyError('This transaction is read-only. Open it without `readOnly` to write in it.');
    }
    if (!this.#begun || !this.#lock.tryAcquire())
      return this.#executeInTurn(statement, parameters, timeoutMs);
    return this.#runAndUnlock(statement, parameters, timeoutMs);
  }

  onRollback(undo: () => void): void {
    if (this.#isUndone()) undo();
    else this.#log.push({ level: this, undo });
  }

  onCommit(afterCommit: () => unknown): void {
    if (!this.#isUndone()) this.#log.push({ level: this, afterCommit });
  }

  /** Whether it is too late for `onCommit`, because the outermost level has already committed. */
  get durable(): boolean {
    return this.parent ? this.#state !== 'rolled back' && this.parent.durable : this.#state === 'committed';
  }

  checkUsable(): void {
    if (this.#state !== 'open') {
      throw new TransactionError(
        `This transaction has already ${this.#state}. Await all of its work inside its callback, or move background work to orm.outsideTransaction.`,
      );
    }
    this.parent?.checkUsable();
    if (this.failure !== undefined) {
      throw new TransactionError(
        `The database has ended this transaction, because: ${messageOf(this.failure)} To recover from an error, catch it outside a nested orm.transaction.`,
        { cause: this.failure },
      );
    }
  }

  async begin(): Promise<void> {
    if (this.#begun) return;
    await (this.#beginning ??= this.#sendBegin().finally(() => (this.#beginning = undefined)));
    this.checkUsable();
  }

  /** Resolves to the callbacks that are now due. If it rejects, the caller must roll back. */
  async commit(): Promise<(() => unknown)[]> {
    await this.#lock.acquire();
    try {
      this.checkUsable();
      if (this.#begun) await this.#link.run(this.parent ? this.#savepoint('release savepoint') : COMMIT, []);
      if (this.#isUndone()) this.checkUsable();
      this.#state = 'committed';
    } finally {
      this.#lock.release();
    }
    await this.#leave();
    if (this.parent) return [];
    const due: (() => unknown)[] = [];
    for (const entry of this.#log.splice(0)) if (entry?.afterCommit) due.push(entry.afterCommit);
    return due;
  }

  /** Never rejects. From its first moment this level and those inside it refuse work. */
  async rollback(): Promise<void> {
    this.#state = 'rolled back';
    await this.#beginning?.catch(() => undefined);
    if (this.#begun) await this.#link.settle();
    if (this.#begun && this.parent) await this.#rollBackSavepoint(this.parent);
    this.#undo();
    await this.#leave();
  }

  async #executeInTurn(
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs?: number,
  ): Promise<StatementResult> {
    await this.#lock.acquire();
    if (this.dissolved) {
      this.#lock.release();
      return this.connection.execute(statement, parameters, { primary: true, timeoutMs });
    }
    try {
      await this.begin();
      this.checkUsable();
    } catch (error) {
      this.#lock.release();
      throw error;
    }
    return this.#runAndUnlock(statement, parameters, timeoutMs);
  }

  #runAndUnlock(
    statement: Statement,
    parameters: readonly unknown[],
    timeoutMs?: number,
  ): MaybePromise<StatementResult> {
    const succeed = (result: StatementResult): StatementResult => {
      this.#lock.release();
      return result;
    };
    const fail = (error: unknown): never => {
      if (this.connection.dialect.errorsAbortTransaction) this.#failedWith ??= error;
      this.#lock.release();
      throw error;
    };
    let result: MaybePromise<StatementResult>;
    try {
      result = this.#link.run(statement, parameters, timeoutMs);
    } catch (error) {
      return fail(error);
    }
    return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
  }

  async #sendBegin(): Promise<void> {
    const { parent, connection } = this;
    this.checkUsable();
    if (!parent) {
      await this.#link.begin(connection.dialect.begin(this.isolation, this.readOnly), connection.pool.max);
    } else {
      await parent.#lock.acquire();
      try {
        await parent.begin();
        this.checkUsable();
        await this.#link.run(this.#savepoint('savepoint'), []);
      } catch (error) {
        parent.#lock.release();
        throw error;
      }
    }
    this.#begun = true;
  }

  async #rollBackSavepoint(parent: Transaction): Promise<void> {
    try {
      for (const verb of ['rollback to savepoint', 'release savepoint']) {
        if (parent.#isUndone() || this.#link.endedBy !== undefined) return;
        await this.#link.run(this.#savepoint(verb), []);
      }
    } catch (error) {
      this.#link.endedBy ??= error;
    }
  }

  async #leave(): Promise<void> {
    if (!this.#begun) return;
    this.#begun = false;
    if (this.parent) this.parent.#lock.release();
    else await this.#link.end();
  }

  #undo(): void {
    for (let index = this.#log.length - 1; index >= this.#logStart; index--) {
      const entry = this.#log[index];
      if (!entry || !entry.level.#isUndone()) continue;
      this.#log[index] = undefined;
      entry.undo?.();
    }
  }

  #isUndone(): boolean {
    return this.#state === 'rolled back' || (this.parent !== undefined && this.parent.#isUndone());
  }

  #savepoint(verb: string): Statement {
    return control(`${verb} holloway_${this.#depth}`);
  }

  #stalled(): Error | undefined {
    const patience = this.connection.pool.acquireTimeoutMs;
    if (!this.#begun || this.#link.quietForMs < patience) return undefined;
    return new TransactionError(
      `A nested transaction has been open and silent for ${patience} ms while work around it waits. It may be awaiting a query that was started outside it; start that query inside.`,
    );
  }
}
