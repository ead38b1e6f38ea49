import { LIMIT_SUFFIX } from '../../model/names';
import type { SchemaSession } from '../../session';
import type { Table, TableRule } from '../../model/table';
import { clausesOf, parseTable } from './table-source';

const TRIGGERS = `select 'trigger' as kind, name from sqlite_master
  where type = 'trigger' and tbl_name = ? collate nocase order by name`;

export async function rulesOf(session: SchemaSession, table: Table): Promise<TableRule[]> {
  const checks = (table.source === undefined ? [] : clausesOf(parseTable(table.source)))
    .filter(({ kind, name }) => kind === 'check' && !name.endsWith(LIMIT_SUFFIX))
    .map(({ name, text }): TableRule => ({ kind: 'check', name: name || text }));
  return [...checks, ...(await session.run<TableRule>(TRIGGERS, [table.name]))];
}
