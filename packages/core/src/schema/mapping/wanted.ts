import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { ForeignKey, Table, TableColumn, TableIndex } from '../model/table';

export interface WantedColumn extends TableColumn {
  readonly spec: BuiltInSpec;
  readonly source?: Column;
}

/** Its name is empty unless the mapper gives one. */
export interface WantedIndex extends TableIndex {
  /** Asked for by a relation, so an existing column may do without it. */
  readonly implied?: boolean;
}

export interface WantedForeignKey extends ForeignKey {
  /** The mapper sets `onDelete`. Otherwise a key that was made by hand keeps its own. */
  readonly explicit: boolean;
}

/** A table as the mappers describe it. */
export interface WantedTable extends Table {
  readonly columns: readonly WantedColumn[];
  readonly indexes: readonly WantedIndex[];
  readonly foreignKeys: readonly WantedForeignKey[];
  /** Columns that are not managed, but in use: an index or a read-only mapper names them. */
  readonly spared: readonly string[];
  /** Set on a sequence table, which is only ever added to. */
  readonly counters?: readonly Counter[];
}

/** A sequence's column, and the keys that it must stay above. */
export interface Counter {
  readonly column: string;
  readonly keys: readonly {
    readonly table: TableName;
    readonly column: Column;
    readonly connection: string;
  }[];
}
