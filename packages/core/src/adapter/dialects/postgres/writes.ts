import { sql } from 'kysely';
import type { SqlColumn, TableName, WriteSyntax } from '../dialect';
import {
  allOf,
  assignmentList,
  changeMaterialized,
  excluded,
  onConflictDoUpdate,
  tableSql,
  transpose,
} from '../sql-fragments';
import { numberedNames, selectUnnested } from './lists';

const ROWS = 'holloway_rows';

export function qualifiedName({ schema, name }: TableName): string {
  const parts = schema === undefined ? [name] : [schema, name];
  return parts.map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}

/** unnest would flatten an array of arrays. */
function canUnnest(columns: readonly SqlColumn[]): boolean {
  return columns.every(({ kind, field }) => kind !== 'nativeArray' && !field.columnType?.endsWith(']'));
}

export const postgresWrites: WriteSyntax = {
  bulkInsert: {
    supports: canUnnest,
    bind: transpose,
    source: selectUnnested,
  },
  bulkUpdate: {
    supports: (assigned, matched) => canUnnest([...assigned, ...matched]),
    mostValues: Infinity,
    bind: transpose,
    statement(table, assigned, matched, parameters) {
      const columns = [...assigned, ...matched];
      const set = assignmentList(assigned.map(({ column }, index) => [column, sql.id(ROWS, `c${index}`)]));
      const where = allOf(
        matched.map(
          ({ column }, index) =>
            sql`${sql.id(table.name, column)} = ${sql.id(ROWS, `c${assigned.length + index}`)}`,
        ),
      );
      return sql`update ${tableSql(table)} set ${set} from (${selectUnnested(table, columns, parameters)}) as ${sql.id(ROWS)}(${sql.join(numberedNames(columns.length))}) where ${where}`;
    },
  },
  valuesPerInsert: 60_000,
  defaultKeyword: true,
  takesSubqueries: true,
  changePicked: changeMaterialized,
  overridesCounter: sql` overriding system value`,
  advanceGenerator(table, column) {
    const sequence = sql`(select cast(pg_get_serial_sequence(${qualifiedName(table)}, ${column}) as regclass))`;
    const allowed = sql`has_sequence_privilege(${sequence}, 'update') and has_sequence_privilege(${sequence}, 'usage, select')`;
    return sql`case when ${allowed} then case when ${sql.id(column)} > coalesce(pg_sequence_last_value(${sequence}), (select seqstart - 1 from pg_sequence where seqrelid = ${sequence})) then setval(${sequence}, ${sql.id(column)}) end end`;
  },
  proposed: excluded,
  onConflict: onConflictDoUpdate,
};
