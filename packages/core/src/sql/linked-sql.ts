import { sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import { allOf, resultOf } from '../adapter/dialects/sql-fragments';
import type { Layout } from '../entities/hydration/layout';
import type { Column } from '../model/column';
import type { Param } from '../query/filters/condition';
import { type Operand, type ResolvedPlan, rowOperand } from '../query/plan/plan';
import { ConditionSql } from './condition-sql';
import { sortedTexts } from './select-sql';
import type { BoundStatement } from './statement-cache';
import { type Bindings, StatementKey } from './statement-key';
import { TableScope } from './table-scope';

const KEYS = 'holloway_keys';
const LINKS = 'holloway_links';

/** The links of some owners, to be grouped by their target. */
export interface LinkGrouping {
  /** Selects the links. Unless they are `numbered`, it also filters them by owner. */
  readonly plan: ResolvedPlan;
  /** A link's owner. Unless they are `numbered`, that is one integer. */
  readonly owner: readonly Operand[];
  /** The parameters of a list of owners, which are then told by their positions in it. */
  readonly numbered: readonly unknown[] | undefined;
  /** What the links are grouped by, and the target's columns that equal it. */
  readonly target: readonly Operand[];
  readonly targetColumns: readonly Column[];
  /** They are grouped by the pivot's own integers, and not by the key of the row that each one finds. */
  readonly byPivot: boolean;
  /** The room to make for one target's list of owners, in characters. */
  readonly longest: number;
}

/**
 * Each target of a many-to-many once, however many owners share it. A row ends with its owners, as integers that
 * are each followed by a comma, and with their number.
 */
export function linkedStatement(plan: ResolvedPlan, layout: Layout, links: LinkGrouping): BoundStatement {
  const key = new StatementKey([
    links.byPivot ? 'links' : 'linked rows',
    layout.id,
    links.numbered?.length ?? -1,
  ]);
  for (const operand of [...plan.aggregates, ...links.owner, ...links.target]) key.operand(operand);
  for (const { id } of links.targetColumns) key.add(id);
  key.source(links.plan);
  key.source(plan);
  key.orders(plan);
  const numbered = links.numbered?.map((value) => key.param(value));
  const longest = key.param(links.longest);

  return key.bind(plan.model.connection, (bindings) => {
    const level = new ConditionSql(bindings, new TableScope(plan));
    const operands = [...layout.columns.map(rowOperand), ...plan.aggregates];
    const outputs = operands.map((operand) => resultOf(level.value(operand), operand.column));
    const keys = links.target.map((_, index) => sql.id(LINKS, `holloway_k${index}`));
    const pairs = links.targetColumns.map(
      (column, index) => sql`${level.scope.reference(column)} = ${keys[index]}`,
    );
    const grouped = groupedSql(bindings, links, numbered, longest);
    // Grouping would otherwise shuffle lists that people are used to seeing in the order of their keys.
    const orderBy = plan.orders.length > 0 ? level.orderBy(plan) : sql` order by ${sql.join(keys)}`;
    return {
      sql: sql`select ${sql.join(outputs)}, ${sql.id(LINKS, 'holloway_owners')}, ${sql.id(LINKS, 'holloway_count')} from (${grouped}) as ${sql.id(LINKS)} inner join ${level.from(plan)} on ${allOf(pairs)}${level.where(plan)}${orderBy}`,
      writes: false,
      returns: operands.map(({ column }) => column),
      details: { sortedTexts: sortedTexts(plan, operands) },
    };
  });
}

function groupedSql(
  bindings: Bindings,
  { plan, owner, target, byPivot }: LinkGrouping,
  numbered: readonly Param[] | undefined,
  longest: Param,
): Sql {
  const { gathering } = bindings.connection.dialect;
  const level = new ConditionSql(bindings, new TableScope(plan));
  const join = numbered ? level.joinNumbered(owner, numbered, KEYS) : sql``;
  const listed = numbered ? sql.id(KEYS, 'holloway_n') : level.value(owner[0]);
  // Converted before grouping, the keys come out in an order that the join can use, which spares sorting wide rows.
  const keys = target.map((operand) =>
    byPivot ? gathering.asInteger(level.value(operand)) : level.value(operand),
  );
  const named = sql.join(keys.map((key, index) => sql`${key} as ${sql.id(`holloway_k${index}`)}`));
  const owners = gathering.commaList(listed, bindings.slot(longest));
  return sql`select ${named}, ${owners} as holloway_owners, count(*) as holloway_count from ${level.from(plan)}${join}${level.where(plan)} group by ${sql.join(keys)}`;
}
