import { createHash } from 'node:crypto';
import { WITH_ZERO_DATES } from '../../../adapter/dialects/mysql/set-up';
import { waitForLock } from '../../locking';
import type { SchemaSession } from '../../session';
import type { Locks } from '../schema-dialect';

// NO_ZERO_DATE refuses any change to a table with such a default, and migrations run without the mappers that tell.
const MODE = `if(@@sql_mode like '%NO_ZERO_DATE%' and exists (
    select 1 from information_schema.columns
    where table_schema = database() and data_type in ('date', 'datetime', 'timestamp') and column_default like '%0000-00-00%'
  ), ${WITH_ZERO_DATES}, @@sql_mode)`;

// Generated SQL escapes with backslashes, and a key of 0 must survive its column's gaining AUTO_INCREMENT.
const SET_MODE = `set @holloway_mode = @@sql_mode,
  sql_mode = concat(replace(${MODE}, 'NO_BACKSLASH_ESCAPES', 'STRICT_ALL_TABLES'), ',NO_AUTO_VALUE_ON_ZERO')`;

/** Locks are server-wide, and a name has at most 64 characters. MySQL 9.6 has no SHA1 function. */
async function lockName(session: SchemaSession): Promise<string> {
  const [{ name }] = await session.run<{ name: string | null }>('select database() as name');
  return `holloway_${createHash('sha1')
    .update(name ?? '')
    .digest('hex')}`;
}

export const locks: Locks = {
  async exclusively(session, request, work) {
    const name = await lockName(session);
    await waitForLock(request, async () => {
      const [{ locked }] = await session.run<{ locked: unknown }>(`select get_lock('${name}', 0) as locked`);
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
      await session.tidy(`do release_lock('${name}')`);
    }
  },
};
