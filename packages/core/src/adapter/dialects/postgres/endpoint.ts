import { messageOf } from '../../../support/messages';
import type { Properties } from '../../../support/objects';
import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { type HostCheck, mergeTls } from '../../config/merge-tls';
import { openWithPassword } from '../../config/password';
import { warn } from '../../../support/warn';
import type { Session } from '../../session';
import { postgresDialect } from './dialect';
import type { PgModule } from './driver';
import { classifyPostgresError, type PgError } from './errors';
import { PostgresSession } from './session';
import { StatementNames } from './statement-names';
import { parsePostgresUrl } from './url';

const TOO_MANY_CONNECTIONS = '53300';

/** pg checks the host unless it is given a function that does not. */
const HOST_CHECK: HostCheck = {
  options: (checksHost, merged) => (checksHost || merged ? {} : { checkServerIdentity: () => undefined }),
  isTurnedOff: () => false,
};

export const postgresEndpoint: EndpointFactory = (address, options, timeoutMs) => {
  const url = parsePostgresUrl(address);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const pg = loadDriver<PgModule>('pg', () => require('pg'));
  const { host, port, user, password, database, label } = url;
  const { ssl: given, ...driverOptions } = options.driverOptions ?? {};
  const tls = mergeTls(
    label,
    url.tls,
    given === 'no-verify' ? { rejectUnauthorized: false } : given,
    HOST_CHECK,
  );
  const config: Properties = {
    ...{ host, port, user, password, database, ssl: tls.ssl },
    application_name: url.applicationName,
    options: url.options,
    connectionTimeoutMillis: timeoutMs,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    ...driverOptions,
    enableChannelBinding: driverOptions.enableChannelBinding ?? url.prefersChannelBinding,
  };
  const bindsChannel = url.login.bindsChannel && Boolean(config.enableChannelBinding);
  if (url.login.bindsChannel && !bindsChannel) {
    warn(
      'HOLLOWAY_TLS_WEAKENED',
      `\`driverOptions.enableChannelBinding\` turns off the channel binding that the URL of ${label} asks for. Remove one of the two settings.`,
    );
  }
  const settings = {
    timeoutMs,
    login: { ...url.login, bindsChannel },
    names: new StatementNames(options.preparedStatements !== false && !url.behindPooler),
    sessionSql: options.sessionSql ?? [],
  };
  let direct = url.directTls && tls.ssl !== false;

  async function open(credentials: object): Promise<Session> {
    const attempt = (changes?: object): Promise<Session> =>
      PostgresSession.open(pg, { ...changes, ...config, ...credentials }, settings);
    if (direct) {
      return attempt({ sslnegotiation: 'direct' }).catch(async (error: unknown) => {
        // A server before 17 hangs up. Asking it for TLS first gives the same protection.
        if ((error as PgError).code !== 'ECONNRESET') throw error;
        const session = await attempt();
        direct = false;
        return session;
      });
    }
    return attempt().catch((error: unknown) => {
      if (!tls.optional || !messageOf(error).includes('does not support SSL')) throw error;
      return PostgresSession.open(pg, { ...config, ...credentials, ssl: false }, settings);
    });
  }

  const server = {
    host: (config.host ?? process.env.PGHOST ?? 'localhost') as string,
    port: Number(config.port ?? process.env.PGPORT ?? 5432),
    user: (config.user ?? process.env.PGUSER) as string | undefined,
  };
  return {
    system: 'postgresql',
    label,
    secret: password,
    singleSession: false,
    open: () => openWithPassword(options.password, server, timeoutMs, open),
    isConnectionLimit: (error) => (error as PgError).code === TOO_MANY_CONNECTIONS,
    describe: () => postgresDialect,
    classify: classifyPostgresError,
  };
};
