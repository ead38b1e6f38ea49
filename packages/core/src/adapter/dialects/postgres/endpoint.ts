import { messageOf } from '../../../support/messages';
import type { EndpointFactory } from '../dialect';
import { loadDriver } from '../../config/load-driver';
import { labelOf, parseServerUrl } from '../../config/server-url';
import { postgresDialect } from './dialect';
import { classifyPostgresError } from './errors';
import { type PgModule, PostgresSession } from './session';
import { StatementNames } from './statement-names';

export const postgresEndpoint: EndpointFactory = (address, options, connectTimeoutMs) => {
  const url = parseServerUrl(address);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const pg = loadDriver<PgModule>('pg', () => require('pg'));
  const { host, port, user, password, database, parameters } = url;
  const schema = parameters.get('schema');
  const searchPath =
    schema &&
    schema !== 'public' &&
    `-c search_path="${schema.replaceAll('"', '""').replace(/[\\\s]/g, '\\$&')}"`;
  const config = {
    ...{ host, port, user, password, database, ssl: url.tls },
    application_name: parameters.get('application_name'),
    options: [parameters.get('options'), searchPath].filter(Boolean).join(' ') || undefined,
    enableChannelBinding: parameters.get('channel_binding') === 'require',
    connectionTimeoutMillis: connectTimeoutMs,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    ...options.driverOptions,
  };
  const names = new StatementNames(
    options.preparedStatements !== false && parameters.get('pgbouncer') !== 'true',
  );

  return {
    system: 'postgresql',
    label: labelOf('PostgreSQL', url),
    secret: password,
    singleSession: false,
    open: () =>
      PostgresSession.open(pg, config, names, connectTimeoutMs).catch((error: unknown) => {
        if (!url.tlsOptional || !messageOf(error).includes('does not support SSL')) throw error;
        return PostgresSession.open(pg, { ...config, ssl: false }, names, connectTimeoutMs);
      }),
    describe: () => postgresDialect,
    classify: classifyPostgresError,
  };
};
