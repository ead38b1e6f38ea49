import type { Expression } from 'kysely';
import type { Behavior } from '../behaviors/behavior';
import type { SoftDeleteOptions } from '../behaviors/soft-deletes';
import type { TimestampOptions } from '../behaviors/timestamps';
import type { Constraint } from '../query/api/query';
import type { Class } from '../support/objects';
import type { FieldMap } from './field-options';
import type { NamingStrategy } from './naming';
import type { RelationDeclaration } from './relation-options';
import type { Lenient, Untyped } from '../support/untyped';

/** A property, an unmapped column or an ``sql`…` `` expression; `length` indexes a prefix, on MySQL. */
export type IndexPart =
  | string
  | (({ readonly field: string } | { readonly column: string }) & {
      readonly length?: number;
      readonly direction?: 'asc' | 'desc';
    })
  | { readonly expression: Expression<unknown>; readonly direction?: 'asc' | 'desc' };

/** One of a mapper's `indexes`. */
export interface IndexOptions {
  /** In order: properties, or objects with a `field`, an unmapped `column` or an `expression`. */
  readonly fields: readonly IndexPart[];
  /** By default it is made from the table's and the columns' names. */
  readonly name?: string;
  /** No two rows may have the same values in all the fields. */
  readonly unique?: boolean;
  /** A full-text index on PostgreSQL and MySQL. SQLite gets none. */
  readonly fullText?: boolean;
  /** The SQL condition of a partial index. */
  readonly where?: string;
  /** The index method: on PostgreSQL any, such as `gin` or `brin`, and on MySQL `spatial`. Ignored elsewhere. */
  readonly using?: string;
  /** On PostgreSQL, properties or unmapped columns that the index holds beside its key. Ignored elsewhere. */
  readonly include?: readonly (string | { readonly column: string })[];
}

/** The table, of one row, that counts out keys for `generated: 'sequence'`. Entities may share it. */
export interface SequenceOptions {
  /** By default the entity's table and `_seq`. */
  readonly table?: string;
  /** By default `id`. */
  readonly column?: string;
  /** By default the entity's. On another, keys are taken outside the entity's transaction. */
  readonly connection?: string;
}

export interface TableOptions {
  /** The table's comment. SQLite ignores it. */
  readonly comment?: string;
  /** On MySQL, the storage engine. */
  readonly engine?: string;
  /** On MySQL, the character set; utf8mb4 unless set. */
  readonly charset?: string;
  /** On MySQL, how the table's text compares and sorts. */
  readonly collation?: string;
}

/** What `@Mapper` takes. */
export interface MapperOptions<Entity = Untyped> {
  /** By default the class's name in plural snake_case. */
  readonly table?: string;
  /** The table's former name, so that a schema change renames it and keeps its rows. */
  readonly renamedFrom?: string;
  /** A PostgreSQL schema or a MySQL database, in place of the connection's own. */
  readonly schema?: string;
  /** One of the `connections` given to `connect`. */
  readonly connection?: string;
  /** Names this entity's table, columns and pivot tables. It wins over the registry's. */
  readonly naming?: NamingStrategy;
  /** Keeps `createdAt` and `updatedAt`. */
  readonly timestamps?: boolean | TimestampOptions;
  /** Removing sets `deletedAt` and keeps the row, which queries then leave out. */
  readonly softDeletes?: boolean | SoftDeleteOptions;
  /** An optimistic lock: `true` for a field called `version`, or the field's name. */
  readonly version?: boolean | string;
  /** Refuses every write. Such a mapper needs no primary key, so it suits views. */
  readonly readOnly?: boolean;
  /** `false` keeps schema changes away from the table. That is the default for a read-only mapper. */
  readonly manageSchema?: boolean;
  /** The table's comment, and MySQL's settings. */
  readonly tableOptions?: TableOptions;
  /** The table that counts out keys for `generated: 'sequence'`. */
  readonly sequence?: SequenceOptions;
  /** The properties of the primary key, in the order that its index has them. */
  readonly primaryKey?: readonly string[];
  /** Check constraints by name, each an ``sql`…` `` condition on the table's columns. */
  readonly checks?: Readonly<Record<string, Expression<unknown>>>;
  /** Those that a field's `unique` and `index` cannot express. */
  readonly indexes?: readonly IndexOptions[];
  /** Relations by name, each with its `kind`. A `detached` one can be declared only here. */
  readonly relations?: Readonly<Record<string, RelationDeclaration>>;
  /** Conditions on every query, by name. They run anew for each query. */
  readonly globalScopes?: Readonly<Record<string, Lenient<Constraint<Entity>, Entity>>>;
  /** Fields, scopes and listeners that several mappers share, such as `blameable`. */
  readonly behaviors?: readonly Behavior[];
  /** The default page size; 15 unless set. */
  readonly perPage?: number;
  /** Makes the blank instance that loading fills. Without it no constructor or initialiser runs. */
  readonly instantiate?: () => object;
  /** Single-table inheritance: the root's field that tells the classes apart. */
  readonly discriminator?: string;
  /** What that field holds for this class: text, an integer, or `null` for the root. */
  readonly discriminatorValue?: string | number | null;
}

/** What `defineMapper` takes. */
export interface DefineMapperOptions<Entity = Untyped> extends MapperOptions<Entity> {
  /** The mapped properties, each with its type or an object of options. */
  readonly fields?: FieldMap;
  /** Subclasses to register along with this class. */
  readonly subclasses?: () => readonly Class[];
}
