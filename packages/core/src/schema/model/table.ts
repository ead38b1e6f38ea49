import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import { memoize } from '../../support/memoize';
import type { Marked } from './marks';

/** What a check constraint of ours holds a column to, where its type does not. */
export interface ColumnLimit {
  readonly min?: string;
  readonly max?: string;
  readonly length?: number;
  /** The constraint's name, once it exists. */
  readonly name?: string;
}

/** How the database works out a generated column. */
export interface Computation extends Marked {
  readonly expression: string;
  /** Absent where a mapper does not say. A new column is then stored. */
  readonly stored?: boolean;
}

export interface TableColumn {
  readonly name: string;
  /** The database's own type. */
  readonly type: string;
  readonly nullable: boolean;
  /** As SQL. */
  readonly default?: string;
  readonly autoIncrement: boolean;
  /** The database works it out from other columns, and refuses writes to it. */
  readonly computed?: Computation;
  readonly comment?: string;
  readonly limit?: ColumnLimit;
  /** The members of a native enum. */
  readonly values?: readonly string[];
  /** Its enum, or that of its items, where an enum is a type with a name. */
  readonly enumType?: TableName;
  /** It comes from a parent table, and changes with that. */
  readonly inherited?: boolean;
  /** The type beneath a domain. */
  readonly baseType?: string;
  /** Set where it is not the table's or the type's own. */
  readonly collation?: string;
  /** The sequence behind a `serial` column. */
  readonly sequence?: string;
  /** The default by which it takes values from that sequence. */
  readonly sequenceDefault?: string;
  /** Clauses that no mapper can declare, which a change of the column must repeat. */
  readonly clauses?: string;
  /** The field that it gets a new type for. */
  readonly field?: BuiltInSpec;
}

/** A column or an expression. */
export interface IndexedPart {
  readonly column?: string;
  readonly expression?: string;
  readonly length?: number;
  readonly descending?: boolean;
}

export interface TableIndex extends Marked {
  readonly name: string;
  readonly columns: readonly IndexedPart[];
  readonly unique: boolean;
  readonly fullText: boolean;
  readonly where?: string;
  /** Absent for a B-tree and for a full-text index. */
  readonly using?: string;
  readonly include?: readonly string[];
  /** False where nothing that a mapper can describe would serve in its place. */
  readonly declarable: boolean;
  /** What a mapper's description of it leaves out, in words, such as `nulls not distinct`. */
  readonly undeclared?: readonly string[];
  /** It belongs to a UNIQUE constraint. */
  readonly constraint?: boolean;
  /** The database's own SQL for it. */
  readonly source?: string;
}

export interface TableCheck extends Marked {
  /** Empty where SQLite was given none. */
  readonly name: string;
  readonly expression: string;
  /** The database's own SQL for it. */
  readonly source?: string;
}

/** An enum that is a type with a name. `schema` is absent where the bare name reaches it. */
export interface EnumType extends TableName {
  readonly values: readonly string[];
}

export type ReferentialAction = 'cascade' | 'set null' | 'set default' | 'restrict' | 'no action';

export interface ForeignKey {
  /** Empty where SQLite was given none. */
  readonly name: string;
  readonly columns: readonly string[];
  readonly target: TableName;
  readonly targetColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
  /** Clauses that no mapper can declare, such as DEFERRABLE. */
  readonly clauses?: string;
}

/** A table or a view. `schema` is absent where the bare name reaches it. */
export interface Table extends TableName {
  readonly view: boolean;
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly string[];
  readonly primaryKeyName?: string;
  /** Without the primary key's. */
  readonly indexes: readonly TableIndex[];
  readonly foreignKeys: readonly ForeignKey[];
  /** Without those that only stand for a column's type or limit. */
  readonly checks?: readonly TableCheck[];
  readonly comment?: string;
  readonly engine?: string;
  readonly charset?: string;
  readonly collation?: string;
  /** The database's own SQL for it and for its triggers, where a change must rebuild it. */
  readonly source?: string;
  readonly triggers?: readonly string[];
}

/** A trigger or a view. */
export interface Routine {
  readonly kind: 'trigger' | 'view';
  readonly name: string;
  /** The table that fires a trigger. */
  readonly table?: TableName;
  /** Its SQL, where the database keeps that as text which a rename leaves behind. */
  readonly source?: string;
}

/** What a database holds. */
export interface Snapshot {
  readonly tables: readonly Table[];
  readonly schemas: readonly string[];
  /** What other servers of its dialect have, and this one does not. */
  readonly lacks?: readonly (
    'expressionIndexes' | 'virtualColumns' | 'requiredComputedColumns' | 'utcClock'
  )[];
  /** What no two tables of a schema can have the same name for. */
  readonly sharesNamesOf?: readonly ('indexes' | 'checks')[];
  /** Where enums are types with names. */
  readonly enums?: { readonly types: readonly EnumType[]; resolve(name: TableName): TableName };
  /** The one spelling of a table's name: as in `tables`, if it is there. */
  resolve(name: TableName): TableName;
}

export function tableKey({ schema, name }: TableName): string {
  return JSON.stringify([schema, name]);
}

export function tableLabel({ schema, name }: TableName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

const byKey = memoize(
  (tables: readonly TableName[]) => new Map(tables.map((table) => [tableKey(table), table])),
);

/** The list must not change afterwards, as it is indexed once. */
export function findTable<Found extends TableName>(
  tables: readonly Found[],
  name: TableName,
): Found | undefined {
  return byKey(tables).get(tableKey(name)) as Found | undefined;
}

/** For a database that has no engines, no encodings of a table's own, and no indexes on prefixes. */
export function withoutStorageOptions<Wanted extends Table>(table: Wanted): Wanted {
  return {
    ...table,
    engine: undefined,
    charset: undefined,
    collation: undefined,
    indexes: table.indexes.map((index) => ({
      ...index,
      columns: index.columns.map((part) => ({ ...part, length: undefined })),
    })),
  };
}

/** An expression stands in brackets, and so matches no column. */
export function columnsOf(index: Pick<TableIndex, 'columns'>): string[] {
  return index.columns.map(({ column, expression }) => column ?? `(${expression})`);
}

/** A B-tree or full-text index on columns in ascending order. */
export function isPlainIndex({ columns, using }: TableIndex): boolean {
  return (
    using === undefined && columns.every(({ column, descending }) => column !== undefined && !descending)
  );
}

/** The one column that a mapper can declare as counting: the key's, if that counts. */
export function counterOf({ columns, primaryKey }: Table): TableColumn | undefined {
  const counters = columns.filter(({ autoIncrement }) => autoIncrement);
  return counters.find(({ name }) => primaryKey.includes(name)) ?? counters.at(0);
}

/** The unique indexes, made by hand, that tell rows apart in a table without a primary key. */
export function keyStandIns({ primaryKey, indexes, columns, view }: Table): TableIndex[] {
  if (view || primaryKey.length > 0) return [];
  const isRequired = ({ column, length }: IndexedPart): boolean =>
    length === undefined && columns.some(({ name, nullable }) => name === column && !nullable);
  return indexes.filter(
    (index) =>
      index.unique && index.declarable && !index.owned && !index.where && index.columns.every(isRequired),
  );
}

export function startsWith(names: readonly string[], prefix: readonly string[]): boolean {
  return prefix.every((name, position) => names[position] === name);
}

export function sameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name));
}
