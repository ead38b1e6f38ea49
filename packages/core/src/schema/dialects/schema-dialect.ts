import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec, Scalar } from '../../fields/codec';
import type { Surveyor } from '../adoption/survey';
import type { LockRequest } from '../locking';
import type { MigrationSupport } from '../migrations/support';
import type { Operation, Step } from '../model/operation';
import type { SchemaSession } from '../session';
import type { Syntax } from '../ddl/syntax';
import type { Routine, Snapshot, Table, TableColumn } from '../model/table';

export type NativeType = Pick<TableColumn, 'type' | 'limit'>;

/** Between field types and the database's own. */
export interface ColumnTypes {
  /** For a field without a `columnType`. */
  native(spec: BuiltInSpec, autoIncrement: boolean): NativeType;
  /** A field type that holds all of a column's values, with a `columnType` unless `native` gives its equal. */
  describe(column: TableColumn): BuiltInSpec;
  /** One spelling for a type's aliases. */
  normalize(type: string): string;
  /** Whether a column serves a field although its type is another. */
  serves?(column: TableColumn, spec: BuiltInSpec): boolean;
  defaultOf(value: Scalar | { readonly expression: string }, type: string): string;
  /** For a field with an `enumName`, where the database has native enums. */
  nativeEnum?(name: TableName, values: readonly string[]): string;
  /** The current time as a `unixTime`, or a `dateTime` in its zone, holds it; `undefined` if the database cannot tell. */
  currentTime(spec: BuiltInSpec): string | undefined;
  /** The raw value of a default that is a literal. */
  readLiteral(sql: string): Scalar | undefined;
}

/** Databases rewrite the SQL that they are given, so only they can say whether two spellings mean the same. */
export interface Comparisons {
  sameType(session: SchemaSession, existing: TableColumn, type: string): Promise<boolean>;
  sameDefault(session: SchemaSession, table: TableName, existing: TableColumn, sql: string): Promise<boolean>;
  sameCondition(session: SchemaSession, table: Table, existing: string, sql: string): Promise<boolean>;
  /** Runs `work` with comparisons that take few statements for many questions. It may run twice. */
  together?<Result>(
    session: SchemaSession,
    work: (comparisons: Comparisons) => Promise<Result>,
  ): Promise<Result>;
}

export interface ForeignKeyWatch {
  /** Call it before each statement of the change. */
  before(sql: string): Promise<void>;
  /** Throws if the statements have left rows pointing at nothing. */
  check(): Promise<void>;
}

export interface Locks {
  /** Runs `work` while no other process changes the schema through Holloway. */
  exclusively<Result>(
    session: SchemaSession,
    request: LockRequest,
    work: () => Promise<Result>,
  ): Promise<Result>;
  /** Where foreign keys are off meanwhile. */
  watchForeignKeys?(session: SchemaSession): ForeignKeyWatch;
}

/** Everything about schemas that differs between databases. */
export interface SchemaDialect {
  readonly syntax: Syntax;
  readonly types: ColumnTypes;
  readonly comparisons: Comparisons;
  readonly locks: Locks;
  readonly migrations: MigrationSupport;
  readonly surveyor: Surveyor;
  readonly transactionalDdl: boolean;
  readonly caseSensitiveColumns: boolean;
  /** A column or an index cannot be changed while a foreign key rests on it. */
  readonly foreignKeysBlockChanges: boolean;
  /** Any integer key counts by itself, whether or not it is asked to. */
  readonly integerKeysCount: boolean;
  /** A column that counts must lead an index. */
  readonly countersNeedIndex: boolean;
  readonly partialIndexes: boolean;
  /** Reads the default schema and `schemas`. */
  introspect(session: SchemaSession, schemas: readonly string[]): Promise<Snapshot>;
  /** The triggers of those schemas' tables, and the views that a rename would break. */
  routinesOf(session: SchemaSession, schemas: readonly string[]): Promise<Routine[]>;
  /** A wanted table as this database can have it. */
  adapt<Wanted extends Table>(table: Wanted, lacks?: Snapshot['lacks']): Wanted;
  /** False where the tables cannot have a foreign key at all; throws where the mapping is at fault. */
  canReference?(table: Table, columns: readonly string[], target: Table, key: readonly string[]): boolean;
  write(operations: readonly Operation[], snapshot: Snapshot): Step[];
  /** In place of `write` for a user's tables, where the server must be asked what it needs or would refuse. */
  writeChecked?(
    operations: readonly Operation[],
    snapshot: Snapshot,
    session: SchemaSession,
  ): Promise<Step[]>;
}

/** One spelling for the names that the database takes for the same column. */
export function foldColumn({ caseSensitiveColumns }: SchemaDialect, name: string): string {
  return caseSensitiveColumns ? name : name.toLowerCase();
}
