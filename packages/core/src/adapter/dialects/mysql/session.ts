import { isIP, type Socket } from 'node:net';
import { command, type Row, type Session, setUp, type Statement, type StatementResult } from '../../session';
import type { MysqlError } from './errors';

interface OkPacket {
  readonly affectedRows: number;
  readonly insertId: number | string;
  readonly serverStatus: number;
}

/** The parts of mysql2 that are used here; its own types would make it a build dependency. */
interface Mysql2Connection {
  readonly threadId: number;
  readonly stream: Socket;
  query(
    options: object,
    done: (error: MysqlError | null, result: Row[] | OkPacket, fields?: readonly unknown[]) => void,
  ): void;
  on(event: 'error' | 'end', listener: () => void): void;
  end(done: () => void): void;
}

export interface Mysql2Module {
  createConnection(config: object): Mysql2Connection;
}

export interface MysqlServer {
  readonly version: string;
  /** Tells apart the servers behind one address. */
  readonly identity: string;
  readonly maxPacketBytes: number;
  readonly autoIncrementLockMode: number;
}

const IN_TRANSACTION = 1;
/** Strict mode makes the server refuse a value that it would otherwise cut. */
const SET_UP = command(
  "set time_zone = '+00:00', autocommit = 1, sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'STRICT_ALL_TABLES')",
);
const DESCRIBE = command(
  "select version(), concat_ws(' ', @@hostname, @@port, @@server_id), @@max_allowed_packet, @@innodb_autoinc_lock_mode",
);
const ASK_STATUS = command('do 0');

export class MysqlSession implements Session {
  alive = true;
  inTransaction = false;
  server!: MysqlServer;
  readonly #connection: Mysql2Connection;

  private constructor(
    private readonly mysql: Mysql2Module,
    private readonly config: object,
  ) {
    this.#connection = mysql.createConnection(config);
    // mysql2 gives TLS no name for an IP address, so Node would check the certificate against "localhost".
    const { host = '' } = config as { host?: string };
    if (isIP(host)) Object.assign(this.#connection.stream, { _host: host });
    // After a protocol error, only closing the socket makes mysql2 fail the running statement.
    this.#connection.on('error', () => this.destroy());
    this.#connection.on('end', () => (this.alive = false));
  }

  static async open(mysql: Mysql2Module, config: object, timeoutMs: number): Promise<MysqlSession> {
    const session = new MysqlSession(mysql, config);
    return setUp(session, timeoutMs, async () => {
      await session.run(SET_UP, []);
      const [[version, identity, maxPacketBytes, lockMode]] = (await session.run(DESCRIBE, [])).rows;
      session.server = {
        version: String(version),
        identity: String(identity),
        maxPacketBytes: Number(maxPacketBytes),
        autoIncrementLockMode: Number(lockMode),
      };
    });
  }

  run(statement: Statement, values: readonly unknown[]): Promise<StatementResult> {
    return new Promise((resolve, reject) => {
      const options = { sql: statement.sql, values, rowsAsArray: statement.returns === 'arrays' };
      this.#connection.query(options, (error, result, fields) => {
        if (error) return this.#fail(error, statement, reject);
        if (fields && (Array.isArray(fields[0]) || fields[0] === undefined))
          return resolve(this.#lastOf(result as (Row[] | OkPacket)[]));
        if (Array.isArray(result))
          return resolve({ rows: result, affected: statement.writes ? result.length : 0 });
        this.inTransaction = (result.serverStatus & IN_TRANSACTION) !== 0;
        resolve({
          rows: [],
          affected: result.affectedRows,
          insertId: result.insertId ? BigInt(result.insertId) : undefined,
        });
      });
    });
  }

  async cancel(): Promise<void> {
    const other = await MysqlSession.open(this.mysql, this.config, 5000);
    try {
      // Behind a load balancer, the same id on another server is someone else's connection.
      if (this.alive && other.server.identity === this.server.identity)
        await other.run(command(`kill query ${this.#connection.threadId}`), []);
    } finally {
      void other.close().then(() => other.destroy());
    }
  }

  close(): Promise<void> {
    this.alive = false;
    return new Promise((resolve) => this.#connection.end(() => resolve()));
  }

  destroy(): void {
    this.alive = false;
    this.#connection.stream.destroy();
  }

  /** A CALL answers with the rows of each SELECT in the procedure, and then with a status. */
  #lastOf(results: readonly (Row[] | OkPacket)[]): StatementResult {
    const status = results.findLast((result): result is OkPacket => !Array.isArray(result));
    if (status) this.inTransaction = (status.serverStatus & IN_TRANSACTION) !== 0;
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
