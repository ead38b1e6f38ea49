export { sql } from 'kysely';

export { Holloway, type ConnectOptions } from './holloway';
export { DataMapper } from './data-mapper';
export { EntityMapper } from './entity-mapper';
export type { Data } from './query/api/plain-data';
export type { Container, MapperSource } from './mapper-set';
export type { ConnectionOptions, LogOptions, PoolOptions } from './adapter/config/connection-options';
export type { IsolationLevel } from './adapter/dialects/dialect';
export type { QueryEvent } from './adapter/observers';
export type { TransactionOptions } from './adapter/transactions/run-transaction';

export { defineMapper } from './definition/define-mapper';
export type { EmbeddedOptions, FieldMap, FieldOptions } from './definition/field-options';
export type { FieldDefinition, MapperDefinition, RelationDefinition } from './definition/mapper-definition';
export type { DefineMapperOptions, IndexOptions, MapperOptions } from './definition/mapper-options';
export type { NamingStrategy } from './definition/naming';
export type {
  BelongsToManyOptions,
  BelongsToOptions,
  CommonRelationOptions,
  CustomRelationOptions,
  HasOptions,
  MorphOptions,
  MorphToOptions,
  RelationKind,
  Target,
} from './definition/relation-options';
export { defineType, type CustomType, type FieldType } from './fields/field-type';
export type { Behavior } from './behaviors/behavior';
export { blameable } from './behaviors/blameable';
export type { PersistenceContext, PersistenceEvent, PersistenceListener } from './model/events';

export type { Class } from './support/objects';
export type { Database, Untyped } from './support/untyped';
export type { FieldName } from './query/api/paths';
export type { Key } from './query/api/operands';
export type { Constraint, Query } from './query/api/query';
export type { RelationQuery, RelationSyncResult } from './query/api/relation-query';
export type { CursorPage, Loaded, Page, PartOf, Serialized, SimplePage, TreeNode } from './query/api/results';

export type {
  MigrateOptions,
  Migration,
  MigrationContext,
  MigrationResult,
  MigrationSource,
  MigrationStatus,
  Schema,
  SchemaChange,
} from './schema/types';

export {
  AfterCommitError,
  CheckViolationError,
  CommitUnknownError,
  ConnectionError,
  DeadlockError,
  DefinitionError,
  EntityNotFoundError,
  ForeignKeyViolationError,
  HollowayError,
  InvalidQueryError,
  InvalidValueError,
  LockUnavailableError,
  NotNullViolationError,
  QueryError,
  QueryTimeoutError,
  ReadOnlyError,
  SchemaError,
  SerializationError,
  StaleEntityError,
  TransactionError,
  UniqueViolationError,
  UnknownFieldError,
  UnknownRelationError,
  VetoedError,
} from './errors';
