import { sql } from 'kysely';
import type { FirstKeys, Planner, Sql, SqlColumn, SqlComparison } from '../dialect';
import { aliased, allOf, direction } from '../sql-fragments';
import { SPELLING_RANGES } from './decimal-ranges';
import { asReal, comparable, floatsAround, operand } from './expressions';

// An index holds dates, times and decimals as they are spelt. Every spelling of a value lies close to ours, so a
// slightly wider range of the index is read, and each entry in it is tested exactly.

const ROUGH = new Set<SqlColumn['kind']>(['instant', 'date', 'time', 'decimal']);

const isOnUtc = ({ field }: SqlColumn): boolean => (field.timezone ?? 'UTC') === 'UTC';

/** Texts before and after every spelling of a comparable date or time. */
function textsAround(value: Sql, column: SqlColumn): [low: Sql, high: Sql] {
  const { kind } = column;
  if (kind === 'date') return [value, sql`${value} || '~'`];
  if (kind === 'time') return [sql`substr(${value}, 1, 5)`, sql`substr(${value}, 1, 5) || '~'`];
  // An offset is less than a day, and so is that of the column's own clock.
  const days = isOnUtc(column) ? 1 : 2;
  return [
    sql`coalesce(strftime('%Y-%m-%d %H', ${value}, ${sql.lit(`-${days} days`)}), '')`,
    sql`coalesce(strftime('%Y-%m-%dT%H~', ${value}, ${sql.lit(`+${days} days`)}), '~')`,
  ];
}

/** The texts that `screen` compares with, for the least (side 0) or the most (side 1) that a comparable instant may be. */
function minuteTexts(value: Sql, side: number): Sql[] {
  const [minute, between] = [sql`substr(${value}, 1, 16)`, sql`substr(${value}, 1, 10) || '!'`];
  // A date alone is its midnight, and sorts before every time of that day.
  const spaced = side === 0 ? sql`replace(${minute}, ' 00:00', '')` : sql`${minute} || '~'`;
  const withT = sql`replace(${spaced}, ' ', 'T')`;
  return side === 0 ? [withT, spaced, between] : [spaced, between, withT];
}

/**
 * Spares most of a widened range the exact test: a text without an offset sorts by its time, among a day's texts that
 * have a space before the time, or among those that have a T.
 */
function screen(reference: Sql, column: SqlColumn, side: number, [limit, from, to]: readonly Sql[]): Sql {
  const offsets = ['*+*', '*:*-*', ...(isOnUtc(column) ? [] : ['*Z'])];
  const hasOffset = sql.join(
    offsets.map((pattern) => sql`${reference} glob ${sql.lit(pattern)}`),
    sql` or `,
  );
  return sql`(${reference} ${side === 0 ? sql`>=` : sql`<=`} ${limit} or ${reference} between ${from} and ${to} or ${hasOffset})`;
}

/** The conditions for values from `least` to `most`, of which either may be absent. */
function within(reference: Sql, column: SqlColumn, least: Sql | undefined, most: Sql | undefined): Sql[] {
  return [least, most].flatMap((value, side) => {
    if (!value) return [];
    const is = side === 0 ? sql`>=` : sql`<=`;
    if (column.kind !== 'decimal') {
      const range = sql`${reference} ${is} ${textsAround(value, column)[side]}`;
      return column.kind === 'instant'
        ? [range, screen(reference, column, side, minuteTexts(value, side))]
        : [range];
    }

    // Both compare as numbers. A numeric column's own index serves the first, and an index on the cast the second.
    const bound = floatsAround(value)[side];
    return [sql`${reference} ${is} ${asReal(bound)}`, sql`${asReal(reference)} ${is} ${bound}`];
  });
}

function around(reference: Sql, operator: SqlComparison, parameter: Sql, column: SqlColumn): Sql[] {
  if (operator === '<>') return [];
  const isDecimal = column.kind === 'decimal';
  const value = isDecimal ? parameter : operand(parameter, column);
  const bounds = within(
    reference,
    column,
    operator.startsWith('<') ? undefined : value,
    operator.startsWith('>') ? undefined : value,
  );
  if (!isDecimal || operator !== '=') return bounds;
  const bound = (place: number): Sql => sql`holloway_spelling(${parameter}, ${sql.lit(place)})`;
  const ranges = Array.from(
    { length: SPELLING_RANGES },
    (_, index) => sql`likelihood(${reference} between ${bound(2 * index)} and ${bound(2 * index + 1)}, 0.01)`,
  );
  return [...bounds, sql`(${sql.join(ranges, sql` or `)})`];
}

function aroundList(reference: Sql, list: Sql, column: SqlColumn): Sql[] {
  const item = column.kind === 'decimal' ? asReal(sql`value`) : operand(sql`value`, column);
  const extreme = (which: Sql): Sql => sql`(select ${which}(${item}) from json_each(${list}))`;
  return within(reference, column, extreme(sql`min`), extreme(sql`max`));
}

const STORED = sql`holloway_stored`;
const VALUE = sql`holloway_value`;

/** The first rows by `order`, with the stored and the comparable value of each. */
function firstBy(request: FirstKeys, order: Sql, value: Sql, ...guards: Sql[]): Sql {
  const { from, keys, reference, descending, laterOrders, conditions, count } = request;
  const named = aliased(keys, 'holloway_k');
  const where = [...guards, ...conditions];
  return sql`select ${named}, ${reference} as ${STORED}, ${value} as ${VALUE} from ${from}${where.length > 0 ? sql` where ${allOf(where)}` : sql``} order by ${sql.join([sql`${order} ${direction(descending)}`, ...laterOrders])} limit ${count}`;
}

/** Whether the column stores numbers, which its own index then holds in order. */
function storesNumbers({ table, column }: FirstKeys): Sql {
  return sql`exists (select 1 from pragma_table_info(${sql.lit(table.name)}) where name = ${sql.lit(column.column)} collate nocase and type not like '%text%' and type not like '%char%')`;
}

/**
 * The first rows in the order of the index, and those past the last of them, the edge, that belong before one of them.
 * Nothing lies past the edge if there are too few rows, or if a falling order has come to NULL.
 */
function firstKeys(request: FirstKeys): Sql {
  const { from, keys, column, reference, descending, laterOrders, exactConditions, count } = request;
  const exact = comparable(reference, column);
  const worst = descending ? sql`min` : sql`max`;
  let first: Sql, edge: Sql, near: Sql[];
  if (column.kind === 'decimal') {
    const [float, numeric] = [asReal(reference), storesNumbers(request)];
    first = sql`select * from (${firstBy(request, reference, float, numeric)}) union all select * from (${firstBy(request, float, float, sql`not ${numeric}`)})`;
    edge = sql`${worst}(${VALUE}) as ${VALUE}`;
    near = within(reference, column, descending ? VALUE : undefined, descending ? undefined : VALUE).map(
      (bound) => sql`likelihood(${bound}, 0.01)`,
    );
  } else {
    first = firstBy(request, reference, exact);
    // If all are in our spelling, the rows that tie with the edge were already in their order.
    const [ours, stored] = [sql`min(${STORED} is ${VALUE})`, sql`${worst}(${STORED})`];
    const next = sql`case when ${descending ? sql`not ` : sql``}${ours} then ${stored} || char(1) else ${stored} end`;
    const last = descending ? sql`min(coalesce(${VALUE}, ''))` : sql`max(${VALUE})`;
    edge = sql`${next} as ${STORED}, ${last} as ${VALUE}`;

    const [low, high] = textsAround(VALUE, column);
    const side = descending ? 0 : 1;
    const minutes = column.kind === 'instant' ? minuteTexts(last, side) : [];
    const names = minutes.map((_, index) => sql.id(`holloway_m${index}`));
    edge = sql.join([edge, ...minutes.map((text, index) => sql`${text} as ${names[index]}`)]);

    near = [
      sql`likelihood(${reference} >= ${descending ? low : STORED}, 0.1)`,
      sql`likelihood(${reference} < ${descending ? STORED : high}, 0.1)`,
      ...(names.length > 0 ? [screen(reference, column, side, names)] : []),
      sql`${exact} ${descending ? sql`>=` : sql`<=`} ${VALUE}`,
    ];
  }
  const firstNames = sql.join(keys.map((_, index) => sql.id(`holloway_k${index}`)));
  const full = sql`count(${descending ? STORED : sql`*`}) = ${count}`;
  const order = sql.join([sql`${exact} ${direction(descending)}`, ...laterOrders]);
  const past = sql`select ${sql.join(keys)} from (select ${edge} from holloway_first having ${full}) cross join ${from} where ${allOf([...near, ...exactConditions])} order by ${order} limit ${count}`;
  return sql`with holloway_first as materialized (${first}) select ${firstNames} from holloway_first union all select * from (${past})`;
}

export const sqlitePlanner: Planner = {
  roughIndexes: {
    appliesTo: ({ kind }) => ROUGH.has(kind),
    around,
    aroundList,
    firstKeys,
    // SQLite tests a correlated subquery after every other condition.
    testedLast: (condition) => sql`(select ${condition})`,
  },
  parentSeeks: {
    form: 'keys',
    cost: 20,
    mostPerStatement: Infinity,
    indexesEndWithKey: true,
    indexParts: ({ name, schema = 'main' }) =>
      sql`select i.name, part.name from pragma_index_list(${name}, ${schema}) as i, pragma_index_info(i.name, ${schema}) as part where not i.partial order by i.name, part.seqno`,
  },
  rangesTakeNull: false,
  seeksByRow: true,
  joinsSubqueries: false,
  // Its only functions that give another value each time are random() and randomblob().
  mayRepeat: (text) => !/\brandom(?:blob)?\s*\(/i.test(text),
  unindexed: (condition) => sql`+(${condition})`,
};
