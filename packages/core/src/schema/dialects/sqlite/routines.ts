import type { Routine } from '../../model/table';
import type { SchemaSession } from '../../session';

const TRIGGERS = `select g.name, t.name as tbl from sqlite_master g
  join sqlite_master t on t.type in ('table', 'view') and t.name = g.tbl_name collate nocase
  where g.type = 'trigger' order by g.name`;

/** SQLite itself carries a new name into triggers and views, so they need no source. */
export async function routinesOf(session: SchemaSession): Promise<Routine[]> {
  const rows = await session.run<{ name: string; tbl: string }>(TRIGGERS);
  return rows.map(({ name, tbl }) => ({ kind: 'trigger', name, table: { name: tbl } }));
}
