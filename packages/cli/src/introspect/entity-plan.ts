import type { BelongsToManyOptions, BelongsToOptions, HasOptions, MapperOptions } from '@holloway/core';
import type { AdoptedField, AdoptedTable, TableColumn } from '@holloway/core/internal';
import type { Names } from './names';

export interface Database {
  readonly tables: readonly AdoptedTable[];
  fieldOf(table: AdoptedTable, column: TableColumn): AdoptedField;
}

/** An entity that is yet to be written. It can be rendered as source, or defined in memory to be checked. */
export interface EntityPlan {
  readonly table: AdoptedTable;
  readonly className: string;
  readonly fileName: string;
  readonly options: MapperOptions;
  readonly properties: Names;
  readonly fields: readonly FieldPlan[];
  readonly relations: RelationPlan[];
  /** What the mapping leaves out. It is reported, and kept as a comment on the class. */
  readonly notes: string[];
}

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
