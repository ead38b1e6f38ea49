import { Connection } from '../../adapter/connection';
import { createKysely } from '../../adapter/kysely/database';
import { QueryObservers } from '../../adapter/observers';
import { Pool } from '../../adapter/pool/pool';
import { Server } from '../../adapter/pool/server';
import { control, type Session, type Statement, type StatementResult } from '../../adapter/session';
import { DEFAULT_CONNECTION } from '../../definition/build-definition';
import type { Holloway } from '../../holloway';
import type { SchemaSource } from '../planning/plan';
import type { MigrationContext } from '../types';
import type { Recorder } from './recorder';

export interface MigrationHost extends SchemaSource {
  /** A registry of one entity and those that it leads to, with the naming and the clock of the host. */
  registryFor(entity: unknown, connections: ReadonlyMap<string, Connection>): Holloway;
}

const SAVEPOINT = 'holloway_mapper';

export function contextOn(recorder: Recorder, host: MigrationHost): MigrationContext {
  const registries = new Map<unknown, Holloway>();
  let connections: ReadonlyMap<string, Connection> | undefined;
  return {
    getMapper(entity) {
      const registry = registries.get(entity) ?? host.registryFor(entity, (connections ??= lend(recorder)));
      registries.set(entity, registry);
      return registry.getMapper(entity);
    },
  };
}

/** A connection whose one session is the migration's. It also serves definitions that name no connection. */
function lend(recorder: Recorder): ReadonlyMap<string, Connection> {
  const { name, dialect, pool, primary } = recorder.session.connection;
  const settings = { connection: name, replica: false, pool, statementTimeoutMs: undefined };
  const single = { ...primary.endpoint, singleSession: true };
  const server = Object.assign(new Server(single, { ...settings, observers: new QueryObservers() }), {
    pool: new Turns(new LentSession(recorder), single, pool),
  });
  const connections = new Map<string, Connection>();
  const connection = new Connection(name, connections, dialect, pool, server, undefined, createKysely);
  return connections.set(DEFAULT_CONNECTION, connection).set(name, connection);
}

/** Callers wait without a deadline, since those that the migration did not await are never served. */
class Turns extends Pool {
  #last: Promise<void> = Promise.resolve();
  #endTurn: (() => void) | undefined;

  constructor(
    private readonly session: Session,
    ...pool: ConstructorParameters<typeof Pool>
  ) {
    super(...pool);
  }

  override acquire(): Promise<Session> {
    return new Promise((give) => {
      this.#last = this.#last.then(
        () =>
          new Promise((endTurn) => {
            this.#endTurn = endTurn;
            give(this.session);
          }),
      );
    });
  }

  override release(): void {
    this.#endTurn?.();
  }
}

/** Sends the mappers' statements through the recorder. Inside the migration's transaction, theirs are savepoints. */
class LentSession implements Session {
  inTransaction = false;
  #nested = false;

  constructor(private readonly recorder: Recorder) {}

  get peer(): Session['peer'] {
    return this.#held.peer;
  }

  get alive(): boolean {
    return this.#held.alive;
  }

  async run(statement: Statement, parameters: readonly unknown[]): Promise<StatementResult> {
    if (!statement.controlsTransaction || /\bsavepoint\b/.test(statement.sql)) {
      return this.#send(statement, parameters);
    }
    const { sql } = statement;
    const ends = sql === 'commit' || sql === 'rollback';
    if (!this.inTransaction) this.#nested = this.recorder.inTransaction;
    if (!this.#nested) await this.#send(statement, parameters);
    else if (!this.inTransaction) await this.#send(control(`savepoint ${SAVEPOINT}`), []);
    else if (ends) await this.#endSavepoint(sql === 'rollback');
    this.inTransaction = !ends;
    return { rows: [], affected: 0 };
  }

  // The session is the runner's to close.
  async close(): Promise<void> {}
  destroy(): void {}

  async #endSavepoint(undo: boolean): Promise<void> {
    if (undo) await this.#send(control(`rollback to savepoint ${SAVEPOINT}`), []);
    await this.#send(control(`release savepoint ${SAVEPOINT}`), []);
  }

  async #send(statement: Statement, parameters: readonly unknown[]): Promise<StatementResult> {
    const { primary } = this.recorder.session.connection;
    const sent = { sql: statement.sql, parameters };
    const result = await this.recorder.send(sent, () => primary.run(this.#held, statement, parameters), true);
    return result ?? { rows: [], affected: 0 };
  }

  get #held(): Session {
    return this.recorder.session.held as Session;
  }
}
