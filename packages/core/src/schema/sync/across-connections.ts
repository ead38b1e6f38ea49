import type { Connection } from '../../adapter/connection';
import { SchemaError } from '../../errors';
import { checkOptions } from '../../support/check-options';
import { checkCanLock } from '../locking';
import { toChange } from '../planning/describe-change';
import { connectionNamed, planSteps, type SchemaSource } from '../planning/plan';
import { withSession } from '../session';
import { checkConsent, syncConnection } from './sync';
import type { DiffOptions, SchemaChange, SyncOptions } from '../types';

export async function diff(source: SchemaSource, options: DiffOptions): Promise<SchemaChange[]> {
  checkOptions('schema.diff', options, ['connection'], SchemaError);
  const changes: SchemaChange[] = [];
  for (const connection of managedConnections(source, options)) {
    const steps = await withSession(connection, (session) => planSteps(source, session));
    changes.push(...steps.map((step) => toChange(connection.name, step)));
  }
  return changes;
}

export async function sync(source: SchemaSource, options: SyncOptions): Promise<SchemaChange[]> {
  checkOptions(
    'schema.sync',
    options,
    ['connection', 'allowDataLoss', 'lockTimeoutMs', 'onProgress'],
    SchemaError,
  );
  const connections = managedConnections(source, options);
  for (const connection of connections) checkCanLock('schema.sync', connection, options.lockTimeoutMs);
  // A refusal on the last connection must come before a change to the first.
  if (connections.length > 1) checkConsent(await diff(source, {}), options);
  const changes: SchemaChange[] = [];
  for (const connection of connections) changes.push(...(await syncConnection(source, connection, options)));
  return changes;
}

/** A connection that holds no managed table is not touched, so it may be read-only. */
function managedConnections(source: SchemaSource, { connection }: DiffOptions): Connection[] {
  const chosen =
    connection === undefined ? [...source.connections.values()] : [connectionNamed(source, connection)];
  return chosen.filter(({ name }) =>
    source.catalog.models.some(
      ({ definition }) =>
        definition.manageSchema && [definition.connection, definition.sequence?.connection].includes(name),
    ),
  );
}
