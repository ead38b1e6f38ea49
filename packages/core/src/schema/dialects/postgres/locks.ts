import { waitForLock, withSpareSession } from '../../locking';
import type { Locks } from '../schema-dialect';

// The bytes of "holloway". The lock ends with its transaction, so a pooler cannot strand it.
const TRY_LOCK = 'select pg_try_advisory_xact_lock(7525352680829837689) as locked';
// At this level a transaction sees what the last holder of the lock committed, and holds no snapshot while idle.
const BEGIN = 'begin isolation level read committed';

export const locks: Locks = {
  async exclusively(session, request, work) {
    const lockWith = (run: (sql: string) => Promise<object[]>): Promise<void> =>
      waitForLock(request, async () => {
        await run(BEGIN);
        let locked = false;
        try {
          locked = Object.values((await run(TRY_LOCK))[0])[0] === true;
          return locked;
        } finally {
          if (!locked) await run('rollback').catch(() => undefined);
        }
      });

    if (request.transaction) {
      await lockWith((sql) => session.run(sql));
      return session.commitAfter(work);
    }
    return withSpareSession(session.connection, async (run) => {
      await lockWith(run);
      try {
        await run('set local idle_in_transaction_session_timeout = 0');
        return await work();
      } finally {
        await run('rollback').catch(() => undefined);
      }
    });
  },
};
