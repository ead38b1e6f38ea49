import { sql } from 'kysely';
import type { KeyLists, ListSyntax, Sql, SqlColumn } from '../dialect';
import { allOf, rowOf, tableSql, transpose } from '../sql-fragments';
import { isSinglePrecision } from './expressions';

// mysql2 writes an array parameter as a list, and an array of arrays as a list of rows.

/** MySQL wants `row(…)` around each row of a VALUES table, so there every row is a parameter of its own. */
export function bindRowTable(mariadb: boolean, rows: readonly (readonly unknown[])[]): unknown[] {
  return mariadb ? [rows] : [...rows];
}

export function rowTable(mariadb: boolean, parameters: readonly Sql[]): Sql {
  return sql`values ${mariadb ? parameters[0] : sql.join(parameters.map((row) => sql`row(${row})`))}`;
}

const PLAIN_DECIMAL = /^-?\d+(?:\.\d+)?$/;

/** In quotes, a list of decimals would be compared as floats. mysql2 writes these as the numbers they are. */
function exact(lists: KeyLists, columns: readonly SqlColumn[]): (readonly unknown[])[] {
  return lists.map((list, index) =>
    columns[index].kind === 'decimal'
      ? list.map((value) =>
          typeof value === 'string' && PLAIN_DECIMAL.test(value)
            ? { toSqlString: () => value, toJSON: () => value }
            : value,
        )
      : isSinglePrecision(columns[index])
        ? list.map((value) => Math.fround(Number(value)))
        : list,
  );
}

export function mysqlLists(mariadb: boolean): ListSyntax {
  return {
    bind: (lists, columns) =>
      lists.length === 1 ? exact(lists, columns) : [transpose(exact(lists, columns))],
    contains: ({ references }, [list]) => sql`${rowOf(references)} in (${list})`,
    bindNumbered: (lists, columns) =>
      bindRowTable(
        mariadb,
        transpose<unknown>([...exact(lists, columns), lists[0].map((_, index) => index)]),
      ),
    numbered({ table, columns, references }, parameters, alias) {
      // The empty first arm names the columns and lends them the table's own collation. Text is made
      // only as wide as the keys need: MariaDB cannot index a varchar(255), and would compare every pair of rows.
      const named = sql.join(
        columns.map(({ column, kind }, index) => {
          const typed = kind === 'text' ? sql`left(${sql.id(column)}, 1)` : sql.id(column);
          return sql`${typed} as ${sql.id(`holloway_k${index}`)}`;
        }),
      );
      return {
        table: sql`(select ${named}, 0 as holloway_n from ${tableSql(table)} where false union all ${rowTable(mariadb, parameters)})`,
        on: allOf(
          references.map((reference, index) => sql`${reference} = ${sql.id(alias, `holloway_k${index}`)}`),
        ),
      };
    },
  };
}
