import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { describe, quote } from '../support/messages';
import { Connection } from './connection';
import {
  CONNECTION_OPTIONS,
  type ConnectionOptions,
  DEFAULT_POOL,
  LONGEST_TIMEOUT_MS,
} from './connection-options';
import type { EndpointFactory } from './dialect';
import { mysqlEndpoint } from './mysql/endpoint';
import type { QueryObservers } from './observers';
import { postgresEndpoint } from './postgres/endpoint';
import { Replicas } from './replicas';
import { Server } from './server';
import { malformedUrl } from './server-url';
import { pathOf, sqliteEndpoint } from './sqlite/endpoint';

const ENDPOINTS = new Map<string, EndpointFactory>([
  ['postgres', postgresEndpoint],
  ['postgresql', postgresEndpoint],
  ['mysql', mysqlEndpoint],
  ['mysql2', mysqlEndpoint],
  ['mariadb', mysqlEndpoint],
  ['sqlite', sqliteEndpoint],
  ['sqlite3', sqliteEndpoint],
  ['file', sqliteEndpoint],
]);

const DEFAULT_REPLICA_RETRY_MS = 5000;

/** Reaches the primary at once, so that a wrong URL fails at start-up. Replicas are reached when first used. */
export async function openConnection(
  name: string,
  options: ConnectionOptions,
  owner: ReadonlyMap<string, Connection>,
  observers: QueryObservers,
): Promise<Connection> {
  checkConnectionOptions(name, options);
  const pool = {
    max: options.pool?.max ?? DEFAULT_POOL.max,
    acquireTimeoutMs: options.pool?.acquireTimeoutMs ?? DEFAULT_POOL.acquireTimeoutMs,
    idleTimeoutMs: options.pool?.idleTimeoutMs ?? DEFAULT_POOL.idleTimeoutMs,
  };
  const { statementTimeoutMs, replicaRetryMs = DEFAULT_REPLICA_RETRY_MS } = options;
  const endpoints = [options.url, ...(options.replicas ?? [])].map((url) =>
    factoryFor(url)(url.trim(), options, pool.acquireTimeoutMs),
  );
  if (endpoints.some(({ system }) => system !== endpoints[0].system)) {
    throw new DefinitionError(
      `The replicas of ${quote(name)} must be the same kind of database as its primary.`,
    );
  }
  const [primary, ...replicas] = endpoints.map(
    (endpoint, index) =>
      new Server(endpoint, { connection: name, replica: index > 0, pool, statementTimeoutMs, observers }),
  );

  try {
    const session = await primary.pool.acquire();
    const dialect = primary.endpoint.describe(session);
    primary.pool.release(session);
    const readers = replicas.length > 0 ? new Replicas(replicas, replicaRetryMs) : undefined;
    return new Connection(name, owner, dialect, pool, primary, readers);
  } catch (error) {
    await Promise.all([primary, ...replicas].map((server) => server.pool.close()));
    throw error;
  }
}

/** The file that connecting to this URL would create if it were missing. */
export function databaseFileOf(url: string): string | undefined {
  const path = factoryFor(url) === sqliteEndpoint ? pathOf(url.trim()).trim() : undefined;
  return path === ':memory:' ? undefined : path;
}

function factoryFor(url: unknown): EndpointFactory {
  if (typeof url !== 'string') throw malformedUrl(`is ${describe(url)}. Is its environment variable set?`);
  const factory = ENDPOINTS.get(url.trim().split(':', 1)[0].toLowerCase());
  if (factory && url.includes(':')) return factory;
  throw malformedUrl('must start with postgres://, mysql://, mariadb:// or sqlite: (as in sqlite::memory:).');
}

function checkConnectionOptions(name: string, options: ConnectionOptions): void {
  const subject = `The connection ${quote(name)}`;
  checkOptions(subject, options, CONNECTION_OPTIONS, DefinitionError);
  checkOptions(`${subject}'s \`pool\``, options.pool ?? {}, Object.keys(DEFAULT_POOL), DefinitionError);
  if (!Array.isArray(options.replicas ?? []))
    throw new DefinitionError(`${subject}: \`replicas\` is a list of URLs.`);
  const { pool, statementTimeoutMs, replicaRetryMs, preparedStatements, returning, driverOptions } = options;
  if (driverOptions !== undefined && typeof driverOptions !== 'object')
    throw new DefinitionError(`${subject}: \`driverOptions\` is an object.`);
  for (const [option, value] of Object.entries({ preparedStatements, returning })) {
    if (value !== undefined && typeof value !== 'boolean')
      throw new DefinitionError(`${subject}: \`${option}\` is true or false, but got ${describe(value)}.`);
  }
  for (const [option, value] of Object.entries({ ...pool, statementTimeoutMs, replicaRetryMs })) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0 && value <= LONGEST_TIMEOUT_MS)) {
      throw new DefinitionError(
        `${subject}: \`${option}\` must be a whole number from 1 to ${LONGEST_TIMEOUT_MS}.`,
      );
    }
  }
}
