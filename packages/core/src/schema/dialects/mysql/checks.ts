import { ANY_MARK, markOf, readMark } from '../../model/marks';
import type { TableCheck } from '../../model/table';
import { readCatalogExpression } from './catalog-expression';
import { syntax } from './syntax';

export interface CheckRow {
  readonly tbl: string;
  readonly name: string;
  readonly expression: string;
  /** MariaDB keeps a check that was written in a column's definition with that column. */
  readonly level?: string;
  readonly enforced?: string;
}

const MARIADB_CHECKS = `select table_name as tbl, constraint_name as name, check_clause as expression, level as level
  from information_schema.check_constraints where constraint_schema = ? order by name`;
const MYSQL_CHECKS = `select table_name as tbl, constraint_name as name, check_clause as expression, enforced as enforced
  from information_schema.table_constraints join information_schema.check_constraints using (constraint_schema, constraint_name)
  where constraint_schema = ? and constraint_type = 'CHECK' order by name`;

const MARKED = {
  mariadb: new RegExp(`^(.*) and '(${ANY_MARK})' <> ''$`, 's'),
  mysql: new RegExp(`^\\((.*) and \\(_\\w+'(${ANY_MARK})' <> _\\w+''\\)\\)$`, 's'),
};

export const checksSql = (mariadb: boolean): string => (mariadb ? MARIADB_CHECKS : MYSQL_CHECKS);

/** A check can have no comment, so its mark is a condition that always holds. */
export function defineCheck(check: TableCheck): string {
  const condition = check.owned ? `(${check.expression}) and '${markOf(check)}' <> ''` : check.expression;
  return `constraint ${syntax.id(check.name)} ${check.source ?? `check (${condition})`}`;
}

export function toCheck({ name, expression, enforced }: CheckRow, mariadb: boolean): TableCheck {
  const sql = mariadb ? expression : readCatalogExpression(expression);
  const marked = MARKED[mariadb ? 'mariadb' : 'mysql'].exec(sql);
  return {
    name,
    expression: marked?.[1] ?? sql,
    source: `check (${sql})${enforced === 'NO' ? ' not enforced' : ''}`,
    ...readMark(marked?.[2]),
  };
}
