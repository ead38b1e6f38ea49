import { LockUnavailableError } from '../../../errors';
import { type LockRequest, waitForLock, withSpareSession } from '../../locking';
import type { Locks } from '../schema-dialect';
import type { SchemaSession } from '../../session';
import { BrokenLinks } from './broken-links';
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

export const locks: Locks = {
  exclusively: (session, request, work) =>
    (request.transaction ? inTransaction : besideLockFile)(session, request, work),
  watchForeignKeys: (session) => new BrokenLinks(session),
};
