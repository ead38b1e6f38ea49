import { LIMIT_SUFFIX } from '../../model/names';
import type { SchemaSession } from '../../session';
import type { Table, TableRule } from '../../model/table';
import { RULES } from './catalog-queries';
import { syntax } from './syntax';

export async function rulesOf(session: SchemaSession, table: Table): Promise<TableRule[]> {
  const rules = await session.run<TableRule>(RULES, [syntax.table(table)]);
  return rules.filter(({ name }) => !name.endsWith(LIMIT_SUFFIX));
}
