import { isIP, type Socket } from 'node:net';
import {
  command,
  holdSocket,
  type Peer,
  type Row,
  type Session,
  sessionSqlFailed,
  setUp,
  type Statement,
  type StatementResult,
} from '../../session';
import type { MysqlError } from './errors';
import { runFitted, type SentResult } from './fitted-run';
import { keepBytes } from './keep-bytes';
import { checkPacketSize } from './packet-size';
import { ALLOW_ZERO_DATES, SET_UP } from './set-up';

interface OkPacket {
  readonly affectedRows: number;
  readonly changedRows: number;
  readonly insertId: number | string;
  readonly serverStatus: number;
}

/** The parts of mysql2 that are used here; its own types would make it a build dependency. */
interface Mysql2Connection {
  readonly threadId: number;
  readonly stream: Socket;
  readonly config: { readonly host: string; readonly port: number; readonly socketPath?: string };
  format(sql: string, values: readonly unknown[]): string;
  query(
    sql: string | { sql: string; rowsAsArray: boolean },
    values: readonly unknown[],
    done: (error: MysqlError | null, result: Row[] | OkPacket, fields?: readonly unknown[]) => void,
  ): { on(event: 'fields', listener: typeof keepBytes): void };
  on(event: 'error' | 'end', listener: () => void): void;
  end(done: () => void): void;
}

export interface Mysql2Module {
  createConnection(config: object): Mysql2Connection;
  readonly ConnectionConfig: { getSSLProfile(name: string): object };
}

interface SessionSettings {
  readonly timeoutMs: number;
  readonly sessionSql: readonly string[];
  readonly zeroDates: boolean;
  /** Opens another session like this one. */
  reopen(): Promise<MysqlSession>;
}

export interface MysqlServer {
  readonly version: string;
  /** Tells apart the servers behind one address. */
  readonly identity: string;
  readonly maxPacketBytes: number;
  readonly autoIncrementLockMode: number;
}

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
/** MariaDB's is the first with JSON_OVERLAPS, and MySQL's the first with VALUES as a table. */
const OLDEST_VERSIONS = { mariadb: '10.9', mysql: '8.0.19' };
const DESCRIBE = command(
  "select version(), concat_ws(' ', @@hostname, @@port, @@server_id), @@max_allowed_packet, @@innodb_autoinc_lock_mode, database()",
);
const ASK_STATUS = command('do 0');

export class MysqlSession implements Session {
  alive = true;
  inTransaction = false;
  worn = false;
  server!: MysqlServer;
  peer!: Peer;
  version: Session['version'];
  #maxPacketBytes = Infinity;
  readonly #connection: Mysql2Connection;

  private constructor(
    mysql: Mysql2Module,
    config: object,
    private readonly settings: SessionSettings,
  ) {
    this.#connection = mysql.createConnection(config);
    // mysql2 gives TLS no name for an IP address, so Node would check the certificate against "localhost".
    const { host = '' } = config as { host?: string };
    if (isIP(host)) Object.assign(this.#connection.stream, { _host: host });
    // After a protocol error, only closing the socket makes mysql2 fail the running statement.
    this.#connection.on('error', () => this.destroy());
    this.#connection.on('end', () => (this.alive = false));
  }

  static async open(mysql: Mysql2Module, config: object, settings: SessionSettings): Promise<MysqlSession> {
    const session = new MysqlSession(mysql, config, settings);
    return setUp(session, settings.timeoutMs, async () => {
      for (const sql of settings.sessionSql) {
        // A log-in that failed shows in the first statement too.
        await session
          .run(command(sql), [])
          .catch((error: Error) => (session.alive ? sessionSqlFailed(error) : Promise.reject(error)));
      }
      await session.run(SET_UP, []);
      if (settings.zeroDates) await session.run(ALLOW_ZERO_DATES, []);
      await session.#describe();
    });
  }

  async #describe(): Promise<void> {
    const [[version, identity, maxPacketBytes, lockMode, database]] = (await this.run(DESCRIBE, [])).rows;
    this.server = {
      version: String(version),
      identity: String(identity),
      maxPacketBytes: Number(maxPacketBytes),
      autoIncrementLockMode: Number(lockMode),
    };
    const product = /mariadb/i.test(this.server.version) ? 'mariadb' : 'mysql';
    const { host, port, socketPath } = this.#connection.config;
    const address = socketPath ? { host: socketPath } : { host, port };
    this.peer = { product, database: (database as string | null) ?? undefined, ...address };
    this.version = { actual: this.server.version, oldest: OLDEST_VERSIONS[product] };
    this.#maxPacketBytes = this.server.maxPacketBytes;
  }

  run(statement: Statement, values: readonly unknown[]): Promise<StatementResult> {
    return statement.details ? runFitted(this, statement, values) : this.send(statement, values);
  }

  /** Runs the statement just as it is. */
  send(statement: Statement, values: readonly unknown[]): Promise<SentResult> {
    checkPacketSize(statement.sql, values, this.#maxPacketBytes, this.#connection);
    return new Promise((resolve, reject) => {
      // Arrays are the connection's default, as mysql2 is slow to merge options into a statement.
      const query =
        statement.returns === 'arrays' ? statement.sql : { sql: statement.sql, rowsAsArray: false };
      const running = this.#connection.query(query, values, (error, result, fields) => {
        if (error) return this.#fail(error, statement, reject);
        if (fields && (Array.isArray(fields[0]) || fields[0] === undefined))
          return resolve(this.#lastOf(result as (Row[] | OkPacket)[]));
        if (Array.isArray(result))
          return resolve({ rows: result, affected: statement.writes ? result.length : 0, fields });
        this.#noteStatus(result);
        resolve({
          rows: [],
          affected: result.affectedRows,
          changed: result.changedRows,
          insertId: result.insertId ? BigInt(result.insertId) : undefined,
        });
      });
      // Hand-written SQL gets its rows as objects, and keeps the driver's own values.
      if (statement.returns === 'arrays') running.on('fields', keepBytes);
    });
  }

  async cancel(): Promise<void> {
    const other = await this.settings.reopen();
    try {
      // Behind a load balancer, the same id on another server is someone else's connection.
      if (this.alive && other.server.identity === this.server.identity)
        await other.run(command(`kill query ${this.#connection.threadId}`), []);
    } finally {
      void other.close().then(() => other.destroy());
    }
  }

  keepProcessAlive(keep: boolean): void {
    holdSocket(this.#connection.stream, keep);
  }

  close(): Promise<void> {
    this.alive = false;
    return new Promise((resolve) => this.#connection.end(() => resolve()));
  }

  destroy(): void {
    this.alive = false;
    this.#connection.stream.destroy();
  }

  #noteStatus({ serverStatus }: OkPacket): void {
    this.inTransaction = (serverStatus & IN_TRANSACTION) !== 0;
    // Hand-written SQL has turned autocommit off, and the next caller's write would never be committed.
    this.worn = (serverStatus & AUTOCOMMIT) === 0;
  }

  /** A CALL answers with the rows of each SELECT in the procedure, and then with a status. */
  #lastOf(results: readonly (Row[] | OkPacket)[]): StatementResult {
    const status = results.findLast((result): result is OkPacket => !Array.isArray(result));
    if (status) this.#noteStatus(status);
    return {
      rows: results.findLast((result) => Array.isArray(result)) ?? [],
      affected: status?.affectedRows ?? 0,
    };
  }

  #fail(error: MysqlError, statement: Statement, reject: (error: Error) => void): void {
    // mysql2 attaches the statement with its values filled in.
    delete error.sql;
    if (error.fatal) this.alive = false;
    if (!this.alive || statement === ASK_STATUS) return reject(error);
    // An error may end the statement, the transaction or the connection; only the server knows which.
    this.run(ASK_STATUS, [])
      .catch(() => this.destroy())
      .finally(() => reject(error));
  }
}
