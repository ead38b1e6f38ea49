import { sql } from 'kysely';
import type { Planner, Sql, TableName } from '../dialect';
import { qualifiedName } from './writes';

/** The bits of an index part's options. A plain part has both or neither. */
const [DESC, NULLS_FIRST] = [1, 2];
const PLAIN = [0, DESC | NULLS_FIRST];

/** A FROM and a WHERE, with a row for each part of each of the table's ordered indexes. */
const indexParts = (table: TableName): Sql =>
  sql`pg_index i join pg_class c on c.oid = i.indexrelid join pg_am m on m.oid = c.relam cross join generate_series(0, i.indnkeyatts - 1) as place left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[place] where i.indrelid = to_regclass(${qualifiedName(table)}) and i.indisvalid and m.amname = 'btree'`;

export const postgresPlanner: Planner = {
  parentSeeks: {
    form: 'lateral',
    cost: 10,
    mostPerStatement: Infinity,
    indexesEndWithKey: false,
    indexParts: (table) =>
      sql`select i.indexrelid, a.attname, i.indoption[place] from ${indexParts(table)} and i.indpred is null order by 1, place`,
    keyOrder(key, part, { descending, nullable }) {
      // Such an order is read in two parts.
      if (nullable && PLAIN.includes(Number(part))) return undefined;
      const backward = descending !== Boolean(Number(part) & DESC);
      const option = Number(key) ^ (backward ? DESC | NULLS_FIRST : 0);
      return `${option & DESC ? 'desc' : 'asc'} nulls ${option & NULLS_FIRST ? 'first' : 'last'}`;
    },
  },
  hasPlainIndexes: (table, column) =>
    sql`select bool_and(i.indoption[place] in (${sql.join(PLAIN.map((option) => sql.lit(option)))})) from ${indexParts(table)} and a.attname = ${column}`,
  rangesTakeNull: false,
  seeksByRow: true,
  joinsSubqueries: true,
  // It may call any function, such as one that takes a lock.
  mayRepeat: () => false,
  unindexed: (condition) => condition,
};
