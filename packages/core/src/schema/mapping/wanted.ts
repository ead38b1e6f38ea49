import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { ForeignKey, Table, TableColumn, TableIndex } from '../model/table';

export interface WantedColumn extends TableColumn {
  readonly spec: BuiltInSpec;
  readonly source?: Column;
  readonly renamedFrom?: string;
  /** Set where the mapper's default is the database's clock, which the field would misread as it is. */
  readonly clock?: {
    readonly declared: string;
    /** `default` is in the field's own terms. */
    readonly converted: boolean;
  };
}

/** Its name is empty unless the mapper gives one. */
export interface WantedIndex extends TableIndex {
  /** Asked for by a relation, so an existing column may do without it. */
  readonly implied?: boolean;
  /** The condition that keeps a subclass's unique index from binding the table's other classes. */
  readonly confinement?: string;
}

export type KeyActions = Partial<Pick<ForeignKey, 'onDelete' | 'onUpdate'>>;

export interface WantedForeignKey extends ForeignKey {
  /** The actions that the mapper sets. For the others, a key that was made by hand keeps its own. */
  readonly stated: KeyActions;
}

/** A table as the mappers describe it. */
export interface WantedTable extends Table {
  readonly columns: readonly WantedColumn[];
  readonly indexes: readonly WantedIndex[];
  readonly foreignKeys: readonly WantedForeignKey[];
  /** The mapper states the order of the primary key's columns. */
  readonly ordersKey?: boolean;
  /** Set while a rename is pending. That is the last change, so the others know the table by its former name. */
  readonly newName?: string;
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
    readonly renamedFrom?: string;
    readonly column: Column;
    readonly connection: string;
  }[];
}
