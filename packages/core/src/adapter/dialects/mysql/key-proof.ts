import { sql } from 'kysely';
import type { KeyProof } from '../dialect';
import { tableSql } from '../sql-fragments';

// There a plain SELECT takes locks, over which two inserting transactions would deadlock.
const NOT_SERIALIZABLE = sql`@@transaction_isolation <> 'SERIALIZABLE'`;

/**
 * In lock mode 2 the manual promises only that keys are unique and rising. A session always sees its own rows, so
 * if it sees no more than those from the first key on, and the last is where it should be, each key is certain.
 */
export const keyProof: KeyProof = {
  fewestRows: 6,
  // Reading the table fixes the snapshot, so that `repeatable read` hides the rows that others add from now on.
  before(table, column) {
    const schema = table.schema === undefined ? sql`database()` : sql.val(table.schema);
    const isInnodb = sql`exists (select 1 from information_schema.tables where table_schema = ${schema} and table_name = ${table.name} and engine = 'InnoDB')`;
    const highest = sql`(select max(${sql.id(column)}) from ${tableSql(table)} where ${NOT_SERIALIZABLE})`;
    return sql`select ${NOT_SERIALIZABLE} and ${isInnodb}, ${highest}`;
  },
  after(table, column, firstKey, count) {
    const [key, first] = [sql.id(column), sql.lit(firstKey)];
    const consecutive = sql`count(*) = ${count} and max(${key}) - ${first} = ${count - 1} * @@auto_increment_increment`;
    // LAST_INSERT_ID() differs from the reported key if a trigger has chosen the keys.
    return sql`select @@auto_increment_increment from ${tableSql(table)} where ${key} >= ${first} having ${consecutive} and last_insert_id() = ${first}`;
  },
};
