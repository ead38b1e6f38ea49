import { sql } from 'kysely';
import type { WriteSyntax } from '../dialect';
import { tableSql } from '../sql-fragments';

/**
 * SQLite gives a new row the highest rowid plus one. So keys run on if the column is the rowid (the table's one key
 * column, with no index of its own), the rowids are far from their end, after which they are random, and no trigger
 * or ON CONFLICT clause can add or drop a row on the way. A temporary object of that name might be the real target.
 */
export const keysInRun: WriteSyntax['keysInRun'] = {
  fewestRows: 100,
  query(table, column) {
    const { name, schema = 'main' } = table;
    const named = sql`tbl_name = ${name} collate nocase`;
    const plain = sql`type = 'index' or (type = 'table' and rootpage > 0 and sql not like '%conflict%')`;
    return sql`select ${sql.join(
      [
        sql`(select min(${plain}) from ${sql.id(schema, 'sqlite_master')} where ${named})`,
        sql`not exists (select 1 from sqlite_temp_master where ${named})`,
        sql`(select min(name = ${column} collate nocase) from pragma_table_info(${name}, ${schema}) where pk)`,
        sql`not exists (select 1 from pragma_index_list(${name}, ${schema}) where origin = 'pk')`,
        sql`(select coalesce(max(${sql.id(column)}), 0) from ${tableSql(table)}) < 1e18`,
      ],
      sql` and `,
    )}`;
  },
};
