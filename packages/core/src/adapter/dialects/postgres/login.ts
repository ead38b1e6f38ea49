import type { ConnectionOptions } from 'node:tls';
import type { PgClient } from './driver';
import { allowedMethods, type LoginRules } from './login-rules';

/** How a session logged in, after the URL, `driverOptions` and the environment have all been applied. */
export interface PostgresLogin {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string | undefined;
  readonly database: string;
  /** The server's command-line options. */
  readonly options: string | undefined;
  readonly tls: ConnectionOptions | undefined;
  readonly bindsChannel: boolean;
  /** `undefined` if every method of authentication is allowed. */
  readonly onlyMethods: readonly string[] | undefined;
}

export function loginOf(client: PgClient, { bindsChannel, methods }: LoginRules): PostgresLogin {
  const { host, port, user, password, database, ssl, connectionParameters } = client;
  return {
    ...{ host, port, user, database, bindsChannel },
    password: typeof password === 'string' ? password : undefined,
    options: connectionParameters.options,
    tls: ssl === true ? {} : ssl ? (ssl as ConnectionOptions) : undefined,
    onlyMethods: methods.length < allowedMethods([]).length ? methods : undefined,
  };
}
