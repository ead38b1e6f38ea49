/** The limits of one server's pool. Each replica has a pool of its own. */
export interface PoolOptions {
  /** The most connections open at once; 10 unless set. SQLite has one. */
  readonly max?: number;
  /** How long to wait for a connection, or for one's turn; 10,000 unless set. */
  readonly acquireTimeoutMs?: number;
  /** When an unused connection is closed; 30,000 unless set. */
  readonly idleTimeoutMs?: number;
  /** The age by which a connection is replaced, once it is not in use; none unless set. SQLite keeps its one. */
  readonly maxLifetimeMs?: number;
}

/** Which statements `log` prints. */
export interface LogOptions {
  /** Only those that take at least this long. */
  readonly slowMs?: number;
  /** @internal Takes each line in place of the console. */
  readonly print?: (line: string) => void;
}

/** How to reach one database. */
export interface ConnectionOptions {
  /** `sqlite::memory:`, `sqlite:<path>`, `postgres://…` or `mysql://…`. */
  readonly url: string;
  /** Asked for each new connection to a server, in place of the URL's password. For tokens and rotating secrets. */
  readonly password?: (server: {
    readonly host: string;
    readonly port: number;
    readonly user: string | undefined;
  }) => string | Promise<string>;
  /** Statements that run on each new connection, before Holloway's own settings. */
  readonly sessionSql?: readonly string[];
  /** Prints statements and their times, without bound values. A named connection follows the main one unless it has its own. */
  readonly log?: boolean | LogOptions;
  /** How many connections are kept, and for how long. */
  readonly pool?: PoolOptions;
  /** URLs of read replicas, each with a pool of its own. */
  readonly replicas?: readonly string[];
  /** How long a dead replica is passed over; 5,000 unless set. */
  readonly replicaRetryMs?: number;
  /** Cancels any statement that runs longer, on PostgreSQL and MySQL. */
  readonly statementTimeoutMs?: number;
  /** `false` keeps no prepared statement on the server. */
  readonly preparedStatements?: boolean;
  /** Passed to pg's `Client`, mysql2's `createConnection` or better-sqlite3's `Database`. */
  readonly driverOptions?: Readonly<Record<string, unknown>>;
}

export const CONNECTION_OPTIONS: readonly (keyof ConnectionOptions)[] = [
  'url',
  'password',
  'sessionSql',
  'log',
  'pool',
  'replicas',
  'replicaRetryMs',
  'statementTimeoutMs',
  'preparedStatements',
  'driverOptions',
];

export const DEFAULT_POOL: Required<PoolOptions> = {
  max: 10,
  acquireTimeoutMs: 10_000,
  idleTimeoutMs: 30_000,
  maxLifetimeMs: Infinity,
};

/** The longest delay that `setTimeout` takes. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
