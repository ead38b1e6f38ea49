/**
 * The base of every error that Holloway throws.
 *
 * @example
 * try {
 *   await users.store(ada);
 * } catch (error) {
 *   if (error instanceof HollowayError) console.error(error.code, error.message);
 * }
 */
export class HollowayError extends Error {
  /** The name of the error's class, which survives minifying and never changes. */
  override readonly name: string = 'HollowayError';
  /** A constant to branch on, such as `UNIQUE_VIOLATION`. Unlike the message, it never changes. */
  readonly code: string = 'HOLLOWAY_ERROR';
}

/** A mapping or a connection option is wrong. */
export class DefinitionError extends HollowayError {
  override readonly name: string = 'DefinitionError';
  override readonly code: string = 'INVALID_DEFINITION';
}

/** A query names a field that the entity does not map. */
export class UnknownFieldError extends HollowayError {
  override readonly name: string = 'UnknownFieldError';
  override readonly code: string = 'UNKNOWN_FIELD';
}

/** A query names a relation that the entity does not have. */
export class UnknownRelationError extends HollowayError {
  override readonly name: string = 'UnknownRelationError';
  override readonly code: string = 'UNKNOWN_RELATION';
}

/** A value does not fit its field exactly, on its way in or out. */
export class InvalidValueError extends HollowayError {
  override readonly name: string = 'InvalidValueError';
  override readonly code: string = 'INVALID_VALUE';
}

/** The same, for a value on its way out: the fault is in the stored data or the mapping, not in the caller's input. */
export class UnreadableValueError extends InvalidValueError {
  override readonly code: string = 'UNREADABLE_VALUE';
}

/** A query is malformed, or larger than the documented limits. */
export class InvalidQueryError extends HollowayError {
  override readonly name: string = 'InvalidQueryError';
  override readonly code: string = 'INVALID_QUERY';
}

/** A row that had to exist does not, or a global scope hides it. */
export class EntityNotFoundError extends HollowayError {
  override readonly name: string = 'EntityNotFoundError';
  override readonly code: string = 'ENTITY_NOT_FOUND';
}

/** The row was deleted, or its version moved, since the entity was loaded. */
export class StaleEntityError extends HollowayError {
  override readonly name: string = 'StaleEntityError';
  override readonly code: string = 'STALE_ENTITY';
}

/** A listener vetoed a write that has no `false` to resolve to, such as `save`. */
export class VetoedError extends HollowayError {
  override readonly name: string = 'VetoedError';
  override readonly code: string = 'VETOED';
}

/** A write reached a read-only mapper, transaction or server. */
export class ReadOnlyError extends HollowayError {
  override readonly name: string = 'ReadOnlyError';
  override readonly code: string = 'READ_ONLY';
}

/** A transaction has ended, has failed, or was asked for something it cannot do. */
export class TransactionError extends HollowayError {
  override readonly name: string = 'TransactionError';
  override readonly code: string = 'TRANSACTION_FAILED';
}

/** The transaction committed, and then an `afterCommit` callback threw. Do not repeat the transaction. */
export class AfterCommitError extends HollowayError {
  override readonly name: string = 'AfterCommitError';
  override readonly code: string = 'AFTER_COMMIT_FAILED';
}

/** No connection could be had, or one was lost. */
export class ConnectionError extends HollowayError {
  override readonly name: string = 'ConnectionError';
  override readonly code: string = 'CONNECTION_FAILED';
}

/** The connection was lost while a write was committing, so it may or may not have been applied. */
export class CommitUnknownError extends ConnectionError {
  override readonly name: string = 'CommitUnknownError';
  override readonly code: string = 'COMMIT_UNKNOWN';
}

/** A schema change or a migration was refused or failed. */
export class SchemaError extends HollowayError {
  override readonly name: string = 'SchemaError';
  override readonly code: string = 'SCHEMA_FAILED';
}

export interface QueryErrorDetails {
  readonly sql: string;
  readonly cause?: unknown;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
}

/**
 * The database refused a statement. The message holds no bound values; `cause` is the driver's error.
 *
 * @example
 * try {
 *   await users.store(ada);
 * } catch (error) {
 *   if (error instanceof QueryError) console.error(error.sql, error.constraint);
 * }
 */
export class QueryError extends HollowayError {
  override readonly name: string = 'QueryError';
  override readonly code: string = 'QUERY_FAILED';
  /** The statement, with placeholders for its values. */
  readonly sql: string;
  /** The table at fault, where the database reports it. */
  readonly table: string | undefined;
  /** The column at fault, where the database reports it. */
  readonly column: string | undefined;
  /** The constraint or index at fault, where the database reports it. */
  readonly constraint: string | undefined;

  /**
   * For a test double that fails as the database would.
   *
   * @example
   * const taken = new UniqueViolationError('Taken.', { sql: 'insert into users', column: 'email' });
   */
  constructor(message: string, details: QueryErrorDetails) {
    super(message, { cause: details.cause });
    this.sql = details.sql;
    this.table = details.table;
    this.column = details.column;
    this.constraint = details.constraint;
  }
}

/** Another row already holds the value of a unique key. */
export class UniqueViolationError extends QueryError {
  override readonly name: string = 'UniqueViolationError';
  override readonly code: string = 'UNIQUE_VIOLATION';
}

/** A row points at one that does not exist, or is still pointed at. */
export class ForeignKeyViolationError extends QueryError {
  override readonly name: string = 'ForeignKeyViolationError';
  override readonly code: string = 'FOREIGN_KEY_VIOLATION';
}

/** A required column got no value. */
export class NotNullViolationError extends QueryError {
  override readonly name: string = 'NotNullViolationError';
  override readonly code: string = 'NOT_NULL_VIOLATION';
}

/** A row fails a check constraint. */
export class CheckViolationError extends QueryError {
  override readonly name: string = 'CheckViolationError';
  override readonly code: string = 'CHECK_VIOLATION';
}

/** Two transactions waited for each other. The `retries` option repeats the loser. */
export class DeadlockError extends QueryError {
  override readonly name: string = 'DeadlockError';
  override readonly code: string = 'DEADLOCK';
}

/** The transaction conflicts with a concurrent one. The `retries` option repeats it. */
export class SerializationError extends QueryError {
  override readonly name: string = 'SerializationError';
  override readonly code: string = 'SERIALIZATION_FAILURE';
}

/** A lock is held elsewhere, and the wait was refused or ran out. */
export class LockUnavailableError extends QueryError {
  override readonly name: string = 'LockUnavailableError';
  override readonly code: string = 'LOCK_UNAVAILABLE';
}

/** A statement ran past its timeout and was cancelled. */
export class QueryTimeoutError extends QueryError {
  override readonly name: string = 'QueryTimeoutError';
  override readonly code: string = 'QUERY_TIMEOUT';
}
