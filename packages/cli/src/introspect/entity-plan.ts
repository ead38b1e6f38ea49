import type {
  BelongsToManyOptions,
  BelongsToOptions,
  HasOptions,
  IndexOptions,
  MapperOptions,
} from '@holloway/core';
import type { AdoptedField, AdoptedTable, TableColumn } from '@holloway/core/internal';
import type { Names } from './names';
import type { Note } from './notes';
import type { SqlText } from './source-text';

/** An entity that is yet to be written. It can be rendered as source, or defined in memory to be checked. */
export interface EntityPlan {
  readonly table: AdoptedTable;
  readonly className: string;
  readonly fileName: string;
  readonly options: OptionsPlan;
  readonly properties: Names;
  readonly fields: readonly FieldPlan[];
  /** In the key's order. Empty if there is none. */
  readonly key: readonly FieldPlan[];
  readonly relations: RelationPlan[];
  /** What the mapping leaves out. */
  readonly notes: Note[];
}

export type IndexPlan = Omit<IndexOptions, 'fields'> & {
  readonly fields: readonly (
    | string
    | {
        readonly field?: string;
        readonly expression?: SqlText;
        readonly length?: number;
        readonly direction?: 'desc';
      }
  )[];
};

export type OptionsPlan = Omit<MapperOptions, 'checks' | 'indexes'> & {
  readonly checks?: Readonly<Record<string, SqlText>>;
  readonly indexes?: readonly IndexPlan[];
};

export interface FieldPlan {
  readonly property: string;
  readonly column: TableColumn;
  readonly options: AdoptedField;
}

export type RelationPlan = { readonly property: string; readonly target: EntityPlan } & (
  | { readonly kind: 'belongsTo'; readonly options: BelongsToOptions; readonly nullable: boolean }
  | { readonly kind: 'hasOne' | 'hasMany'; readonly options: HasOptions }
  | { readonly kind: 'belongsToMany'; readonly options: BelongsToManyOptions; readonly through?: EntityPlan }
);
