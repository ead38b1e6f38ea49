import { sql } from 'kysely';
import type { ExpressionSyntax, JsonPathSql, JsonScalarType, PatternPart, Sql, SqlColumn } from '../dialect';
import { allOf, direction, likePattern } from '../sql-fragments';

const JSON_TYPES: Readonly<Record<JsonScalarType, string>> = {
  string: "'STRING'",
  number: "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'",
  boolean: "'BOOLEAN'",
};

/** A FLOAT that loads as 0.1 does not equal the double 0.1. */
export function isSinglePrecision({ kind, field }: SqlColumn): boolean {
  return kind === 'double' && /^float(?!\s*\()/i.test(field.columnType ?? '');
}

/** A decimal travels as text, which MySQL would compare and add as a float. */
function operand(parameter: Sql, { kind, field }: SqlColumn): Sql {
  if (kind !== 'decimal') return parameter;
  const { precision = 35, scale = 0 } = field;
  const places = Math.max(scale, Math.min(30, 65 - (precision - scale)));
  return sql`cast(${parameter} as decimal(65, ${sql.lit(places)}))`;
}

/** MySQL takes the index 0 of what is no array to be that value itself, as the other databases do not. */
function jsonAt(reference: Sql, [path, ...indexed]: JsonPathSql): Sql {
  const value = sql`json_extract(${reference}, ${path})`;
  const arrays = indexed.map((start) => sql`json_type(json_extract(${reference}, ${start})) = 'ARRAY'`);
  return arrays.length > 0 ? sql`case when ${allOf(arrays)} then ${value} end` : value;
}

const unicode = (text: Sql): Sql => sql`convert(${text} using utf8mb4)`;
const bytes = (text: Sql): Sql => sql`cast(${unicode(text)} as binary)`;

/** Up to the last plain character, which sorts well inside every collation. */
const SAFE_START = /^[^\u{10000}-\u{10ffff}]*(?=(?![\u{10000}-\u{10ffff}])[!-~\p{Lu}\p{Ll}\p{Lo}\p{Nd}])/u;

/**
 * A pattern in the column's own collation, for its index. It leaves out the last character of the prefix, as the
 * range that the server makes of `ab%` misses an `ab` that an emoji or a tab follows.
 */
function roughPatterns(parts: readonly PatternPart[]): string[] {
  let prefix = '';
  for (const part of parts) {
    if (typeof part === 'string') break;
    prefix += part.text;
  }
  const text = SAFE_START.exec(prefix)?.[0];
  return text ? [likePattern([{ text }, '%'])] : [];
}

export function mysqlExpressions(mariadb: boolean): ExpressionSyntax {
  return {
    comparable: (reference) => reference,
    operand: (parameter, column) =>
      isSinglePrecision(column) ? sql`cast(${parameter} as float)` : operand(parameter, column),
    toMillisecond: (instant) => sql`(${instant} - interval microsecond(${instant}) % 1000 microsecond)`,
    order: (expression, descending) => sql`${expression} ${direction(descending)}`,
    enumText: (reference) => sql`concat(${reference})`,
    patterns: (parts, caseInsensitive) => [
      likePattern(parts),
      ...(caseInsensitive ? [] : roughPatterns(parts)),
    ],
    like(reference, [pattern, rough], caseInsensitive) {
      if (caseInsensitive)
        return sql`lower(${unicode(reference)}) like lower(${unicode(pattern)}) collate utf8mb4_bin escape '!'`;
      const exact = sql`${unicode(reference)} like ${unicode(pattern)} collate utf8mb4_bin escape '!'`;
      return rough ? sql`(${reference} like ${rough} escape '!' and ${exact})` : exact;
    },
    // Unlike a cast, this yields to the collation of the column that it is compared with.
    asText: (reference) => sql`concat(${reference})`,
    jsonValue(reference, path, type) {
      const value = jsonAt(reference, path);
      const text = sql`json_unquote(${value})`;
      const typed = type === 'number' ? sql`${text} + 0e0` : bytes(text);
      return sql`case when json_type(${value}) in (${sql.raw(JSON_TYPES[type])}) then ${typed} end`;
    },
    jsonIsNull: (reference, path) => sql`coalesce(json_type(${jsonAt(reference, path)}), 'NULL') = 'NULL'`,
    // json_contains would also look inside nested arrays.
    arrayContains: (reference, item, { kind }) =>
      kind === 'json'
        ? sql`(json_type(${reference}) = 'ARRAY' and json_overlaps(${reference}, concat('[', ${item}, ']')))`
        : sql`instr(${bytes(sql`concat(',', ${reference}, ',')`)}, ${bytes(item)}) > 0`,
    summarize: (summary, reference) =>
      summary === 'avg'
        ? sql`(sum(${reference}) + 0e0) / count(${reference})`
        : sql`${sql.raw(summary)}(${reference})`,
    add: (reference, amount, column) => sql`${reference} + ${operand(amount, column)}`,
    lock({ shared, wait }) {
      const mode = !shared ? 'for update' : mariadb ? 'lock in share mode' : 'for share';
      return sql.raw(wait === 'wait' ? mode : `${mode} ${wait}`);
    },
  };
}
