import { sql } from 'kysely';
import type { BulkUpdate, ConflictUpdate, PickedChange, Sql, WriteSyntax } from '../dialect';
import { allOf, assignmentList, tableSql } from '../sql-fragments';
import { UPSERT_GUARD } from './errors';
import { keyProof } from './key-proof';
import { bindRowTable, rowTable } from './lists';
import type { MysqlServer } from './session';

const ROWS = 'holloway_rows';
const INTERLEAVED_KEYS = 2;
const LONGEST_IN_ROW_TABLE = 65_535;

const isLong = (value: unknown): boolean =>
  (typeof value === 'string' || Buffer.isBuffer(value)) && value.length > LONGEST_IN_ROW_TABLE;

const proposed = (column: string): Sql => sql`values(${sql.id(column)})`;

/**
 * ON DUPLICATE KEY fires for any unique key and takes no WHERE. So the first assignment, which still sees the
 * old row, overflows on purpose unless that is the row meant; the error undoes the whole statement.
 */
function onConflict({ table, by, assignments, guard }: ConflictUpdate): Sql {
  const sameKey = by.map((column) => sql`${sql.id(table.name, column)} = ${proposed(column)}`);
  const first = sql.id(table.name, by[0]);
  const check = sql`if(${sql.raw(UPSERT_GUARD)}${allOf(guard ? [...sameKey, guard] : sameKey)}, 0, 1000)), ${first}, null)`;
  return sql`on duplicate key update ${assignmentList([[by[0], check], ...assignments.filter(([column]) => column !== by[0])])}`;
}

function bulkUpdate(mariadb: boolean): BulkUpdate {
  return {
    // Quoted decimals may be compared as doubles, and MariaDB cuts long bytes in a VALUES table without a warning.
    supports: (_assigned, matched, rows) =>
      matched.every(({ kind }) => kind !== 'decimal') && !rows.some((row) => row.some(isLong)),
    mostValues: Infinity,
    bind: (rows) => bindRowTable(mariadb, rows),
    statement(table, assigned, matched, parameters) {
      const header = [...assigned.map(() => sql`null`), ...matched.map(({ column }) => sql.id(column))];
      const named = sql.join(header.map((value, index) => sql`${value} as ${sql.id(`c${index}`)}`));
      const rows = sql`(select ${named} from ${tableSql(table)} where false union all ${rowTable(mariadb, parameters)})`;
      const on = allOf(
        matched.map(
          ({ column }, index) =>
            sql`${sql.id(table.name, column)} = ${sql.id(ROWS, `c${assigned.length + index}`)}`,
        ),
      );
      const set = assigned.map(
        ({ column }, index) => sql`${sql.id(table.name, column)} = ${sql.id(ROWS, `c${index}`)}`,
      );
      // Reading the rows first keeps the statement from scanning, and so locking, the whole table.
      const joined = sql`${rows} as ${sql.id(ROWS)} straight_join ${tableSql(table)} on ${on}`;
      return assigned.length > 0
        ? sql`update ${joined} set ${sql.join(set)}`
        : sql`delete ${tableSql(table)} from ${joined}`;
    },
  };
}

/** With `in (select …)`, the statement would scan the table and wait for rows that the select skipped. */
function changePicked({ table, key, picked, assignments, conditions }: PickedChange): Sql {
  const names = key.map((_, index) => `holloway_k${index}`);
  const named = sql.join(names.map((name, index) => sql`${sql.id(`c${index}`)} as ${sql.id(name)}`));
  const on = key.map((column, index) => sql`${sql.id(table.name, column)} = ${sql.id(ROWS, names[index])}`);
  const joined = sql`(select ${named} from (${picked}) as holloway_picked) as ${sql.id(ROWS)} straight_join ${tableSql(table)} on ${allOf([...on, ...conditions])}`;
  return assignments.length > 0
    ? sql`update ${joined} set ${assignmentList(assignments)}`
    : sql`delete ${tableSql(table)} from ${joined}`;
}

export function mysqlWrites(mariadb: boolean, returning: boolean, server: MysqlServer): WriteSyntax {
  const proof = server.autoIncrementLockMode === INTERLEAVED_KEYS ? keyProof : undefined;
  return {
    bulkInsert: {
      supports: () => true,
      bind: (rows) => [rows],
      source: (_table, _columns, [rows]) => sql`values ${rows}`,
    },
    bulkUpdate: bulkUpdate(mariadb),
    valuesPerInsert: 60_000,
    defaultKeyword: true,
    takesSubqueries: false,
    locksWhatItReads: true,
    changePicked,
    slowKeyLists: true,
    conflictsOnAnyKey: true,
    generatedKeys: returning ? undefined : { stepQuery: 'select @@auto_increment_increment', proof },
    proposed,
    onConflict,
  };
}
