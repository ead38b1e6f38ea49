import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { describe, quote } from '../support/messages';
import { isPlainObject } from '../support/objects';
import { Connection } from './connection';
import {
  CONNECTION_OPTIONS,
  type ConnectionOptions,
  DEFAULT_POOL,
  type LogOptions,
  LONGEST_TIMEOUT_MS,
} from './config/connection-options';
import { endpointFactoryFor } from './config/endpoints';
import { createKysely } from './kysely/database';
import { statementLogger } from './log';
import type { QueryObservers } from './observers';
import { Replicas } from './pool/replicas';
import { Server } from './pool/server';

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
    maxLifetimeMs: options.pool?.maxLifetimeMs ?? DEFAULT_POOL.maxLifetimeMs,
  };
  const { statementTimeoutMs, replicaRetryMs = DEFAULT_REPLICA_RETRY_MS } = options;
  const endpoints = [options.url, ...(options.replicas ?? [])].map((url) =>
    endpointFactoryFor(url)(url.trim(), options, pool.acquireTimeoutMs),
  );
  if (endpoints.some(({ system }) => system !== endpoints[0].system)) {
    throw new DefinitionError(
      `The replicas of ${quote(name)} must be the same kind of database as its primary.`,
    );
  }
  if (options.log) observers.add(statementLogger(name, options.log === true ? {} : options.log));
  const [primary, ...replicas] = endpoints.map(
    (endpoint, index) =>
      new Server(endpoint, { connection: name, replica: index > 0, pool, statementTimeoutMs, observers }),
  );

  try {
    const session = await primary.pool.acquire();
    const dialect = primary.endpoint.describe(session);
    primary.pool.release(session);
    const readers = replicas.length > 0 ? new Replicas(replicas, replicaRetryMs) : undefined;
    return new Connection(name, owner, dialect, pool, primary, readers, createKysely);
  } catch (error) {
    await Promise.all([primary, ...replicas].map((server) => server.pool.close()));
    throw error;
  }
}

function checkConnectionOptions(name: string, options: ConnectionOptions): void {
  const subject = `The connection ${quote(name)}`;
  checkOptions(subject, options, CONNECTION_OPTIONS, DefinitionError);
  checkOptions(`${subject}'s \`pool\``, options.pool ?? {}, Object.keys(DEFAULT_POOL), DefinitionError);
  if (!Array.isArray(options.replicas ?? []))
    throw new DefinitionError(`${subject}: \`replicas\` is a list of URLs.`);
  const { password, sessionSql = [], log = false } = options;
  if (password !== undefined && typeof password !== 'function')
    throw new DefinitionError(`${subject}: \`password\` is a function that returns it, as in () => secret.`);
  if (!Array.isArray(sessionSql) || !sessionSql.every((sql) => typeof sql === 'string' && sql.trim() !== ''))
    throw new DefinitionError(`${subject}: \`sessionSql\` is a list of statements.`);
  if (typeof log !== 'boolean') checkLogOptions(`${subject}'s \`log\``, log);
  const { pool, statementTimeoutMs, replicaRetryMs, preparedStatements, driverOptions } = options;
  if (driverOptions !== undefined && typeof driverOptions !== 'object')
    throw new DefinitionError(`${subject}: \`driverOptions\` is an object.`);
  if (preparedStatements !== undefined && typeof preparedStatements !== 'boolean')
    throw new DefinitionError(
      `${subject}: \`preparedStatements\` is true or false, but got ${describe(preparedStatements)}.`,
    );
  for (const [option, value] of Object.entries({ ...pool, statementTimeoutMs, replicaRetryMs })) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0 && value <= LONGEST_TIMEOUT_MS)) {
      throw new DefinitionError(
        `${subject}: \`${option}\` must be a whole number from 1 to ${LONGEST_TIMEOUT_MS}.`,
      );
    }
  }
}

function checkLogOptions(subject: string, log: LogOptions): void {
  if (!isPlainObject(log as unknown))
    throw new DefinitionError(`${subject} is true, false or { slowMs }, but got ${describe(log)}.`);
  const { print, ...documented } = log;
  checkOptions(subject, typeof print === 'function' ? documented : log, ['slowMs'], DefinitionError);
  const { slowMs = 0 } = log;
  if (!(typeof slowMs === 'number' && slowMs >= 0))
    throw new DefinitionError(`${subject}: \`slowMs\` must be a number, 0 or more.`);
}
