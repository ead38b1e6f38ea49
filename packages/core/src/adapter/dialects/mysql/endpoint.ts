import { generate } from '../../../support/generate';
import type { Properties } from '../../../support/objects';
import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { type HostCheck, mergeTls } from '../../config/merge-tls';
import { openWithPassword } from '../../config/password';
import { labelOf } from '../../config/server-url';
import { mysqlDialect } from './dialect';
import { classifyMysqlError, isConnectionLimit, type MysqlError } from './errors';
import { type Mysql2Module, MysqlSession } from './session';
import { ALLOW_ZERO_DATES } from './set-up';
import { parseMysqlUrl } from './url';

/** Without these mysql2 rounds big numbers, shifts dates and parses JSON, so `driverOptions` cannot undo them. */
const EXACT_VALUES = {
  supportBigNumbers: true,
  bigNumberStrings: true,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  typeCast: true,
  namedPlaceholders: false,
  nestTables: false,
  rowsAsArray: true,
  queryFormat: undefined,
};

const HOST_CHECK: HostCheck = {
  options: (checksHost) => ({ verifyIdentity: checksHost }),
  isTurnedOff: ({ verifyIdentity = true }) => !verifyIdentity,
};

const NO_TLS = 'HANDSHAKE_NO_SSL_SUPPORT';
/** `caching_sha2_password` with a cold cache, and `require_secure_transport`. */
const NEEDS_TLS = ['PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED', 'ER_SECURE_TRANSPORT_REQUIRED'];

export const mysqlEndpoint: EndpointFactory = (address, options, timeoutMs) => {
  const url = parseMysqlUrl(address);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const mysql = loadDriver<Mysql2Module>('mysql2', () => require('mysql2'));
  const { host, port, user, password, database } = url;
  const label = labelOf('MySQL', url);
  const { ssl: given, charset, ...driverOptions } = options.driverOptions ?? {};
  const profile = given && typeof given === 'string' ? mysql.ConnectionConfig.getSSLProfile(given) : given;
  const tls = mergeTls(label, url.tls, profile, HOST_CHECK);
  const config: Properties = {
    ...(host?.startsWith('/') ? { socketPath: host } : { host, port }),
    ...{ user, password, database, ssl: tls.ssl },
    ...url.login,
    connectTimeout: timeoutMs,
    enableKeepAlive: true,
    keepAliveInitialDelay: 10_000,
    // Each statement would otherwise pay for a stack trace.
    trace: false,
    // Its row parsers are generated code, which some runtimes forbid.
    disableEval: generate({}, 'return true;') === undefined,
    // No other character set holds every string.
    charset: typeof charset === 'string' && /^utf8mb4/i.test(charset) ? charset : undefined,
    ...driverOptions,
    ...EXACT_VALUES,
  };
  const server = {
    host: (config.socketPath ?? config.host ?? 'localhost') as string,
    port: Number(config.port ?? 3306),
    user: config.user as string | undefined,
  };
  const open = (): Promise<MysqlSession> => openWithPassword(options.password, server, timeoutMs, logIn);
  const settings = { timeoutMs, sessionSql: options.sessionSql ?? [], zeroDates: false, reopen: open };

  function logIn(credentials: object): Promise<MysqlSession> {
    const attempt = (ssl: unknown): Promise<MysqlSession> =>
      MysqlSession.open(mysql, { ...config, ...credentials, ssl }, settings);
    return attempt(tls.ssl).catch((error: MysqlError) => {
      if (tls.optional && error.code === NO_TLS) return attempt(false);
      if (tls.ssl !== undefined || !NEEDS_TLS.includes(error.code ?? '')) throw error;
      // The URL leaves TLS open, so this does what the mysql client does by default.
      return attempt({ rejectUnauthorized: false }).catch((second: MysqlError) =>
        Promise.reject(second.code === NO_TLS ? error : second),
      );
    });
  }

  return {
    system: 'mysql',
    label,
    secret: password,
    singleSession: false,
    open,
    isConnectionLimit,
    allowZeroDates() {
      settings.zeroDates = true;
      return ALLOW_ZERO_DATES;
    },
    describe: (session) => mysqlDialect((session as MysqlSession).server),
    classify: classifyMysqlError,
  };
};
