// Names every export, and builds by hand the values that an application or its test doubles would.
import assert from 'node:assert/strict';
import * as core from '@holloway/core';
import type * as decorators from '@holloway/decorators';
import type * as nestjs from '@holloway/decorators/nestjs';
import type * as testing from '@holloway/testing';
import { Post, User } from './entities';

export type Named = [
  core.BelongsToManyOptions<User>,
  core.BelongsToOptions<User>,
  core.Class<User>,
  core.CommonRelationOptions<User>,
  core.ConnectionOptions,
  core.Container,
  core.CustomRelationOptions<User, Post>,
  core.CustomType<Date, string>,
  core.Database,
  core.DefineMapperOptions<User>,
  core.EmbeddedOptions,
  core.FieldDefinition,
  core.FieldMap,
  core.FieldName<User>,
  core.FieldOptions,
  core.FieldType,
  core.HasOptions<User>,
  core.IndexOptions,
  core.IsolationLevel,
  core.Loaded<User, unknown>,
  core.MapperOptions<User>,
  core.MapperSource,
  core.MigrateOptions,
  core.MigrationResult,
  core.MigrationSource,
  core.MorphOptions<User>,
  core.MorphToOptions,
  core.NamingStrategy,
  core.PartOf<User>,
  core.PersistenceContext<User>,
  core.PersistenceListener<User>,
  core.PoolOptions,
  core.RelationDefinition,
  core.RelationQuery<User>,
  core.Schema,
  core.SchemaChange,
  core.TransactionOptions,
  core.TreeNode,
  core.Untyped,
  decorators.EntityDecorator,
  decorators.MapperToken<User>,
  decorators.MemberDecorator,
  nestjs.HollowayModuleAsyncOptions,
  nestjs.HollowayModuleOptions,
  testing.Factory<User, User, 'old'>,
  testing.FactoryContext,
  testing.FactoryOf<User>,
  testing.FactoryValues<User>,
  testing.TestClock,
  testing.TestDatabase,
  testing.TestOrmOptions,
];

// A new required member of any of these would stop this file compiling.
export const emptyPage: core.Page<User> = { data: [], page: 1, perPage: 1, total: 0, lastPage: 1 };
export const emptySimplePage: core.SimplePage<User> = { data: [], page: 1, perPage: 1, hasMore: false };
export const emptyFeed: core.CursorPage<User> = { data: [], nextCursor: null };
export const nothingSynced: core.RelationSyncResult = { attached: [], detached: [], updated: [] };
export const event: core.QueryEvent = {
  connection: 'default',
  durationMs: 1,
  parameters: [],
  replica: false,
  sql: 'select 1',
};
export const status: core.MigrationStatus = { name: '1_first', state: 'pending' };
export const upperCase: core.CustomType<string, string> = {
  base: 'string',
  toDatabase: (text) => text.toUpperCase(),
  fromDatabase: (text) => text,
};
export const callUp = (migration: core.Migration, db: core.Database): Promise<unknown> => migration.up(db);
export const discriminatorOf = (definition: core.MapperDefinition): string | undefined =>
  definition.discriminatorValue;

class AccountLocked extends core.HollowayError {
  override readonly code = 'ACCOUNT_LOCKED';
}

export async function catchErrors(orm: core.Holloway): Promise<void> {
  const details = { sql: 'select 1', table: 'people', column: 'name', constraint: 'by_name', cause: 1 };
  const failed = [
    core.QueryError,
    core.CheckViolationError,
    core.DeadlockError,
    core.ForeignKeyViolationError,
    core.LockUnavailableError,
    core.NotNullViolationError,
    core.QueryTimeoutError,
    core.SerializationError,
    core.UniqueViolationError,
  ].map((Failure) => new Failure('It failed.', details));
  const others = [
    core.AfterCommitError,
    core.CommitUnknownError,
    core.ConnectionError,
    core.DefinitionError,
    core.EntityNotFoundError,
    core.InvalidQueryError,
    core.InvalidValueError,
    core.ReadOnlyError,
    core.SchemaError,
    core.StaleEntityError,
    core.TransactionError,
    core.UnknownFieldError,
    core.UnknownRelationError,
    core.VetoedError,
    AccountLocked,
  ].map((Failure) => new Failure('It failed.', { cause: 1 }));
  assert.ok(failed.every((error) => error instanceof core.QueryError && error.table === 'people'));
  assert.ok(
    [...failed, ...others].every((error) => error instanceof core.HollowayError && error.cause === 1),
  );
  assert.deepEqual(
    [...failed, ...others].map(({ code }) => code),
    [
      'QUERY_FAILED',
      'CHECK_VIOLATION',
      'DEADLOCK',
      'FOREIGN_KEY_VIOLATION',
      'LOCK_UNAVAILABLE',
      'NOT_NULL_VIOLATION',
      'QUERY_TIMEOUT',
      'SERIALIZATION_FAILURE',
      'UNIQUE_VIOLATION',
      'AFTER_COMMIT_FAILED',
      'COMMIT_UNKNOWN',
      'CONNECTION_FAILED',
      'INVALID_DEFINITION',
      'ENTITY_NOT_FOUND',
      'INVALID_QUERY',
      'INVALID_VALUE',
      'READ_ONLY',
      'SCHEMA_FAILED',
      'STALE_ENTITY',
      'TRANSACTION_FAILED',
      'UNKNOWN_FIELD',
      'UNKNOWN_RELATION',
      'VETOED',
      'ACCOUNT_LOCKED',
    ],
  );

  const users = orm.getMapper(User);
  await assert.rejects(users.findOrFail(99), core.EntityNotFoundError);
  await assert.rejects(users.store(new User('Old', 300)), core.InvalidValueError);
  await assert.rejects(async () => users.where('nothing' as 'name', '').get(), core.UnknownFieldError);
  await assert.rejects(async () => users.with('nothing' as 'posts').get(), core.UnknownRelationError);
  await assert.rejects(users.query().delete(), core.InvalidQueryError);
  await assert.rejects(
    orm.transaction(() => users.store(new User('Late', 1)), { readOnly: true }),
    core.ReadOnlyError,
  );
  assert.throws(() => orm.getMapper(Date), core.DefinitionError);
  assert.deepEqual(
    [users.definition.table, users.definition.primaryKey, users.definition.fields.age.column],
    ['people', ['id'], 'years'],
  );
  assert.equal(orm.getMapper(Post).definition.relations.author.kind, 'belongsTo');
}
