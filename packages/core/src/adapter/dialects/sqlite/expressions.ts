import { sql } from 'kysely';
import type { ExpressionSyntax, Sql, SqlColumn } from '../dialect';
import { direction } from '../sql-fragments';
import { lowerCase } from './functions';

/** Names the column in the errors of our functions. */
const labelOf = ({ owner, name, column }: SqlColumn): Sql =>
  sql.lit(name === column ? `${owner}.${name}` : `${owner}.${name} (${column})`);

function instantKey(value: Sql, { field: { timezone = 'UTC' } }: SqlColumn): Sql {
  return sql`holloway_instant(${value}${timezone === 'UTC' ? sql`` : sql`, ${sql.lit(timezone)}`})`;
}

/** Decimals and dates are text here, and other programs spell them in many ways, so they are compared in one spelling. */
export function comparable(value: Sql, column: SqlColumn): Sql {
  switch (column.kind) {
    case 'decimal':
      return sql`holloway_decimal(${value}, ${labelOf(column)})`;
    // Our own spelling is told by its shape, which spares the call.
    case 'instant':
      return sql`case when ${value} glob '????-??-?? ??:??:??.??[0-9]' then ${value} else ${instantKey(value, column)} end`;
    case 'time':
      return sql`case when ${value} glob '??:??:??' then ${value} else holloway_time(${value}) end`;
    case 'date':
      return sql`date(substr(${value}, 1, 10))`;
    default:
      return value;
  }
}

export function operand(parameter: Sql, column: SqlColumn): Sql {
  if (column.kind === 'instant') return instantKey(parameter, column);
  // The cast also has a double that was stored as text compared as a number.
  if (column.kind === 'double') return asReal(parameter);
  return column.kind === 'decimal' ? comparable(parameter, column) : parameter;
}

export const asReal = (value: Sql): Sql => sql`cast(${value} as real)`;

/** Floats on either side of every float that the decimal may be stored as. */
export const floatsAround = (decimal: Sql): [low: Sql, high: Sql] => [
  sql`holloway_near(${decimal}, -1)`,
  sql`holloway_near(${decimal}, 1)`,
];

function summarize(summary: 'sum' | 'min' | 'max', reference: Sql, column: SqlColumn): Sql {
  const { kind, field } = column;
  if (kind === 'decimal')
    return sql`${sql.raw(`holloway_decimal_${summary}`)}(${reference}, ${labelOf(column)})`;
  // SQLite's own sum stops at 64 bits, so the two halves of each value are added up apart.
  if (summary === 'sum' && (kind === 'bigint' || (kind === 'integer' && field.columnType !== undefined)))
    return sql`holloway_wide_sum(sum(${reference} / 4294967296), sum(${reference} % 4294967296))`;
  return sql`${sql.raw(summary)}(${comparable(reference, column)})`;
}

export const sqliteExpressions: ExpressionSyntax = {
  comparable,
  operand,
  // Floats decide unless they are close, or the stored value is no number at all.
  compareStored(reference, operator, parameter, column) {
    if (column.kind !== 'decimal') return undefined;
    const [float, [low, high], is] = [asReal(reference), floatsAround(parameter), sql.raw(operator)];
    return sql`case when ${reference} = ${float} and ${float} not between ${low} and ${high} then ${float} ${is} ${low} else ${comparable(reference, column)} ${is} ${operand(parameter, column)} end`;
  },
  toMillisecond: (instant) => sql`substr(${instant}, 1, 23)`,
  order: (expression, descending) => sql`${expression} ${direction(descending)}`,
  // GLOB, because LIKE ignores case for ASCII letters and for no others.
  patterns(parts, caseInsensitive) {
    const glob = parts.map((part) =>
      part === '%' ? '*' : part === '_' ? '?' : part.text.replace(/[*?[]/g, '[$&]'),
    );
    return [caseInsensitive ? lowerCase(glob.join('')) : glob.join('')];
  },
  like: (reference, [pattern], caseInsensitive) =>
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
    return sql`case when ${reference} is not null then json_type(${reference}) = 'array' and exists (select 1 from json_each(${reference}) as element where ${sameType} and element.atom is json_extract(${item}, '$')) end`;
  },
  summarize: (summary, reference, column) =>
    summary === 'avg'
      ? sql`cast(${summarize('sum', reference, column)} as real) / count(${reference})`
      : summarize(summary, reference, column),
  add(reference, amount, column) {
    const { kind, field } = column;
    const { precision, scale = 0 } = field;
    const overflow = sql`holloway_overflow(${labelOf(column)})`;
    if (kind === 'double')
      return sql`case when abs(${reference} + ${asReal(amount)}) = 9e999 then ${overflow} else ${reference} + ${asReal(amount)} end`;
    if (kind !== 'decimal') {
      // An integer that overflows becomes a float.
      const sum = sql`${reference} + cast(${amount} as integer)`;
      return sql`case when typeof(${sum}) = 'real' and abs(${sum}) >= 9e18 then ${overflow} else ${sum} end`;
    }
    const wholeDigits = precision === undefined ? 1000 : precision - scale;
    return sql`holloway_decimal_add(${reference}, ${amount}, ${sql.lit(wholeDigits)}, ${sql.lit(scale)}, ${labelOf(column)})`;
  },
  // A transaction already has the whole database to itself.
  lock: () => undefined,
};
