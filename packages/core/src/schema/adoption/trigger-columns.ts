import { namePattern } from '../model/mentions';
import type { Table, TableColumn } from '../model/table';

/** Whether a trigger's source gives the column a value. A wrong yes costs only a longer SELECT after a write. */
export function isSetByTrigger(source: string, table: Table, column: TableColumn): boolean {
  const name = namePattern(column.name);
  const field = `\\bnew\\s*\\.\\s*${name}`;
  const ways = [
    `${field}\\s*:?=`,
    `\\binto\\s+(?:strict\\s+)?(?:new\\s*\\.\\s*[^\\s,]+\\s*,\\s*)*${field}`,
    '\\bnew\\s*:=',
    `\\bupdate\\s+(?:[^\\s.]+\\.)?${namePattern(table.name)}\\s+set\\s+(?:[^;]*,\\s*)?${name}\\s*=`,
    // The first argument of a function such as moddatetime or tsvector_update_trigger.
    `\\s\\('${name}'[^;]*\\)$`,
  ];
  return new RegExp(ways.join('|'), 'iu').test(source);
}
