import type { Expression, Dialect as KyselyDialect } from 'kysely';
import type { Scalar, ValueKind, ValueSpec, ValueSupport } from '../../fields/codec';
import type { ConnectionOptions } from '../config/connection-options';
import type { Failure } from '../failure';
import type { Session, Statement } from '../session';

export type Sql = Expression<unknown>;

export interface TableName {
  readonly name: string;
  readonly schema?: string;
}

/** As much of a mapped column as a dialect needs. */
export interface SqlColumn {
  /** The entity and the field, for errors. */
  readonly owner: string;
  readonly name: string;
  readonly column: string;
  readonly kind: ValueKind;
  readonly field: ValueSpec;
}

/** How much a transaction sees of concurrent ones, by SQL's names. */
export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

export interface RowLock {
  readonly shared: boolean;
  readonly wait: 'wait' | 'skip locked' | 'nowait';
}

/** Literal text, or a wildcard for any text (`%`) or one character (`_`). */
export type PatternPart = { readonly text: string } | '%' | '_';

export type JsonScalarType = 'string' | 'number' | 'boolean';
/** A JSON path, and then each start of it that the index 0 follows. */
export type JsonPathSql = readonly Sql[];
export type Summary = 'sum' | 'avg' | 'min' | 'max';

export type SqlComparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** Asks for the keys of the first rows in an order, among some others. */
export interface FirstKeys {
  readonly table: TableName;
  readonly from: Sql;
  readonly keys: readonly Sql[];
  /** The first order, and those that follow it. */
  readonly column: SqlColumn;
  readonly reference: Sql;
  readonly descending: boolean;
  readonly laterOrders: readonly Sql[];
  readonly conditions: readonly Sql[];
  /** The same conditions, written so that none competes for the index on `column`. */
  readonly exactConditions: readonly Sql[];
  readonly count: Sql;
}

/** For columns whose stored values do not compare as what they stand for, so that no index holds `comparable`. */
export interface RoughIndexes {
  appliesTo(column: SqlColumn): boolean;
  /** Conditions that an index can serve, and that hold wherever the comparison with a parameter does. */
  around(reference: Sql, operator: SqlComparison, parameter: Sql, column: SqlColumn): Sql[];
  /** The same, for a list that `ListSyntax` bound. */
  aroundList(reference: Sql, list: Sql, column: SqlColumn): Sql[];
  firstKeys(request: FirstKeys): Sql;
  /** A condition that is tested only where all the others hold. */
  testedLast(condition: Sql): Sql;
}

/** How the first rows of each parent are read from an index, without the rest. */
export interface ParentSeeks {
  /** A lateral join, a select for each parent, or a join to the keys that a correlated subquery gives. */
  readonly form: 'lateral' | 'union' | 'keys';
  /** One seek takes about as long as reading and ranking this many rows. */
  readonly cost: number;
  readonly mostPerStatement: number;
  /** Each index goes on with the primary key. */
  readonly indexesEndWithKey: boolean;
  /** A row for each part of each ordered index of all the table's rows, in order: the index, its column or NULL, and its options. */
  indexParts(table: TableName): Sql;
  /**
   * Present where the planner may look for a parent's rows along an index on the order alone, and read all of it for
   * a parent that has none. An order that starts with the key leaves it only the right index. Given the options of
   * that index's first part and of the part that is ordered by, this says how to order the key, if that can be done.
   */
  keyOrder?(
    key: unknown,
    part: unknown,
    order: { descending: boolean; nullable: boolean },
  ): string | undefined;
}

/** What a database's planner does not see by itself. */
export interface Planner {
  readonly roughIndexes?: RoughIndexes;
  readonly parentSeeks: ParentSeeks;
  /**
   * Present where a plain index holds NULL last, and so needs other SQL than one that `sync` made. The query gives
   * true if the column is in such indexes only.
   */
  hasPlainIndexes?(table: TableName, column: string): Sql;
  /** `a < 1 or a is null` is read as one range of an index. */
  readonly rangesTakeNull: boolean;
  /** A cursor seeks by `(a, b) > (1, 2)`, and not by the same written out with OR. */
  readonly seeksByRow: boolean;
  /** EXISTS can be turned into a join that starts from the subquery's table. */
  readonly joinsSubqueries: boolean;
  /** Present where it tries every order of those joins: what each EXISTS selects once they are too many. */
  readonly searchLimit?: { readonly fromSubquery: number; readonly output: Sql };
  /** Whether a statement with SQL by hand in it may run that SQL more than once for a row. */
  mayRepeat(text: string): boolean;
  /** A condition that is only tested, and plays no part in choosing an index. */
  unindexed(condition: Sql): Sql;
}

/** The expressions that each database spells, or gets right, in its own way. */
export interface ExpressionSyntax {
  /** A column as it must be written for comparing and ordering to follow its values. */
  comparable(reference: Sql, column: SqlColumn): Sql;
  /** A parameter as it must be written to be compared with `comparable`. */
  operand(parameter: Sql, column: SqlColumn): Sql;
  /** A quicker way to compare a stored column with a parameter, if there is one. */
  compareStored?(reference: Sql, operator: SqlComparison, parameter: Sql, column: SqlColumn): Sql | undefined;
  /** A comparable instant, cut to its millisecond. */
  toMillisecond(comparable: Sql): Sql;
  /** NULL sorts as the smallest value. */
  order(expression: Sql, descending: boolean, nullable: boolean): Sql;
  /** Present where a native ENUM sorts by position: the column as text. A cursor needs that, as it compares as text. */
  enumText?(reference: Sql): Sql;
  /** The pattern, and then any other that `like` needs. */
  patterns(parts: readonly PatternPart[], caseInsensitive: boolean): string[];
  like(reference: Sql, patterns: readonly Sql[], caseInsensitive: boolean): Sql;
  asText(reference: Sql): Sql;
  /** The value at a JSON path if it is of that type, else NULL. Booleans are the text 'true' and 'false'. */
  jsonValue(reference: Sql, path: JsonPathSql, type: JsonScalarType): Sql;
  /** A condition that an index on the document can serve, and that holds wherever the path has that value. */
  jsonHolds?(reference: Sql, path: JsonPathSql, type: JsonScalarType, value: Sql): Sql;
  /** True where the path is missing or holds null. */
  jsonIsNull(reference: Sql, path: JsonPathSql): Sql;
  /** `item` is JSON text for a JSON column, `,item,` for a list, and the item itself for a native array. Unknown for NULL. */
  arrayContains(reference: Sql, item: Sql, column: SqlColumn): Sql;
  summarize(summary: Summary, reference: Sql, column: SqlColumn): Sql;
  /** The exact sum of a numeric column and a parameter. */
  add(reference: Sql, amount: Sql, column: SqlColumn): Sql;
  /** `table` is the alias whose rows are locked. */
  lock(lock: RowLock, table: string): Sql | undefined;
}

/** Keys as one list for each column. */
export type KeyLists = readonly (readonly Scalar[])[];

export interface KeyColumns {
  readonly table: TableName;
  readonly columns: readonly SqlColumn[];
  readonly references: readonly Sql[];
}

/** Lists travel in a fixed number of parameters, so one statement serves every length. */
export interface ListSyntax {
  bind(lists: KeyLists, columns: readonly SqlColumn[]): unknown[];
  contains(keys: KeyColumns, parameters: readonly Sql[]): Sql;
  bindNumbered(lists: KeyLists, columns: readonly SqlColumn[]): unknown[];
  /** A table to join under `alias`, whose column `holloway_n` is the position of the key that a row equals. */
  numbered(keys: KeyColumns, parameters: readonly Sql[], alias: string): { table: Sql; on: Sql };
}

/** What it takes to group the links of a many-to-many by their target. */
export interface GatheringSyntax {
  /** An aggregate: each of a group's integers, followed by a comma. It may be cut after `longest` characters. */
  commaList(value: Sql, longest: Sql): Sql;
  /** A column that holds integers, as one that can be compared with an integer whatever its own type is. */
  asInteger(reference: Sql): Sql;
}

export type Rows = readonly (readonly unknown[])[];

/** Many new rows in one statement whose text does not depend on their number. */
export interface BulkInsert {
  supports(columns: readonly SqlColumn[]): boolean;
  bind(rows: Rows): unknown[];
  /** What follows the column list of an INSERT. */
  source(table: TableName, columns: readonly SqlColumn[], parameters: readonly Sql[]): Sql;
}

/** Many rows changed by one statement. Each row holds the values of `assigned`, then those of `matched`. */
export interface BulkUpdate {
  /** Whether one statement would match and assign these rows exactly. Without `assigned`, whether a key list would match them. */
  supports(assigned: readonly SqlColumn[], matched: readonly SqlColumn[], rows: Rows): boolean;
  /** The most values that one statement should carry. */
  readonly mostValues: number;
  bind(rows: Rows): unknown[];
  statement(
    table: TableName,
    assigned: readonly SqlColumn[],
    matched: readonly SqlColumn[],
    parameters: readonly Sql[],
  ): Sql;
}

export interface ConflictUpdate {
  readonly table: TableName;
  readonly by: readonly string[];
  /** The condition of the unique index on `by`, if that is partial. */
  readonly among: string | undefined;
  readonly assignments: readonly (readonly [column: string, value: Sql])[];
  /** The existing row must meet this, or it is left alone: it is then missing from RETURNING, or the statement fails. */
  readonly guard: Sql | undefined;
}

export type TableKind = 'table' | 'view' | 'virtual';

/** For a server that does not promise consecutive keys: how to prove that the rows of one INSERT got them. */
export interface KeyProof {
  /** A shorter list takes fewer statements row by row. */
  readonly fewestRows: number;
  /** Runs before the INSERT, and gives 1 if that could be proved, and undone if it is not. */
  before(table: TableName, column: string): Sql;
  /** Gives the step between the keys if they are consecutive from `first`, and no row otherwise. */
  after(table: TableName, column: string, first: bigint, count: number): Sql;
}

/** An UPDATE, or without `assignments` a DELETE, of the rows whose keys a select gives. */
export interface PickedChange {
  readonly table: TableName;
  readonly key: readonly string[];
  /** Its outputs are called c0, c1 and so on. It must run once only, since it may lock rows or skip them. */
  readonly picked: Sql;
  readonly assignments: ConflictUpdate['assignments'];
  readonly conditions: readonly Sql[];
}

export interface WriteSyntax {
  readonly bulkInsert?: BulkInsert;
  readonly bulkUpdate: BulkUpdate;
  /** The most values that one INSERT should carry. */
  readonly valuesPerInsert: number;
  /** DEFAULT is allowed in VALUES. */
  readonly defaultKeyword: boolean;
  /** An UPDATE or a DELETE may have any subquery, and plans it as a select would. */
  readonly takesSubqueries: boolean;
  /** A select inside a write takes shared locks unless it asks for others, and two such writes would deadlock. */
  readonly locksWhatItReads?: boolean;
  changePicked(change: PickedChange): Sql;
  /** An UPDATE or a DELETE takes seconds to plan a long list of composite keys. `bulkUpdate` then deletes too, given no `assigned`. */
  readonly slowKeyLists?: boolean;
  /** Present where INSERT has no RETURNING, and keys must be worked out from the first one. */
  readonly generatedKeys?: { readonly stepQuery: string; readonly proof?: KeyProof };
  /**
   * Present where RETURNING costs more than the insert itself. The query gives 1 if the rows of an INSERT are sure
   * to take consecutive values of the column, ending at `insertId`. It pays to ask from `fewestRows` on.
   */
  readonly keysInRun?: { readonly fewestRows: number; query(table: TableName, column: string): Sql };
  /** Present where a write to a view or a virtual table does not report what it did. It sends no statement. */
  tableKind?(table: TableName): TableKind;
  /** No trigger can change a row on its way in. */
  readonly insertsAsGiven?: boolean;
  /** An expression for RETURNING that moves the key generator past an explicit key, where that does not happen by itself. */
  advanceGenerator?(table: TableName, column: string): Sql;
  /** What lets an INSERT give its own value to a column that always counts. */
  readonly overridesCounter?: Sql;
  /** The database counts only a column that is the whole primary key. */
  readonly countsOnlyKeys?: boolean;
  /** An upsert cannot name the unique index that it means, and so not a partial one. */
  readonly conflictsOnAnyKey?: boolean;
  proposed(column: string): Sql;
  onConflict(update: ConflictUpdate): Sql;
}

/** Everything that differs between databases. Other folders ask it for a capability, never for its name. */
export interface Dialect extends Omit<KyselyDialect, 'createDriver'> {
  readonly name: 'postgres' | 'mysql' | 'sqlite';
  readonly values: ValueSupport;
  readonly expressions: ExpressionSyntax;
  readonly planner: Planner;
  readonly lists: ListSyntax;
  readonly gathering: GatheringSyntax;
  readonly writes: WriteSyntax;
  /** The bytes of values that one statement may carry. */
  readonly statementBytes: number;
  readonly maxParameters: number;
  /** After an error, a transaction takes nothing but a rollback. */
  readonly errorsAbortTransaction: boolean;
  /** Matches the statements that would commit an open transaction as a side effect. */
  readonly implicitCommit?: RegExp;
  begin(isolation: IsolationLevel | undefined, readOnly: boolean): string[];
  /** Converts a value in hand-written SQL; `undefined` if the database cannot take it. */
  rawParameter(value: NonNullable<unknown>): unknown;
}

/** One database, as its URL names it. */
export interface Endpoint {
  readonly system: 'postgresql' | 'mysql' | 'sqlite';
  /** Names it in errors, without credentials. */
  readonly label: string;
  readonly secret?: string;
  /** There can be only one session, and it stays open. */
  readonly singleSession: boolean;
  open(): Promise<Session>;
  /** Whether `open` failed because the server, or the user, may have no more connections. */
  isConnectionLimit?(error: unknown): boolean;
  /** Where a server may refuse zero dates: lets new sessions use them, and gives the statement that does so for an open one. */
  allowZeroDates?(): Statement;
  /** The dialect of the server that a session of this endpoint reached. */
  describe(session: Session): Dialect;
  classify(error: unknown): Failure;
}

export type EndpointFactory = (url: string, options: ConnectionOptions, connectTimeoutMs: number) => Endpoint;
