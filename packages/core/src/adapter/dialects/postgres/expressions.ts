import { sql } from 'kysely';
import type { ExpressionSyntax, JsonPathSql, Sql } from '../dialect';
import { direction, likePattern } from '../sql-fragments';

/** Strict mode keeps a step from wrapping or unwrapping an array, as the other databases do not. */
function jsonAt(reference: Sql, [path]: JsonPathSql): Sql {
  return sql`jsonb_path_query_first(cast(${reference} as jsonb), cast('strict ' || ${path} as jsonpath), '{}', true)`;
}

export const postgresExpressions: ExpressionSyntax = {
  comparable: (reference) => reference,
  operand: (parameter) => parameter,
  toMillisecond: (instant) => sql`date_trunc('milliseconds', ${instant})`,
  order: (expression, descending, nullable) =>
    sql`${expression} ${direction(descending)}${!nullable ? sql`` : descending ? sql` nulls last` : sql` nulls first`}`,
  patterns: (parts) => [likePattern(parts)],
  like: (reference, [pattern], caseInsensitive) =>
    sql`cast(${reference} as text) ${caseInsensitive ? sql`ilike` : sql`like`} ${pattern} escape '!'`,
  asText: (reference) => sql`cast(${reference} as text)`,
  jsonValue(reference, path, type) {
    const value = jsonAt(reference, path);
    const text = sql`(${value} #>> '{}')`;
    const typed = type === 'number' ? sql`cast(${text} as double precision)` : sql`${text} collate "C"`;
    return sql`case when jsonb_typeof(${value}) = ${sql.lit(type)} then ${typed} end`;
  },
  jsonHolds(reference, [path], type, value) {
    const text = sql`cast(${value} as text)`;
    const filter = (literal: Sql): Sql => sql`' ? (@ == ' || ${literal} || ')'`;
    // A fraction may be stored with more digits than the double that it is compared as.
    const step =
      type === 'number'
        ? sql`case when ${text} ~ '^-?[0-9]{1,15}$' then ${filter(text)} else '' end`
        : filter(type === 'string' ? sql`cast(to_jsonb(${text}) as text)` : text);
    return sql`cast(${reference} as jsonb) @? cast('strict ' || ${path} || ${step} as jsonpath)`;
  },
  jsonIsNull: (reference, path) => sql`coalesce(jsonb_typeof(${jsonAt(reference, path)}), 'null') = 'null'`,
  arrayContains(reference, item, { kind }) {
    // The CASE is a NULL of the column's own type, which a cast chosen from the mapping could get wrong.
    if (kind === 'nativeArray')
      return sql`${reference} @> array_append(case when false then ${reference} end, ${item})`;
    if (kind === 'list') return sql`strpos(',' || ${reference} || ',', ${item}) > 0`;
    return sql`cast(${reference} as jsonb) @> jsonb_build_array(cast(${item} as jsonb))`;
  },
  summarize: (summary, reference) =>
    summary === 'avg'
      ? sql`cast(sum(${reference}) as double precision) / count(${reference})`
      : sql`${sql.raw(summary)}(${reference})`,
  add: (reference, amount) => sql`${reference} + ${amount}`,
  lock: ({ shared, wait }, table) =>
    sql`for ${shared ? sql`share` : sql`update`} of ${sql.id(table)}${sql.raw(wait === 'wait' ? '' : ` ${wait}`)}`,
};
