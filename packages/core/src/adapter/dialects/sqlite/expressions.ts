import { sql } from 'kysely';
import type { ExpressionSyntax, Sql, SqlColumn } from '../dialect';
import { direction } from '../sql-fragments';
import { lowerCase } from './functions';

/** Decimals and dates are text here, and other programs spell them in many ways, so they are compared in one spelling. */
export function comparable(value: Sql, { kind }: SqlColumn): Sql {
  if (kind === 'decimal') return sql`holloway_decimal(${value})`;
  // Our own spelling is told by its shape, which spares the call.
  if (kind === 'instant')
    return sql`case when ${value} not glob '????-??-?? ??:??:??.??[0-9]' then holloway_instant(${value}) else ${value} end`;
  if (kind === 'date') return sql`date(${value})`;
  return kind === 'time' ? sql`strftime('%H:%M:%f', ${value})` : value;
}

function summarize(summary: 'sum' | 'min' | 'max', reference: Sql, column: SqlColumn): Sql {
  if (column.kind === 'decimal') return sql`${sql.raw(`holloway_decimal_${summary}`)}(${reference})`;
  return sql`${sql.raw(summary)}(${comparable(reference, column)})`;
}

export const sqliteExpressions: ExpressionSyntax = {
  comparable,
  operand: comparable,
  order: (expression, descending) => sql`${expression} ${direction(descending)}`,
  // GLOB, because LIKE ignores case for ASCII letters and for no others.
  pattern(parts, caseInsensitive) {
    const glob = parts.map((part) =>
      part === '%' ? '*' : part === '_' ? '?' : part.text.replace(/[*?[]/g, '[$&]'),
    );
    return caseInsensitive ? lowerCase(glob.join('')) : glob.join('');
  },
  like: (reference, pattern, caseInsensitive) =>
    sql`${caseInsensitive ? sql`holloway_lower(${reference})` : reference} glob ${pattern}`,
  asText: (reference) => sql`cast(${reference} as text)`,
  jsonValue(reference, [path], type) {
    const actual = sql`json_type(${reference}, ${path})`;
    if (type === 'boolean') return sql`case when ${actual} in ('true', 'false') then ${actual} end`;
    const wanted = type === 'number' ? sql`('integer', 'real')` : sql`('text')`;
    return sql`case when ${actual} in ${wanted} then json_extract(${reference}, ${path}) end`;
  },
  jsonIsNull: (reference, [path]) => sql`coalesce(json_type(${reference}, ${path}), 'null') = 'null'`,
  arrayContains(reference, item, { kind }) {
    if (kind !== 'json') return sql`instr(',' || ${reference} || ',', ${item}) > 0`;
    const sameType = sql`replace(element.type, 'real', 'integer') = replace(json_type(${item}), 'real', 'integer')`;
    return sql`(json_type(${reference}) = 'array' and exists (select 1 from json_each(${reference}) as element where ${sameType} and element.atom is json_extract(${item}, '$')))`;
  },
  summarize: (summary, reference, column) =>
    summary === 'avg'
      ? sql`cast(${summarize('sum', reference, column)} as real) / count(${reference})`
      : summarize(summary, reference, column),
  add(reference, amount, { kind, field: { precision, scale = 0 } }) {
    if (kind === 'double') return sql`${reference} + ${amount}`;
    if (kind !== 'decimal') return sql`${reference} + cast(${amount} as integer)`;
    const wholeDigits = precision === undefined ? 1000 : precision - scale;
    return sql`holloway_decimal_add(${reference}, ${amount}, ${sql.lit(wholeDigits)}, ${sql.lit(scale)})`;
  },
  // A transaction already has the whole database to itself.
  lock: () => undefined,
};
