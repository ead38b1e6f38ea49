import { sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import { aliased } from '../adapter/dialects/sql-fragments';
import { InvalidQueryError } from '../errors';
import type { Condition } from '../query/filters/condition';
import { type Operand, requiring, type ResolvedPlan, revise } from '../query/plan/plan';
import type { ConditionSql } from './condition-sql';
import { countOf, firstKeys, limitedWhere, mayRepeat, raw, whereAmong } from './first-rows';
import type { KeyedSelection } from './select-sql';

export const KEYS = 'holloway_keys';
export const ROWS = 'holloway_rows';

const POSITION = sql.id(KEYS, 'holloway_n');

const namesOf = (count: number): Sql =>
  sql.join(Array.from({ length: count }, (_, index) => sql.id(`c${index}`)));

/** A select whose limit and offset count for each parent. A numbered one ends each row with its parent's position. */
export function perParentSql(
  level: ConditionSql,
  selection: KeyedSelection,
  values: readonly Sql[],
  offset: Sql | undefined,
): Sql {
  const { plan, numbered, perParent = [], keys } = selection;
  if (plan.lock)
    throw new InvalidQueryError(
      'A row lock cannot be combined with a limit for each parent. Lock the parents instead.',
    );
  const from = level.from(plan);
  if (!numbered) {
    const parents = perParent.map((operand) => level.comparable(operand));
    return ranked(level, plan, values, parents, sql`${from}${level.where(plan)}`, offset);
  }
  const { operands, seeks } = numbered;
  const { form } = level.bindings.connection.dialect.planner.parentSeeks;
  const rank = (source: Sql): Sql => ranked(level, plan, [...values, POSITION], [POSITION], source, offset);
  const everyRow = (): Sql => sql`${from}${level.joinNumbered(operands, keys, KEYS)}${level.where(plan)}`;
  if (!seeks) return rank(everyRow());

  const count = countOf(plan, offset);
  const sorted = plan.limit === 1 ? [] : plan.orders.map(({ by }) => by as Operand);
  const firstRows = (own: ResolvedPlan, position: Sql): Sql => {
    const sortKeys =
      sorted.length > 0
        ? sql`, ${aliased(
            sorted.map((by) => level.sortKey(by)),
            's',
          )}`
        : sql``;
    return sql`select ${aliased([...values, position])}${sortKeys} from ${from}${limitedWhere(level, own, count)}${level.orderBy(own)} limit ${sql.lit(plan.limit)}${offset ? sql` offset ${offset}` : sql``}`;
  };
  const inOrder = (source: Sql): Sql => {
    const { expressions } = level.bindings.connection.dialect;
    const orders = sorted.map(({ column }, index) =>
      expressions.order(sql.id(`s${index}`), plan.orders[index].descending === true, column.nullable),
    );
    return sql`select ${namesOf(values.length + 1)} from ${source} as ${sql.id(ROWS)}${orders.length > 0 ? sql` order by ${sql.join(orders)}` : sql``}`;
  };

  if (form === 'union') {
    const selects = Array.from({ length: keys.length / operands.length }, (_, parent) => {
      const isChild = operands.map((operand, part): Condition => {
        const params = [keys[parent * operands.length + part]];
        return { kind: 'test', test: 'compare', operator: '=', operands: [operand], params };
      });
      return sql`(${firstRows(requiring(plan, ...isChild), sql.lit(parent))})`;
    });
    return inOrder(sql`(${sql.join(selects, sql` union all `)})`);
  }
  const { table, on } = level.numbered(operands, keys, KEYS);
  const own = requiring(plan, raw(on));
  const parents = sql`${table} as ${sql.id(KEYS)}`;
  if (form === 'lateral') {
    const key = level.value(operands[0]);
    // With `=`, the planner would drop the key from the order.
    const led = (order: string): ResolvedPlan =>
      revise(requiring(plan, raw(sql`${key} = any(array[${sql.id(KEYS, 'holloway_k0')}])`)), {
        orders: [
          { by: { source: 'raw', fragment: sql`${key} ${sql.raw(order)}` }, descending: undefined },
          ...plan.orders,
        ],
      });
    const child = seeks.keyOrder === undefined ? own : led(seeks.keyOrder);
    return inOrder(sql`${parents} cross join lateral (${firstRows(child, POSITION)})`);
  }
  const first = firstKeys(level, own, count);
  return rank(
    mayRepeat(level, first) ? sql`${parents} cross join ${from}${whereAmong(level, own, first)}` : everyRow(),
  );
}

/** Numbers each parent's rows in `source`, and keeps those within the limit. */
function ranked(
  level: ConditionSql,
  plan: ResolvedPlan,
  values: readonly Sql[],
  parents: readonly Sql[],
  source: Sql,
  offset: Sql | undefined,
): Sql {
  const rows = sql`select ${aliased(values)}, row_number() over (partition by ${sql.join(parents)}${level.orderBy(plan)}) as place from ${source}`;
  const stop = plan.limit === undefined ? sql`` : sql` and place <= ${countOf(plan, offset)}`;
  return sql`select ${namesOf(values.length)} from (${rows}) as ${sql.id(ROWS)} where place > ${offset ?? sql`0`}${stop} order by place`;
}
