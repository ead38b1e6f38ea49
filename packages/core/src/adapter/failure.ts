import {
  CheckViolationError,
  DeadlockError,
  ForeignKeyViolationError,
  type HollowayError,
  InvalidQueryError,
  LockUnavailableError,
  NotNullViolationError,
  QueryError,
  QueryTimeoutError,
  ReadOnlyError,
  SerializationError,
  UniqueViolationError,
} from '../errors';

const KNOWN = {
  unique: [UniqueViolationError, 'Another row already has this value', 'Use another value, or `upsert`.'],
  upsertRefused: [
    UniqueViolationError,
    'The upsert met a row that a global scope hides, or that matches on another unique key, and changed nothing',
    'Restore or remove that row, or pass { withoutGlobalScopes: true }.',
  ],
  foreignKey: [
    ForeignKeyViolationError,
    'A foreign key would be broken',
    'Store the row that it points at first, or remove the rows that point at this one.',
  ],
  notNull: [
    NotNullViolationError,
    'A required column has no value',
    'Set the field, or give it a `default`.',
  ],
  check: [CheckViolationError, 'A check constraint refused the row', 'Correct the value.'],
  deadlock: [DeadlockError, 'The database ended a deadlock', 'Run the work in a transaction with `retries`.'],
  serialization: [
    SerializationError,
    'The transaction conflicts with a concurrent one',
    'Run it with `retries`.',
  ],
  lock: [LockUnavailableError, 'A lock is held by someone else', 'Try again later.'],
  timeout: [QueryTimeoutError, 'The statement ran past its timeout', 'Make it faster, or raise the timeout.'],
} as const;

/** A driver's error, in terms that every database shares. */
export interface Failure {
  readonly kind:
    | keyof typeof KNOWN
    | 'connection'
    | 'readOnly'
    | 'tooLarge'
    | 'missing'
    | 'incomparable'
    | 'outOfRange'
    | 'other';
  /** The database's own words, with any quoted value removed. */
  readonly message: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
}

export function toError(
  failure: Failure,
  sql: string,
  parameters: readonly unknown[],
  cause: unknown,
): HollowayError {
  const { kind, table, column, constraint } = failure;
  const details = { sql, cause, table, column, constraint };
  if (Object.hasOwn(KNOWN, kind)) {
    const [Known, problem, fix] = KNOWN[kind as keyof typeof KNOWN];
    const place = [
      [table, column].filter(Boolean).join('.'),
      constraint && `constraint ${constraint}`,
    ].filter(Boolean);
    return new Known(`${problem}${place.length > 0 ? ` (${place.join(', ')})` : ''}. ${fix}`, details);
  }
  const message = withoutValues(failure.message, parameters, sql);
  if (kind === 'readOnly') return new ReadOnlyError(`The database is read-only here: ${message}`, { cause });
  if (kind === 'tooLarge') {
    return new InvalidQueryError(`The statement is too large: ${message}. Split it into several.`, { cause });
  }
  const fix =
    kind === 'missing'
      ? '. If a mapper names it, run your migrations, or `orm.schema.sync()` in development.'
      : '';
  return new QueryError(`The database refused the statement: ${message}${fix}`, details);
}

/** A trigger or a function can put a bound value anywhere in its message. */
function withoutValues(message: string, parameters: readonly unknown[], sql: string): string {
  return parameters
    .flat(2)
    .filter(
      (value): value is string => typeof value === 'string' && value.length > 3 && message.includes(value),
    )
    .filter((value) => !sql.includes(value))
    .sort((a, b) => b.length - a.length)
    .reduce((text, value) => text.replaceAll(value, '…'), message);
}
