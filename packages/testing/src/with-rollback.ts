import { DefinitionError, type Holloway } from '@holloway/core';
import { checkOptions, DEFAULT_CONNECTION } from '@holloway/core/internal';
import { checkFunction } from './check-function';

interface RollbackOptions {
  /** Named connections to roll back besides the default one. A write to any other throws. */
  readonly connections?: readonly string[];
}

/**
 * Runs the callback in a transaction that is always rolled back, and resolves to its result. Transactions
 * inside it are savepoints, and `afterCommit` callbacks never run.
 *
 * @example
 * test('stores a user', () =>
 *   withRollback(orm, async () => {
 *     await users.store(new User('Ada'));
 *     expect(await users.count()).toBe(1);
 *   }));
 */
export async function withRollback<Result>(
  orm: Holloway,
  work: () => Result | Promise<Result>,
  options: RollbackOptions = {},
): Promise<Result> {
  if (typeof orm === 'function')
    throw new DefinitionError('withRollback takes the registry first, as in withRollback(orm, fn).');
  checkFunction('The second argument of withRollback', work);
  checkOptions('withRollback', options, ['connections'], DefinitionError);
  const { connections = [] } = options;
  if (!Array.isArray(connections))
    throw new DefinitionError("withRollback's `connections` is a list of names.");

  const rollback = new Error('Rolled back by withRollback.');
  let result: Result | undefined;
  const enter = async ([connection, ...others]: readonly string[]): Promise<never> => {
    if (connection !== undefined) return orm.transaction(() => enter(others), { connection });
    result = await work();
    throw rollback;
  };
  await enter([...new Set([DEFAULT_CONNECTION, ...connections])]).catch((error: unknown) => {
    if (error !== rollback) throw error;
  });
  return result as Result;
}
