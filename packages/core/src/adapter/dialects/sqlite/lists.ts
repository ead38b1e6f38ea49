import { sql } from 'kysely';
import type { Scalar } from '../../../fields/codec';
import type { KeyColumns, KeyLists, ListSyntax, Sql } from '../dialect';
import { allOf, rowOf, transpose } from '../sql-fragments';
import { operand } from './expressions';

function toJson(value: Scalar): string {
  if (typeof value === 'object') return `"${value.toString('hex')}"`;
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

function bind(lists: KeyLists): unknown[] {
  const items =
    lists.length === 1 ? lists[0].map(toJson) : transpose(lists).map((key) => `[${key.map(toJson).join()}]`);
  return [`[${items.join()}]`];
}

function keyParts({ columns }: KeyColumns): Sql[] {
  return columns.map((column, index) => {
    // The plus drops the affinity of `value`, so that each item takes the column's.
    const part = columns.length === 1 ? sql`+value` : sql`(value ->> ${sql.lit(index)})`;
    return column.kind === 'binary' ? sql`unhex(${part})` : operand(part, column);
  });
}

function contains(keys: KeyColumns, [list]: readonly Sql[]): Sql {
  return sql`${rowOf(keys.references)} in (select ${sql.join(keyParts(keys))} from json_each(${list}))`;
}

export const sqliteLists: ListSyntax = {
  bind,
  contains,
  bindNumbered: bind,
  numbered(keys, parameters, alias) {
    const named = sql.join(
      keyParts(keys).map((part, index) => {
        const typed = keys.columns[index].kind === 'text' ? sql`cast(${part} as text)` : part;
        return sql`${typed} as ${sql.id(`holloway_k${index}`)}`;
      }),
    );
    const pairs = keys.references.map(
      (reference, index) => sql`${reference} = ${sql.id(alias, `holloway_k${index}`)}`,
    );
    return {
      // The OFFSET keeps the list a table of its own, which SQLite can index; json_each itself it could only scan.
      table: sql`(select ${named}, key as holloway_n from json_each(${parameters[0]}) limit -1 offset 0)`,
      on: allOf(pairs),
    };
  },
};
