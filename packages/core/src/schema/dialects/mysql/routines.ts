import type { Routine } from '../../model/table';
import type { SchemaSession } from '../../session';

type Row = Record<'name' | 'source', string> & Record<'tbl' | 'db', string | null> & Pick<Routine, 'kind'>;

export async function routinesOf(session: SchemaSession, schemas: readonly string[]): Promise<Routine[]> {
  const databases = ['database()', ...schemas.map(() => '?')].join(', ');
  const triggers = await session.run<Row>(
    `select 'trigger' as kind, trigger_name as name, action_statement as source, event_object_table as tbl,
      nullif(event_object_schema, coalesce(database(), '')) as db
    from information_schema.triggers where event_object_schema in (${databases}) order by name`,
    [...schemas],
  );
  const views = await session.run<Row>(
    `select 'view' as kind, table_name as name, view_definition as source, null as tbl
    from information_schema.views where table_schema in (${databases}) order by name`,
    [...schemas],
  );
  return [...triggers, ...views].map(({ kind, name, source, tbl, db }) => ({
    kind,
    name,
    table: tbl === null ? undefined : { name: tbl, schema: db ?? undefined },
    source,
  }));
}
