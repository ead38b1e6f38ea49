import { sql } from 'kysely';
import type { Planner } from '../dialect';
import { qualifiedName } from './writes';

export const postgresPlanner: Planner = {
  parentSeeks: {
    form: 'lateral',
    cost: 10,
    mostPerStatement: Infinity,
    indexesEndWithKey: false,
    indexParts: (table) =>
      sql`select i.indexrelid, a.attname from pg_index i join pg_class c on c.oid = i.indexrelid join pg_am m on m.oid = c.relam cross join generate_series(0, i.indnkeyatts - 1) as place left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[place] where i.indrelid = to_regclass(${qualifiedName(table)}) and i.indisvalid and i.indpred is null and m.amname = 'btree' order by 1, place`,
  },
  nullsSortLast: true,
  rangesTakeNull: false,
  seeksByRow: true,
  joinsSubqueries: true,
  // It may call any function, such as one that takes a lock.
  mayRepeat: () => false,
  unindexed: (condition) => condition,
};
