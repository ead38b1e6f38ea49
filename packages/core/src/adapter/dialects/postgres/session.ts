import {
  holdSocket,
  type Peer,
  type Session,
  sessionSqlFailed,
  setUp,
  type Statement,
  type StatementResult,
} from '../../session';
import { toArrayLiteral } from './array-literal';
import { sendCancelRequest } from './cancel';
import type { PgClient, PgModule } from './driver';
import type { PgError } from './errors';
import { loginOf, type PostgresLogin } from './login';
import { logIn, type LoginRules } from './login-rules';
import type { StatementNames } from './statement-names';
import { exactParsers } from './type-parsers';

interface SessionSettings {
  readonly timeoutMs: number;
  readonly login: LoginRules;
  readonly names: StatementNames;
  readonly sessionSql: readonly string[];
}

/** Introspection casts to `regcollation`. */
const OLDEST_VERSION = '13';
/** The server keeps a prepared statement until the connection ends, so a session with this many is replaced. */
const MOST_PREPARED = 500;

/** PgBouncer follows the first four for each client. The others only restore PostgreSQL's own defaults. */
const SET_UP = [
  "set time zone 'UTC'",
  "set datestyle = 'ISO, MDY'",
  "set client_encoding = 'UTF8'",
  'set standard_conforming_strings = on',
  'set extra_float_digits = 3',
  'set array_nulls = on',
];

export class PostgresSession implements Session {
  alive = true;
  readonly peer: Peer;
  version: Session['version'];
  readonly #prepared = new Set<string>();
  #afterFailure: (() => void) | undefined;

  private constructor(
    private readonly pg: PgModule,
    private readonly client: PgClient,
    private readonly names: StatementNames,
    private readonly rules: LoginRules,
  ) {
    this.peer = { product: 'postgresql', database: client.database, host: client.host, port: client.port };
    // Without a listener, a killed backend would crash the process.
    client.on('error', () => this.#settle(false));
    client.on('end', () => this.#settle(false));
    client.on('drain', () => this.#settle(true));
    client.connection.on('parameterStatus', ({ parameterName, parameterValue }) => {
      if (parameterName === 'server_version')
        this.version = { actual: parameterValue, oldest: OLDEST_VERSION };
    });
  }

  static async open(
    pg: PgModule,
    config: object,
    { timeoutMs, login, names, sessionSql }: SessionSettings,
  ): Promise<Session> {
    const client = new pg.Client({ ...config, types: exactParsers });
    const session = new PostgresSession(pg, client, names, login);
    return setUp(session, timeoutMs, async () => {
      await logIn(client.connection, login, () => client.connect());
      // The line break ends a comment that a statement may finish with.
      await session
        .#query({ text: [...sessionSql, ...SET_UP].join('\n;') })
        .catch((error: PgError) =>
          sessionSql.length > 0 && session.alive ? sessionSqlFailed(error) : Promise.reject(error),
        );
    });
  }

  get login(): PostgresLogin {
    return loginOf(this.client, this.rules);
  }

  get worn(): boolean {
    return this.#prepared.size >= MOST_PREPARED;
  }

  get inTransaction(): boolean {
    return this.client.getTransactionStatus() !== 'I';
  }

  run(statement: Statement, parameters: readonly unknown[]): Promise<StatementResult> {
    const values = parameters.map(toArrayLiteral);
    const text = statement.sql;
    const rowMode = statement.returns === 'arrays' ? 'array' : undefined;
    // Only outside a transaction can a statement that fails for its name be tried again unseen.
    const name = this.inTransaction ? undefined : this.names.nameOf(statement);
    if (name === undefined) return this.#query({ text, values, rowMode });
    this.#prepared.add(name);
    return this.#query({ name, text, values, rowMode }, async (error) => {
      if (!this.alive || !this.names.mayBeCausedByName(error.code)) throw error;
      const result = await this.#query({ text, values, rowMode });
      this.names.distrust(error.code);
      return result;
    });
  }

  cancel(): Promise<void> {
    return sendCancelRequest(this.pg, this.client);
  }

  keepProcessAlive(keep: boolean): void {
    holdSocket(this.client.connection.stream, keep);
  }

  close(): Promise<void> {
    this.alive = false;
    return this.client.end();
  }

  destroy(): void {
    this.alive = false;
    this.client.connection.stream.destroy();
  }

  #query(config: object, recover?: (error: PgError) => Promise<StatementResult>): Promise<StatementResult> {
    return new Promise((resolve, reject) => {
      this.client.query(config, (error, results) => {
        if (error) return this.#fail(error, () => (recover ? resolve(recover(error)) : reject(error)));
        const { rows, rowCount } = Array.isArray(results) ? results[results.length - 1] : results;
        resolve({ rows, affected: rowCount ?? 0 });
      });
    });
  }

  /** pg reports an error before the server has said whether the transaction and the connection outlive it. */
  #fail(error: PgError, report: () => void): void {
    if (this.alive && error.severity !== undefined) this.#afterFailure = report;
    else report();
  }

  #settle(alive: boolean): void {
    this.alive &&= alive;
    const report = this.#afterFailure;
    this.#afterFailure = undefined;
    report?.();
  }
}
