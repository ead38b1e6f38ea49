import { sql } from 'kysely';
import type { Planner } from '../dialect';

export const mysqlPlanner: Planner = {
  parentSeeks: {
    // MariaDB has no LATERAL, and MySQL's sorts all of a parent's rows.
    form: 'union',
    cost: 50,
    mostPerStatement: 500,
    indexesEndWithKey: true,
    indexParts: ({ name, schema }) =>
      sql`select index_name, if(sub_part is null, column_name, null) from information_schema.statistics where table_schema = ${schema ?? sql`database()`} and table_name = ${name} and index_type = 'BTREE' order by index_name, seq_in_index`,
  },
  rangesTakeNull: true,
  seeksByRow: false,
  joinsSubqueries: true,
  mayRepeat: () => false,
  unindexed: (condition) => sql`if(${condition}, 1, 0)`,
};

/** Oracle's MySQL takes seconds to order a dozen joins, and minutes for a few more. The hint holds for one statement. */
export const searchLimit: Planner['searchLimit'] = {
  fromSubquery: 5,
  output: sql`/*+ SET_VAR(optimizer_search_depth = 3) */ 1`,
};
