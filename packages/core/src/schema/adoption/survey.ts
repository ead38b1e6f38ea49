import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import type { Table, TableColumn } from '../model/table';
import type { SchemaSession } from '../session';

/** Something in a database that no mapper declares. */
export interface Finding {
  readonly kind:
    | 'partition'
    | 'extensionTable'
    | 'insertRule'
    | 'periodKey'
    | 'inheritance'
    | 'prerequisite'
    | 'trigger'
    | 'object'
    | 'clause'
    | 'counter'
    | 'nullsOrder'
    | 'otherSchema'
    | 'oddValues'
    | 'unsampled';
  /** Absent for what belongs to no table. */
  readonly table?: TableName;
  /** An object, or a part of the table. With neither this nor `columns`, the table itself is meant. */
  readonly name?: string;
  /** The columns of a key. */
  readonly columns?: readonly string[];
  /** What it is, or what about it cannot be declared. */
  readonly detail?: string;
}

/** What a catalog holds beyond the model of its tables. */
export interface Survey {
  readonly findings: readonly Finding[];
  /** What a new table gets where its mapper says nothing. */
  readonly usualOptions?: Pick<Table, 'engine' | 'collation'>;
  /** The schema of each enum that its bare name reaches. */
  readonly enumSchemas?: ReadonlyMap<string, string>;
}

/** What adopting a database needs to know of its dialect. */
export interface Surveyor {
  /** `schemas` is empty for the connection's own. */
  survey(session: SchemaSession, schemas: readonly string[], tables: readonly Table[]): Promise<Survey>;
  /** Corrects the field type that describes a column's type, where more than the type decides. */
  refine?(spec: BuiltInSpec, column: TableColumn, table: Table): BuiltInSpec;
  /** What to sample in place of a column, where copying its values would change them. */
  sampled?(reference: string): string;
  /** Where a column can hold values that its type does not promise: aggregates of `reference` that find them. */
  oddValues?(reference: string, spec: BuiltInSpec): string[];
}
