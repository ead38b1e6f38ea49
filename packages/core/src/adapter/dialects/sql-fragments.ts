import { sql } from 'kysely';
import type { ConflictUpdate, PatternPart, Rows, Sql, SqlColumn, TableName } from './dialect';

export function tableSql({ name, schema }: TableName): Sql {
  return schema === undefined ? sql.id(name) : sql.id(schema, name);
}

export function columnList(columns: readonly string[]): Sql {
  return sql.join(columns.map((column) => sql.id(column)));
}

export function allOf(conditions: readonly Sql[]): Sql {
  return sql.join(conditions, sql` and `);
}

/** One value, or a row of several. */
export function rowOf(values: readonly Sql[]): Sql {
  return values.length === 1 ? values[0] : sql`(${sql.join(values)})`;
}

export function assignmentList(assignments: ConflictUpdate['assignments']): Sql {
  return sql.join(assignments.map(([column, value]) => sql`${sql.id(column)} = ${value}`));
}

export function direction(descending: boolean): Sql {
  return descending ? sql`desc` : sql`asc`;
}

/** For use with `escape '!'`, the one escape character that means the same everywhere. */
export function likePattern(parts: readonly PatternPart[]): string {
  return parts.map((part) => (typeof part === 'string' ? part : part.text.replace(/[!%_]/g, '!$&'))).join('');
}

export function excluded(column: string): Sql {
  return sql.id('excluded', column);
}

export function onConflictDoUpdate({ by, among, assignments, guard }: ConflictUpdate): Sql {
  const partial = among === undefined ? sql`` : sql` where ${sql.raw(among)}`;
  const condition = guard ? sql` where ${guard}` : sql``;
  return sql`on conflict (${columnList(by)})${partial} do update set ${assignmentList(assignments)}${condition}`;
}

/** `rows.flat()` for rows of one width, at a small part of its cost. */
export function flatten(rows: Rows): unknown[] {
  const width = rows[0].length;
  const values = new Array<unknown>(rows.length * width);
  rows.forEach((row, index) => {
    for (let place = 0; place < width; place++) values[index * width + place] = row[place];
  });
  return values;
}

/** Rows from columns, or columns from rows. */
export function transpose<Value>(lists: readonly (readonly Value[])[]): Value[][] {
  return lists[0].map((_, index) => lists.map((list) => list[index]));
}

/** mysql2 drops the connection over a result column with a name like `__proto__`. Rows are read by position, so any other will do. */
export function resultOf(value: Sql, { column }: Pick<SqlColumn, 'column'>): Sql {
  return /^__\w+__$/.test(column) ? sql`${value} as holloway_value` : value;
}
