import { sql } from 'kysely';
import type { Sql } from '../adapter/dialects/dialect';
import {
  allOf,
  assignmentList,
  columnList,
  comparedText,
  flatten,
  resultOf,
  tableSql,
} from '../adapter/dialects/sql-fragments';
import type { Row } from '../adapter/session';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import type { ResolvedPlan } from '../query/plan/plan';
import type { Token } from '../support/token-cache';
import { ConditionSql } from './condition-sql';
import { bindStatement, type BoundStatement, type Draft } from './statement-cache';
import { type Bindings, StatementKey } from './statement-key';
import { TableScope } from './table-scope';

/** What an insert does on meeting a row with the same values in `by`. */
export interface Conflict {
  readonly by: readonly Column[];
  /** The condition of the unique index on `by`, if that is partial. */
  readonly among: string | undefined;
  readonly updated: readonly Column[];
  /** Assigned these values, whatever the insert would have given them. */
  readonly stamped: readonly (readonly [Column, unknown])[];
  /** What the row must match. */
  readonly guard: ResolvedPlan;
}

export interface Insert {
  readonly columns: readonly Column[];
  /** In the order of `columns`. `undefined` asks for the column's default. */
  readonly rows: readonly Row[];
  readonly returning: readonly Column[];
  readonly conflict?: Conflict;
  readonly skipsDuplicates?: boolean;
}

const idsOf = (columns: readonly Column[]): Token[] => [...columns.map(({ id }) => id), ';'];

export function insertStatement(model: Model, insert: Insert): BoundStatement {
  const { columns, rows, returning, conflict } = insert;
  const { connection } = model;
  const { bulkInsert } = connection.dialect.writes;
  const uniform = rows.every((row) => !row.includes(undefined));
  const inBulk = uniform && rows.length > 1 && bulkInsert?.supports(columns) ? bulkInsert : undefined;
  const values = inBulk
    ? inBulk.bind(rows)
    : uniform
      ? flatten(rows)
      : flatten(rows).filter((value) => value !== undefined);
  const tokens = ['insert', model.id, ...idsOf(columns), ...idsOf(returning), inBulk ? 'bulk' : rows.length];
  if (insert.skipsDuplicates) tokens.push('skip');
  const source = (slots: readonly Sql[]): Sql => {
    const given = inBulk ? inBulk.source(model.table, columns, slots) : valuesSql(rows, slots);
    return insert.skipsDuplicates ? sql`${given} on conflict do nothing` : given;
  };
  if (!conflict)
    return bindStatement(connection, uniform ? tokens : undefined, values, (slots) =>
      insertDraft(model, insert, source(slots)),
    );

  const key = new StatementKey([
    ...tokens,
    ...idsOf(conflict.by),
    conflict.among ?? '',
    ...idsOf(conflict.updated),
    ...idsOf(conflict.stamped.map(([column]) => column)),
  ]);
  if (!uniform) key.handWritten();
  const params = values.map((value) => key.param(value));
  const stamps = conflict.stamped.map(([, value]) => key.param(value));
  key.source(conflict.guard);
  return key.bind(connection, (bindings) =>
    insertDraft(
      model,
      insert,
      sql`${source(params.map(bindings.slot))} ${conflictSql(model, conflict, bindings, stamps.map(bindings.slot))}`,
    ),
  );
}

function valuesSql(rows: readonly Row[], slots: readonly Sql[]): Sql {
  if (rows[0].length === 0) return sql`default values`;
  let next = 0;
  return sql`values ${sql.join(rows.map((row) => sql`(${sql.join(row.map((value) => (value === undefined ? sql`default` : slots[next++])))})`))}`;
}

function insertDraft(model: Model, { columns, rows, returning }: Insert, source: Sql): Draft {
  const { writes } = model.connection.dialect;
  const outputs: Sql[] = returning.map((column) => resultOf(sql.id(column.column), column));
  const counted = columns.findIndex(({ field }) => field.generated === 'increment');
  const givesCounter = counted >= 0 && rows[0][counted] !== undefined;
  if (givesCounter && writes.advanceGenerator) {
    outputs.push(writes.advanceGenerator(model.table, columns[counted].column));
  }
  const names = columns.length > 0 ? sql` (${columnList(columns.map(({ column }) => column))})` : sql``;
  const tail = outputs.length > 0 ? sql` returning ${sql.join(outputs)}` : sql``;
  return {
    sql: sql`insert into ${tableSql(model.table)}${names}${(givesCounter && writes.overridesCounter) || sql``} ${source}${tail}`,
    writes: true,
    returns: returning,
  };
}

function conflictSql(
  model: Model,
  { by, among, updated, stamped, guard }: Conflict,
  bindings: Bindings,
  stamps: readonly Sql[],
): Sql {
  const { writes } = model.connection.dialect;
  const level = new ConditionSql(bindings, new TableScope(guard));
  const assignments = [
    ...updated.map(({ column }): [string, Sql] => [column, writes.proposed(column)]),
    ...stamped.map(([{ column }], index): [string, Sql] => [column, stamps[index]]),
  ];
  if (model.version)
    assignments.push([model.version.column, sql`${level.scope.reference(model.version)} + 1`]);
  // Something must be assigned, or the row would not be returned.
  if (assignments.length === 0) {
    // A column that always counts refuses even its own value.
    const isAssignable = ({ field }: Column): boolean =>
      field.generated !== 'increment' && !field.generatedAs;
    const idle = (writes.overridesCounter && [...by, ...model.columns].find(isAssignable)) ?? by[0];
    assignments.push([idle.column, level.scope.reference(idle)]);
  }
  const conditions = level.conditions(guard);
  return writes.onConflict({
    table: model.table,
    by: by.map(({ column }) => column),
    among,
    assignments,
    guard: conditions.length > 0 ? allOf(conditions) : undefined,
  });
}

/** A key was read from its row, so it is compared as it is stored, and the index serves. */
function matchSql(matched: readonly Column[], slots: readonly Sql[]): Sql {
  return allOf(matched.map(({ column }, index) => sql`${sql.id(column)} = ${slots[index]}`));
}

/** Binds one row: the values of `assigned`, then those of `matched`. Without `assigned` it is a DELETE. */
export function rowStatement(
  model: Model,
  matched: readonly Column[],
  assigned: readonly Column[],
  row: Row,
): BoundStatement {
  return bindStatement(
    model.connection,
    ['row', model.id, ...idsOf(matched), ...idsOf(assigned)],
    row,
    (slots) => {
      const table = tableSql(model.table);
      const where = matchSql(matched, slots.slice(assigned.length));
      if (assigned.length === 0) return { sql: sql`delete from ${table} where ${where}`, writes: true };
      const set = assignmentList(assigned.map(({ column }, index) => [column, slots[index]]));
      return { sql: sql`update ${table} set ${set} where ${where}`, writes: true };
    },
  );
}

/** The same for many rows at once. */
export function rowsStatement(
  model: Model,
  matched: readonly Column[],
  assigned: readonly Column[],
  rows: readonly Row[],
): BoundStatement {
  const { connection, table } = model;
  const { lists, writes } = connection.dialect;
  const joins = assigned.length > 0 || writes.slowKeyLists;
  const values = joins
    ? writes.bulkUpdate.bind(rows)
    : lists.bind(
        matched.map((_, index) => rows.map((row) => row[index] as never)),
        matched,
      );
  return bindStatement(
    connection,
    ['rows', model.id, ...idsOf(matched), ...idsOf(assigned), values.length],
    values,
    (slots) => {
      if (joins) {
        const text = comparedText(table, [...assigned.map(() => undefined), ...matched]);
        return {
          sql: writes.bulkUpdate.statement(table, assigned, matched, slots),
          writes: true,
          details: text && { compared: new Map(slots.map((slot) => [slot, text])) },
        };
      }
      const references = matched.map(({ column }) => sql.id(column));
      return {
        sql: sql`delete from ${tableSql(table)} where ${lists.contains({ table, columns: matched, references }, slots)}`,
        writes: true,
      };
    },
  );
}
