import type { SchemaSession } from '../../session';
import type { Table, TableRule } from '../../model/table';

const CHECKS = `select 'check' as kind, constraint_name as name from information_schema.table_constraints
  where table_schema = coalesce(?, database()) and table_name = ? and constraint_type = 'CHECK' order by name`;
const TRIGGERS = `select 'trigger' as kind, trigger_name as name from information_schema.triggers
  where event_object_schema = coalesce(?, database()) and event_object_table = ? order by name`;

export async function rulesOf(session: SchemaSession, table: Table): Promise<TableRule[]> {
  const place = [table.schema ?? null, table.name];
  const checks = await session.run<TableRule>(CHECKS, place);
  // MariaDB's JSON type is a check that is named after its column.
  const json = table.columns.filter(({ type }) => type === 'json').map(({ name }) => name);
  return [
    ...checks.filter(({ name }) => !json.includes(name)),
    ...(await session.run<TableRule>(TRIGGERS, place)),
  ];
}
