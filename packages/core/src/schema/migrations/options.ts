import type { Connection } from '../../adapter/connection';
import { DEFAULT_CONNECTION } from '../../definition/build-definition';
import { SchemaError } from '../../errors';
import { checkOptions } from '../../support/check-options';
import { quote, suggest } from '../../support/messages';
import { connectionNamed, type SchemaSource } from '../planning/plan';
import type { MigrationSource } from '../types';

// `status` takes them all too, so that one object serves the three calls.
// prettier-ignore
const OPTIONS = [
  'directory', 'migrations', 'load', 'connection', 'table', 'to', 'steps', 'dryRun', 'lockTimeoutMs', 'onProgress',
];

/** Checks the names of the options, and gives the connection that they choose. */
export function connectionFor(subject: string, source: SchemaSource, options: MigrationSource): Connection {
  checkOptions(subject, options, OPTIONS, SchemaError);
  return connectionNamed(source, options.connection ?? DEFAULT_CONNECTION);
}

export function noSuchMigration(name: string, known: Iterable<string>): SchemaError {
  return new SchemaError(`There is no migration ${quote(name)}. ${suggest(name, known)}`);
}
