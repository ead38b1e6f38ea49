import { generate } from '../../../support/generate';
import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { labelOf, parseServerUrl } from '../../config/server-url';
import { mysqlDialect } from './dialect';
import { classifyMysqlError } from './errors';
import { type Mysql2Module, MysqlSession } from './session';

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
  queryFormat: undefined,
};

export const mysqlEndpoint: EndpointFactory = (address, options, connectTimeoutMs) => {
  const url = parseServerUrl(address);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const mysql = loadDriver<Mysql2Module>('mysql2', () => require('mysql2'));
  const { host, port, user, password, database, tls } = url;
  const config = {
    ...(host?.startsWith('/') ? { socketPath: host } : { host, port }),
    ...{ user, password, database },
    ssl: tls ? { ...tls, verifyIdentity: tls.rejectUnauthorized && !tls.checkServerIdentity } : undefined,
    connectTimeout: connectTimeoutMs,
    enableKeepAlive: true,
    keepAliveInitialDelay: 10_000,
    // Each statement would otherwise pay for a stack trace.
    trace: false,
    // Its row parsers are generated code, which some runtimes forbid.
    disableEval: generate({}, 'return true;') === undefined,
    ...options.driverOptions,
    ...EXACT_VALUES,
  };

  return {
    system: 'mysql',
    label: labelOf('MySQL', url),
    secret: password,
    singleSession: false,
    open: () =>
      MysqlSession.open(mysql, config, connectTimeoutMs).catch((error: unknown) => {
        if (!url.tlsOptional || (error as { code?: string }).code !== 'HANDSHAKE_NO_SSL_SUPPORT') throw error;
        return MysqlSession.open(mysql, { ...config, ssl: undefined }, connectTimeoutMs);
      }),
    describe: (session) => mysqlDialect((session as MysqlSession).server, options.returning !== false),
    classify: classifyMysqlError,
  };
};
