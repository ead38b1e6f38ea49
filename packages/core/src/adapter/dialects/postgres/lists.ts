import { sql } from 'kysely';
import type { ValueSpec } from '../../../fields/codec';
import { arrayDelimiterOf } from '../../../support/array-text';
import type { ListSyntax, Sql, SqlColumn, TableName } from '../dialect';
import { allOf, rowOf, tableSql } from '../sql-fragments';

/** Lists are bound with commas between their items, which the arrays of a few types, such as `box`, do not read. */
function castFromText(list: Sql, { columnType }: ValueSpec): Sql | undefined {
  if (arrayDelimiterOf(columnType) === ',') return undefined;
  return sql`cast(cast(${list} as text[]) as ${sql.raw(`${columnType}[]`)})`;
}

/**
 * One array parameter for each column. The empty subquery gives each array its column's real type,
 * be that citext, an enum or a domain, which a cast chosen from the mapping could get wrong.
 */
function typedArrays(table: TableName, columns: readonly SqlColumn[], parameters: readonly Sql[]): Sql[] {
  return columns.map(
    ({ column, field }, index) =>
      castFromText(parameters[index], field) ??
      sql`coalesce(${parameters[index]}, array(select ${sql.id(column)} from ${tableSql(table)} where false))`,
  );
}

/** The arrays as rows. In a select list they are unnested in step, without the copy of each that FROM would make. */
export function selectUnnested(
  table: TableName,
  columns: readonly SqlColumn[],
  parameters: readonly Sql[],
): Sql {
  return sql`select ${sql.join(typedArrays(table, columns, parameters).map((array) => sql`unnest(${array})`))}`;
}

export function numberedNames(count: number): Sql[] {
  return Array.from({ length: count }, (_, index) => sql.id(`c${index}`));
}

export const postgresLists: ListSyntax = {
  bind: (lists) => [...lists],
  contains: ({ table, columns, references }, parameters) =>
    columns.length === 1
      ? sql`${references[0]} = any(${castFromText(parameters[0], columns[0].field) ?? parameters[0]})`
      : sql`${rowOf(references)} in (${selectUnnested(table, columns, parameters)})`,
  bindNumbered: (lists) => [...lists],
  numbered({ table, columns, references }, parameters, alias) {
    const keys = numberedNames(columns.length);
    const named = sql.join(keys.map((key, index) => sql`${key} as ${sql.id(`holloway_k${index}`)}`));
    return {
      table: sql`(select ${named}, cast(n - 1 as integer) as holloway_n from unnest(${sql.join(typedArrays(table, columns, parameters))}) with ordinality as k(${sql.join(keys)}, n))`,
      on: allOf(
        references.map((reference, index) => sql`${reference} = ${sql.id(alias, `holloway_k${index}`)}`),
      ),
    };
  },
};
