import { LockUnavailableError, SchemaError } from '../../../errors';
import { type LockRequest, waitForLock, withSpareSession } from '../../locking';
import type { Locks } from '../schema-dialect';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';

function waitUntilFree(request: LockRequest, lock: () => Promise<unknown>): Promise<void> {
  return waitForLock(request, () =>
    lock().then(
      () => true,
      (error: unknown) => {
        if (error instanceof LockUnavailableError) return false;
        throw error;
      },
    ),
  );
}

/** Foreign keys go off before BEGIN, as the pragma does nothing after it and a rebuild's DROP would cascade. */
async function inTransaction<Result>(
  session: SchemaSession,
  request: LockRequest,
  work: () => Promise<Result>,
): Promise<Result> {
  const [{ foreign_keys: enforced }] = await session.run<{ foreign_keys: number }>('pragma foreign_keys');
  await session.run('pragma foreign_keys = off');
  try {
    await waitUntilFree(request, () => session.run('begin immediate'));
    return await session.commitAfter(work);
  } finally {
    await session.tidy('pragma legacy_alter_table = off');
    await session.tidy(`pragma foreign_keys = ${enforced}`);
  }
}

/** A lock on the database itself would shut out the work, so an empty file beside it is locked. */
async function besideLockFile<Result>(
  session: SchemaSession,
  request: LockRequest,
  work: () => Promise<Result>,
): Promise<Result> {
  const [{ file }] = await session.run<{ file: string }>('pragma database_list');
  if (file === '') return work();
  return withSpareSession(session.connection, async (run) => {
    await waitUntilFree(request, () => run(`attach ${syntax.text(`${file}-holloway-lock`)} as lock`));
    await waitUntilFree(request, async () => {
      await run('begin');
      await run('pragma lock.user_version = 1').catch(async (error: unknown) => {
        await run('rollback');
        throw error;
      });
    });
    return work();
  });
}

/** A table whose key points at no unique key cannot be checked, which counts as one broken link. */
async function countBroken(session: SchemaSession): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const { name } of await session.run<{ name: string }>(
    "select name from sqlite_master where type = 'table' and sql like '%references%'",
  )) {
    const rows = await session.attempt<{ broken: number }>(
      `select count(*) as broken from pragma_foreign_key_check(${syntax.text(name)})`,
    );
    counts.set(name, rows?.[0].broken ?? 1);
  }
  return counts;
}

export const locks: Locks = {
  exclusively: (session, request, work) =>
    (request.transaction ? inTransaction : besideLockFile)(session, request, work),
  async watchForeignKeys(session) {
    // Links that were broken already are not this change's doing.
    const before = await countBroken(session);
    const total = (counts: Map<string, number>): number =>
      [...counts.values()].reduce((sum, count) => sum + count, 0);
    return async () => {
      const after = await countBroken(session);
      const renamed = (name: string): boolean => !before.has(name) && total(after) <= total(before);
      const worse = [...after].filter(([name, count]) => count > (before.get(name) ?? 0) && !renamed(name));
      if (worse.length === 0) return;
      throw new SchemaError(
        `The change would leave rows of ${worse.map(([name]) => name).join(', ')} pointing at rows that do not exist, and was rolled back. Correct or delete those rows first.`,
      );
    };
  },
};
