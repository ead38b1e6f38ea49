import { DefinitionError, type Holloway, type QueryEvent } from '@holloway/core';
import { checkOptions } from '@holloway/core/internal';
import { checkFunction } from './check-function';

interface RecordQueriesOptions {
  /** `true` also records the statements that begin and end transactions and savepoints. */
  readonly transactions?: boolean;
}

const TRANSACTION_CONTROL =
  /^(begin|start transaction|set transaction|commit|rollback|savepoint|release savepoint)\b/i;

/**
 * Resolves to every statement that the registry ran while the callback did, whoever asked for it.
 *
 * @example
 * const queries = await recordQueries(orm, () => users.with('posts').get());
 * expect(queries).toHaveLength(2);
 */
export async function recordQueries(
  orm: Holloway,
  work: () => unknown,
  options: RecordQueriesOptions = {},
): Promise<QueryEvent[]> {
  checkFunction('The second argument of recordQueries', work);
  checkOptions('recordQueries', options, ['transactions'], DefinitionError);
  const queries: QueryEvent[] = [];
  const stop = orm.onQuery((query) => {
    if (options.transactions || !TRANSACTION_CONTROL.test(query.sql)) queries.push(query);
  });
  try {
    await work();
  } finally {
    stop();
  }
  return queries;
}
