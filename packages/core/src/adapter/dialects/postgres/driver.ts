import type { Socket } from 'node:net';
import type { Row } from '../../session';
import type { PgError } from './errors';

// The parts of pg that are used here; its own types would make it a build dependency.

export interface PgResult {
  readonly rows: Row[];
  readonly rowCount: number | null;
}

/** pg's `Connection`, which speaks the protocol for a client. */
export interface PgChannel {
  readonly stream: Socket & { readonly encrypted?: boolean };
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processID: number, secretKey: number): void;
  on(event: 'authenticationSASL', listener: (message: { mechanisms: string[] }) => void): void;
  on(
    event: 'parameterStatus',
    listener: (message: { parameterName: string; parameterValue: string }) => void,
  ): void;
  on(event: string, listener: () => void): void;
}

export interface PgClient {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: unknown;
  readonly database: string;
  readonly connectionParameters: { readonly options?: string };
  readonly ssl: boolean | { readonly key?: unknown };
  readonly sslNegotiation: 'postgres' | 'direct';
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: PgChannel;
  connect(): Promise<unknown>;
  query(config: object, done: (error: PgError | null, result: PgResult | PgResult[]) => void): void;
  getTransactionStatus(): 'I' | 'T' | 'E' | null;
  on(event: 'error' | 'end' | 'drain', listener: () => void): void;
  end(): Promise<void>;
}

export interface PgModule {
  readonly Client: new (config: object) => PgClient;
  readonly Connection: new (config: object) => PgChannel;
}
