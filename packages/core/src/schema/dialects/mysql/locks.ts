import { waitForLock } from '../../locking';
import type { Locks } from '../schema-dialect';

// Locks are server-wide, and a name has at most 64 characters.
const NAME = "concat('holloway_', sha1(coalesce(database(), '')))";
// Generated SQL escapes with backslashes, and a key of 0 must survive its column's gaining AUTO_INCREMENT.
const SET_MODE =
  "set @holloway_mode = @@sql_mode, sql_mode = concat(replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', 'STRICT_ALL_TABLES'), ',NO_AUTO_VALUE_ON_ZERO')";

export const locks: Locks = {
  async exclusively(session, request, work) {
    await waitForLock(request, async () => {
      const [{ locked }] = await session.run<{ locked: unknown }>(`select get_lock(${NAME}, 0) as locked`);
      return Number(locked) === 1;
    });
    try {
      await session.run(SET_MODE);
      if (!request.transaction) return await work();
      // Worth having for changes of data. The first change of the schema commits it.
      await session.run('begin');
      return await session.commitAfter(work);
    } finally {
      await session.tidy('set sql_mode = coalesce(@holloway_mode, @@sql_mode)');
      await session.tidy(`do release_lock(${NAME})`);
    }
  },
};
