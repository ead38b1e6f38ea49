import type { SchemaSession } from '../session';

/** Where names without a schema lead. */
export interface TablePlaces {
  /** The schema that a new table goes into, if there is one. */
  readonly home: string | undefined;
  /** The schema of each of the tables that exists. */
  readonly found: ReadonlyMap<string, string>;
}

/** What running migrations needs to know of a database. */
export interface MigrationSupport {
  /** A name without a schema may lead to another schema than `home`. */
  readonly hasSearchPath: boolean;
  locate(session: SchemaSession, tables: readonly string[]): Promise<TablePlaces>;
  /** Where a rollback may leave changes of data: whether a table of such a kind exists. */
  hasNonTransactionalTables?(session: SchemaSession): Promise<boolean>;
  /** Where a session cannot be discarded: notes its settings, and gives a function that restores them. */
  saveSettings?(session: SchemaSession): Promise<() => Promise<void>>;
}
