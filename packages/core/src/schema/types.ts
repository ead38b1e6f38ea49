import type { MapperDefinition } from '../definition/mapper-definition';
import type { EntityMapper } from '../entity-mapper';
import type { Class } from '../support/objects';
import type { Database } from '../support/untyped';

/** One step from the database as it is to what the mappers describe. */
export interface SchemaChange {
  /** What the change does. A later release may add kinds. */
  readonly kind:
    | 'createSchema'
    | 'createTable'
    | 'alterTable'
    | 'renameTable'
    | 'rebuildTable'
    | 'addColumn'
    | 'alterColumn'
    | 'renameColumn'
    | 'dropColumn'
    | 'addPrimaryKey'
    | 'dropPrimaryKey'
    | 'createIndex'
    | 'dropIndex'
    | 'addForeignKey'
    | 'dropForeignKey'
    | 'addCheck'
    | 'dropCheck'
    | 'createEnum'
    | 'alterEnum'
    | 'clearValues'
    | 'seedSequence';
  /** `default`, or a key of `connections`. */
  readonly connection: string;
  /** Set where the mapper names one. */
  readonly schema?: string;
  /** The table that is created or changed. */
  readonly table: string;
  /** Set for a change to one column. */
  readonly column?: string;
  /** One line, for people. */
  readonly description: string;
  /** It can lose data, so `sync` needs `allowDataLoss`. */
  readonly destructive: boolean;
  /** Empty where the `rebuildTable` change that follows carries it out. */
  readonly sql: readonly string[];
}

export interface DiffOptions {
  /** Only this connection. By default all of them. */
  readonly connection?: string;
}

export interface SyncOptions extends DiffOptions {
  /** Consents to the changes that are `destructive`. */
  readonly allowDataLoss?: boolean;
  /** How long to wait for another process that is changing the schema; 10 minutes unless set. */
  readonly lockTimeoutMs?: number;
  /** Called before each change is made. */
  readonly onProgress?: (change: SchemaChange) => void;
}

/**
 * The second argument of a migration's `up` and `down`.
 *
 * @example
 * class Account {
 *   id!: number;
 *   settings!: unknown;
 * }
 * const accounts = defineMapper(Account, { fields: { id: { type: 'integer', primary: true }, settings: 'json' } });
 *
 * export const up: Migration['up'] = async (_db, { getMapper }) => {
 *   await getMapper(accounts).where('id', '>', 100).update({ settings: { theme: 'dark' } });
 * };
 */
export interface MigrationContext {
  /** A mapper that works in the migration's transaction. Define it in the migration, as the table is at that point. */
  readonly getMapper: <Entity extends object, Shape = Entity>(
    entity: Class<Entity> | MapperDefinition<Entity>,
  ) => EntityMapper<Entity, Shape>;
}

/** The second signature lets code that calls a migration itself leave out the context. */
interface MigrationStep {
  (db: Database, context: MigrationContext): Promise<unknown>;
  (db: Database, ...none: never[]): Promise<unknown>;
}

/**
 * What a migration file exports.
 *
 * @example
 * export const up: Migration['up'] = async (db) => {
 *   await db.schema.alterTable('users').addColumn('bio', 'text').execute();
 * };
 */
export interface Migration {
  /** Makes the change. Use only its arguments: the application's mappers and `orm.db` are outside its transaction. */
  readonly up: MigrationStep;
  /** Takes the change back. Without it the migration cannot be rolled back. */
  readonly down?: MigrationStep;
  /** `false` runs it outside a transaction, as CREATE INDEX CONCURRENTLY needs. */
  readonly transaction?: boolean;
}

/** Where the migrations are: `directory` or `migrations`. */
export interface MigrationSource {
  /** Each .js, .cjs, .mjs, .ts, .cts or .mts file is a migration, named after the file. */
  readonly directory?: string;
  /** Migrations by name, for a bundled application. */
  readonly migrations?: Readonly<Record<string, Migration>>;
  /** Loads a file in place of `require` and `import`. */
  readonly load?: (file: string) => unknown;
  /** One of the `connections` given to `connect`. Each has its own history. */
  readonly connection?: string;
  /** The history table; `holloway_migrations` unless set. */
  readonly table?: string;
}

type MigrationProgress =
  | { readonly event: 'waiting' }
  | { readonly event: 'started'; readonly name: string }
  | { readonly event: 'finished'; readonly name: string; readonly durationMs: number };

/** What `migrate` and `rollback` take. */
export interface MigrateOptions extends MigrationSource {
  /** The migration to end at. It is applied by `migrate`, and stays applied after `rollback`. */
  readonly to?: string;
  /** The most migrations to run. By default all for `migrate`, and one for `rollback`. */
  readonly steps?: number;
  /** Collects the SQL and sends none of it, so a migration's reads find no rows. */
  readonly dryRun?: boolean;
  /** How long to wait for another process that is changing the schema; 10 minutes unless set. */
  readonly lockTimeoutMs?: number;
  /** Told of a wait for the lock, and when each migration starts and finishes. */
  readonly onProgress?: (progress: MigrationProgress) => void;
}

/** A migration that this call ran. */
export interface MigrationResult {
  /** Its file's name without the extension, or its key in `migrations`. */
  readonly name: string;
  /** What it sent, or in a dry run would have sent. */
  readonly statements: readonly { readonly sql: string; readonly parameters: readonly unknown[] }[];
  /** How long it took to run. */
  readonly durationMs: number;
}

/** One migration, as `status` finds it. */
export interface MigrationStatus {
  /** Its file's name without the extension, or its key in `migrations`. */
  readonly name: string;
  /** `missing` is applied, but has no file. */
  readonly state: 'applied' | 'pending' | 'missing';
  /** Absent while it is pending. */
  readonly appliedAt?: Date;
  /** Its process ended while applying or reverting it, and part of that may have stayed. Nothing runs until it is marked. */
  readonly interrupted?: true;
  /** Its file has changed since it was applied. */
  readonly edited?: true;
}

/** `orm.schema`: brings the database in line with the mappers, directly or through migrations. */
export interface Schema {
  /**
   * The changes that `sync` would make, in order. It changes nothing.
   *
   * @example
   * for (const change of await orm.schema.diff()) console.log(change.description);
   */
  diff(options?: DiffOptions): Promise<SchemaChange[]>;

  /**
   * Creates and upgrades tables, and resolves to the changes made. If one could lose data, none is made.
   *
   * @example
   * await orm.schema.sync();
   */
  sync(options?: SyncOptions): Promise<SchemaChange[]>;

  /**
   * Applies the pending migrations in order of name, each once however many processes call this.
   *
   * @example
   * await orm.schema.migrate({ directory: 'migrations' });
   */
  migrate(options: MigrateOptions): Promise<MigrationResult[]>;

  /**
   * Undoes the migration that was applied last, or several.
   *
   * @example
   * await orm.schema.rollback({ directory: 'migrations', steps: 2 });
   */
  rollback(options: MigrateOptions): Promise<MigrationResult[]>;

  /**
   * Every migration in order of name, and whether it is applied. It changes nothing.
   *
   * @example
   * const ready = (await orm.schema.status({ directory: 'migrations' })).every(({ state }) => state !== 'pending');
   */
  status(options: MigrationSource): Promise<MigrationStatus[]>;
}
