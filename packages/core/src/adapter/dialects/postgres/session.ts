import { connect, type Socket } from 'node:net';
import { type Row, type Session, setUp, type Statement, type StatementResult } from '../../session';
import { toArrayLiteral } from './array-literal';
import type { PgError } from './errors';
import type { StatementNames } from './statement-names';
import { exactParsers } from './type-parsers';

interface PgResult {
  readonly rows: Row[];
  readonly rowCount: number | null;
}

/** The parts of pg that are used here; its own types would make it a build dependency. */
interface PgClient {
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: { readonly stream: Socket };
  connect(): Promise<unknown>;
  query(config: object, done: (error: PgError | null, result: PgResult | PgResult[]) => void): void;
  getTransactionStatus(): 'I' | 'T' | 'E' | null;
  on(event: 'error' | 'end' | 'drain', listener: () => void): void;
  end(): Promise<void>;
}

export interface PgModule {
  readonly Client: new (config: object) => PgClient;
}

/** The server keeps a prepared statement until the connection ends, so a session with this many is replaced. */
const MOST_PREPARED = 500;
const CANCEL_REQUEST = 80877102;

/** PgBouncer follows the first two for each client. The third only undoes a server's choice to round floats. */
const SET_UP = { text: "set time zone 'UTC'; set datestyle = 'ISO, MDY'; set extra_float_digits = 3" };

export class PostgresSession implements Session {
  alive = true;
  readonly #prepared = new Set<string>();
  #afterFailure: (() => void) | undefined;

  private constructor(
    private readonly client: PgClient,
    private readonly names: StatementNames,
  ) {
    // Without a listener, a killed backend would crash the process.
    client.on('error', () => this.#settle(false));
    client.on('end', () => this.#settle(false));
    client.on('drain', () => this.#settle(true));
  }

  static async open(
    pg: PgModule,
    config: object,
    names: StatementNames,
    timeoutMs: number,
  ): Promise<Session> {
    const session = new PostgresSession(new pg.Client({ ...config, types: exactParsers }), names);
    return setUp(session, timeoutMs, async () => {
      await session.client.connect();
      await session.#query(SET_UP);
    });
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

  /** The protocol's cancel request, which poolers pass on. The server closes the socket once it has acted. */
  cancel(): Promise<void> {
    const { port, processID, secretKey, connection } = this.client;
    // A host name may stand for several servers.
    const host = connection.stream.remoteAddress ?? this.client.host;
    const request = Buffer.alloc(16);
    [request.length, CANCEL_REQUEST, processID, secretKey].forEach((word, index) =>
      request.writeInt32BE(word, index * 4),
    );
    return new Promise((resolve, reject) => {
      const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
      socket.setTimeout(5000, () => socket.destroy()).unref();
      socket.on('error', reject).on('close', () => resolve());
      socket.resume().write(request);
    });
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
