import type { TableName } from '../../adapter/dialects/dialect';
import type { SchemaSession } from '../session';

/** Where names without a schema lead. */
export interface TablePlaces {
  /** The schema that a new table goes into, if there is one. */
  readonly home: string | undefined;
  /** The schema of each of the tables that exists. */
  readonly found: ReadonlyMap<string, string>;
}

/** The statements that build a database's schema in an empty one, whatever that is called. */
export interface SchemaDump {
  /** Empty if the database holds nothing. */
  readonly statements: readonly string[];
  /** They cannot run in a migration's own transaction. */
  readonly outsideTransaction?: boolean;
  /** What was left out or changed, each as a sentence. */
  readonly notes: readonly string[];
}

/** What running migrations needs to know of a database. */
export interface MigrationSupport {
  /** A name without a schema may lead to another schema than `home`. */
  readonly hasSearchPath: boolean;
  locate(session: SchemaSession, tables: readonly string[]): Promise<TablePlaces>;
  dump(session: SchemaSession, leftOut: readonly TableName[]): Promise<SchemaDump>;
  /** What a generated migration must set on its session for these statements, since it runs without the mappers. */
  settingsFor?(statements: readonly string[]): string[];
  /** Where a rollback may leave changes of data: whether a table of such a kind exists. */
  hasNonTransactionalTables?(session: SchemaSession): Promise<boolean>;
  /** Where a session cannot be discarded: notes its settings, and gives a function that restores them. */
  saveSettings?(session: SchemaSession): Promise<() => Promise<void>>;
}
