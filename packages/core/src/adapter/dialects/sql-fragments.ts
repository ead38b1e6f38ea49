import { sql } from 'kysely';
import type { ComparedText } from '../session';
import type { ConflictUpdate, PatternPart, PickedChange, Rows, Sql, SqlColumn, TableName } from './dialect';

export function tableSql({ name, schema }: TableName): Sql {
  return schema === undefined ? sql.id(name) : sql.id(schema, name);
}

export function columnList(columns: readonly string[]): Sql {
  return sql.join(columns.map((column) => sql.id(column)));
}

export function allOf(conditions: readonly Sql[]): Sql {
  return sql.join(conditions, sql` and `);
}

/** Outputs called c0, c1 and so on, or with another prefix. */
export function aliased(values: readonly Sql[], prefix = 'c'): Sql {
  return sql.join(values.map((value, index) => sql`${value} as ${sql.id(`${prefix}${index}`)}`));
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

/** `undefined` unless one of the columns holds text. */
export function comparedText(
  table: TableName,
  given: readonly (SqlColumn | undefined)[],
): ComparedText | undefined {
  const columns = given.map((one) => (one?.kind === 'text' || one?.kind === 'enum' ? one.column : undefined));
  return columns.some((column) => column !== undefined) ? { table, columns } : undefined;
}

export function excluded(column: string): Sql {
  return sql.id('excluded', column);
}

export function onConflictDoUpdate({ by, among, assignments, guard }: ConflictUpdate): Sql {
  const partial = among === undefined ? sql`` : sql` where ${sql.raw(among)}`;
  const condition = guard ? sql` where ${guard}` : sql``;
  return sql`on conflict (${columnList(by)})${partial} do update set ${assignmentList(assignments)}${condition}`;
}

/** An UPDATE, or without assignments a DELETE, up to its WHERE. */
export function changeOf(table: TableName, assignments: ConflictUpdate['assignments']): Sql {
  return assignments.length > 0
    ? sql`update ${tableSql(table)} set ${assignmentList(assignments)}`
    : sql`delete from ${tableSql(table)}`;
}

/** As a plain subquery, the select could be run again for each row, and pick more rows each time. */
export function changeMaterialized({ table, key, picked, assignments, conditions }: PickedChange): Sql {
  const isPicked = sql`${rowOf(key.map((column) => sql.id(table.name, column)))} in (with holloway_picked as materialized (${picked}) select * from holloway_picked)`;
  return sql`${changeOf(table, assignments)} where ${allOf([isPicked, ...conditions])}`;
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
  return lists[0].map((_, index) => {
    const turned = new Array<Value>(lists.length);
    for (let at = 0; at < lists.length; at++) turned[at] = lists[at][index];
    return turned;
  });
}

/** mysql2 drops the connection over a result column with a name like `__proto__`. Rows are read by position, so any other will do. */
export function resultOf(value: Sql, { column }: Pick<SqlColumn, 'column'>): Sql {
  return /^__\w+__$/.test(column) ? sql`${value} as holloway_value` : value;
}
