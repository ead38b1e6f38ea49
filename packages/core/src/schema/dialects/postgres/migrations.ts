import type { MigrationSupport } from '../../migrations/support';
import { dump } from './dump/dump';

// Not to_regclass, whose cache can miss a table that another session made while this one waited for the lock.
const LOCATE = `
select current_schema() as home, found.name, found.schema from (select 1) one left join (
  select distinct on (c.relname) c.relname as name, n.nspname as schema
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relname = any($1::name[]) and n.nspname = any(current_schemas(false))
  order by c.relname, array_position(current_schemas(false), n.nspname)
) found on true`;

export const migrations: MigrationSupport = {
  hasSearchPath: true,
  dump,
  async locate(session, tables) {
    const rows = await session.run<{ home: string | null; name: string | null; schema: string }>(LOCATE, [
      tables,
    ]);
    return {
      home: rows[0].home ?? undefined,
      found: new Map(rows.flatMap(({ name, schema }) => (name === null ? [] : [[name, schema]]))),
    };
  },
};
