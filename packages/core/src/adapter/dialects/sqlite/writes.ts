import { sql } from 'kysely';
import type { BulkUpdate, Sql, SqlColumn, WriteSyntax } from '../dialect';
import {
  allOf,
  assignmentList,
  changeMaterialized,
  excluded,
  flatten,
  onConflictDoUpdate,
  tableSql,
} from '../sql-fragments';
import { keysInRun } from './keys-in-run';

const ROWS = 'holloway_rows';
/** Enough to spread the cost of a statement, and few enough that it stays prepared. */
const VALUES_PER_STATEMENT = 2000;
/** A key list holds these as they are stored. It turns the others into a form for comparing. */
const LISTED_AS_STORED = new Set<SqlColumn['kind']>(['integer', 'bigint', 'text']);

const bulkUpdate: BulkUpdate = {
  supports: (assigned, matched) =>
    assigned.length > 0 || matched.every(({ kind }) => LISTED_AS_STORED.has(kind)),
  mostValues: VALUES_PER_STATEMENT,
  bind: flatten,
  statement(table, assigned, matched, parameters) {
    const width = assigned.length + matched.length;
    const rows = Array.from(
      { length: parameters.length / width },
      (_, row) => sql`(${sql.join(parameters.slice(row * width, (row + 1) * width))})`,
    );
    const given = (place: number): Sql => sql.id(ROWS, `column${place + 1}`);
    const set = assignmentList(assigned.map(({ column }, place) => [column, given(place)]));
    const where = allOf(
      matched.map(
        ({ column }, place) => sql`${sql.id(table.name, column)} = ${given(assigned.length + place)}`,
      ),
    );
    return sql`update ${tableSql(table)} set ${set} from (values ${sql.join(rows)}) as ${sql.id(ROWS)} where ${where}`;
  },
};

export const sqliteWrites: WriteSyntax = {
  bulkUpdate,
  valuesPerInsert: VALUES_PER_STATEMENT,
  defaultKeyword: false,
  takesSubqueries: true,
  changePicked: changeMaterialized,
  keysInRun,
  insertsAsGiven: true,
  countsOnlyKeys: true,
  proposed: excluded,
  onConflict: onConflictDoUpdate,
};
