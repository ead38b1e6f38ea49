import { WITH_ZERO_DATES } from '../../../adapter/dialects/mysql/set-up';
import type { MigrationSupport } from '../../migrations/support';
import { noDatabase } from './current-database';
import { dump } from './dump/dump';

const HAS_TABLE =
  'select 1 from information_schema.tables where table_schema = database() and table_name = ?';
const NON_TRANSACTIONAL = `
select 1 from information_schema.tables
where table_schema = database() and table_type <> 'SEQUENCE'
  and engine in (select engine from information_schema.engines where transactions = 'NO')
limit 1`;

export const migrations: MigrationSupport = {
  hasSearchPath: false,
  dump,
  async locate(session, tables) {
    const [{ home }] = await session.run<{ home: string | null }>('select database() as home');
    if (home === null) throw noDatabase(session, tables[0]);
    const found = new Map<string, string>();
    // One by one, so that the server's own rule for the case of names applies.
    for (const name of tables) if ((await session.run(HAS_TABLE, [name])).length > 0) found.set(name, home);
    return { home, found };
  },
  settingsFor: (statements) =>
    statements.some((sql) => sql.includes("default '0000-00-00"))
      ? [`set sql_mode = ${WITH_ZERO_DATES}`]
      : [],
  hasNonTransactionalTables: async (session) => (await session.run(NON_TRANSACTIONAL)).length > 0,
};
