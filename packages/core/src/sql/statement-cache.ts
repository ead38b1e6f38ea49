import { type RawBuilder, sql } from 'kysely';
import type { Connection } from '../adapter/connection';
import type { Sql } from '../adapter/dialects/dialect';
import { checkParameterCount, toRawParameter } from '../adapter/kysely/raw-parameters';
import type { ComparedText, PlainIndexForm, Statement, StatementDetails } from '../adapter/session';
import type { Column } from '../model/column';
import { memoize } from '../support/memoize';
import { type Token, TokenCache } from '../support/token-cache';

export interface BoundStatement {
  readonly statement: Statement;
  readonly parameters: readonly unknown[];
}

/** A statement and what it needs to be told. */
export interface Draft {
  readonly sql: Sql;
  readonly writes: boolean;
  /** The columns of its rows. */
  readonly returns?: readonly Column[];
  readonly oneRow?: boolean;
  readonly details?: DraftDetails;
  readonly forPlainIndexes?: Pick<PlainIndexForm, 'table' | 'column'> & { readonly sql: Sql };
}

export interface DraftDetails extends Pick<StatementDetails, 'sortedTexts' | 'joinsByKey'> {
  /** By slot. */
  readonly compared?: ReadonlyMap<Sql, ComparedText>;
  /** `otherwise` must have the statement's own parameters. */
  readonly sortedEnums?: { readonly places: readonly number[]; readonly otherwise: Sql };
}

/** Stands for the value at an index while a statement is compiled. */
class Slot {
  constructor(readonly index: number) {}
}

interface Compiled {
  readonly statement: Statement;
  /** Each is a Slot or a constant. Absent when the parameters are just the values, in order. */
  readonly sources: readonly unknown[] | undefined;
}

const MOST_STATEMENTS = 1000;
const LONGEST_KEPT_SQL = 16_384;

const cacheOf = memoize<Connection, TokenCache<Compiled>>(() => new TokenCache(MOST_STATEMENTS));

/**
 * Has Kysely compile a statement once for each `key`, and binds `values` to it. The key must hold everything
 * that `draft` depends on; without one, nothing is kept.
 */
export function bindStatement(
  connection: Connection,
  key: readonly Token[] | undefined,
  values: readonly unknown[],
  draft: (slots: readonly Sql[]) => Draft,
): BoundStatement {
  const cache = cacheOf(connection);
  let compiled = key === undefined ? undefined : cache.get(key);
  if (!compiled) {
    compiled = compile(connection, key !== undefined, values.length, draft);
    if (key && compiled.statement.reusable) cache.set(key, compiled);
  }
  const { statement, sources } = compiled;
  return {
    statement,
    parameters: sources
      ? sources.map((source) => (source instanceof Slot ? values[source.index] : source))
      : values,
  };
}

function compile(
  connection: Connection,
  keyed: boolean,
  count: number,
  draft: (slots: readonly Sql[]) => Draft,
): Compiled {
  const { dialect, db } = connection;
  checkParameterCount(dialect, count);
  const slots = Array.from({ length: count }, (_, index) => sql.val(new Slot(index)));
  const { sql: expression, writes, returns = [], oneRow, details, forPlainIndexes } = draft(slots);
  const query = (expression as RawBuilder<unknown>).compile(db);
  checkParameterCount(dialect, query.parameters.length);
  const sources = query.parameters.map((source) =>
    source instanceof Slot ? source : toRawParameter(dialect, source),
  );
  const inOrder =
    sources.length === count &&
    sources.every((source, index) => source instanceof Slot && source.index === index);
  const statement: Statement = {
    sql: query.sql,
    returns: 'arrays',
    writes,
    reusable: keyed && query.sql.length <= LONGEST_KEPT_SQL,
    oneRow,
    details: details && {
      ...details,
      compared:
        details.compared &&
        sources.map((source) =>
          source instanceof Slot ? details.compared?.get(slots[source.index]) : undefined,
        ),
      sortedEnums: details.sortedEnums && {
        places: details.sortedEnums.places,
        otherwise: (details.sortedEnums.otherwise as RawBuilder<unknown>).compile(db).sql,
      },
    },
    wideIntegers: returns.some(mayPassSafeIntegers),
  };
  return {
    statement: forPlainIndexes
      ? { ...statement, forPlainIndexes: plainIndexForm(connection, statement, sources, forPlainIndexes) }
      : statement,
    sources: inOrder ? undefined : sources,
  };
}

function plainIndexForm(
  { db, dialect }: Connection,
  usual: Statement,
  usualSources: readonly unknown[],
  { table, column, sql: expression }: NonNullable<Draft['forPlainIndexes']>,
): PlainIndexForm {
  const query = (expression as RawBuilder<unknown>).compile(db);
  const places = new Map(usualSources.map((source, place) => [source, place]));
  const sources = query.parameters.map((source) =>
    source instanceof Slot ? (places.get(source) as number) : { value: toRawParameter(dialect, source) },
  );
  return { table, column, statement: { ...usual, sql: query.sql }, sources };
}

/** Where a number must be safe anyway, a rounded one is caught when it is decoded. */
function mayPassSafeIntegers({ kind, field }: Column): boolean {
  if (kind === 'bigint') return field.as !== 'number';
  if (kind === 'decimal') return (field.precision ?? Infinity) - (field.scale ?? 0) > 15;
  return (
    (kind === 'text' || kind === 'json') &&
    field.columnType !== undefined &&
    !/char|text|clob/i.test(field.columnType)
  );
}
