import type { TableName } from '../../../adapter/dialects/dialect';
import type { SchemaDump } from '../../migrations/support';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';
import { alike } from './tokens';

/** A virtual table makes its shadow tables itself. Triggers keep their order, which is the order in which they fire. */
const OBJECTS = `
select type, name, tbl_name as "table", sql from sqlite_master
where sql is not null and name not like 'sqlite!_%' escape '!'
  and (type = 'trigger' or tbl_name not in (select name from pragma_table_list where schema = 'main' and type = 'shadow'))
order by case type when 'table' then 1 when 'index' then 2 when 'view' then 3 else 4 end, rowid`;
/** What applications keep in the file's header. */
const HEADER = 'select * from pragma_user_version, pragma_application_id';

export async function dump(session: SchemaSession, leftOut: readonly TableName[]): Promise<SchemaDump> {
  const all = await session.run<{ type: string; name: string; table: string; sql: string }>(OBJECTS);
  const objects = all.filter(({ table }) => !leftOut.some(({ name }) => alike(name, table)));
  if (objects.length === 0) return { statements: [], notes: [] };
  const [header] = await session.run<Record<string, number>>(HEADER);
  const statements = [
    ...objects.map(({ sql }) => sql),
    ...Object.entries(header).flatMap(([name, value]) => (value === 0 ? [] : [`pragma ${name} = ${value}`])),
  ];
  // A migration's own transaction refuses a foreign key that points at no unique key, and old databases have them.
  for (const { type, name } of objects) {
    if (type !== 'table' || (await session.attempt(`explain pragma foreign_key_check(${syntax.id(name)})`)))
      continue;
    return { statements: ['begin immediate', ...statements, 'commit'], outsideTransaction: true, notes: [] };
  }
  return { statements, notes: [] };
}
