import type { Expression } from 'kysely';
import type { ValueSpec } from '../fields/codec';
import type { FieldType } from '../fields/field-type';
import type { Class } from '../support/objects';

/** Reads and writes a field or a relation that is not a property, such as a `#private` one. */
export interface FieldAccess {
  get(entity: never): unknown;
  set(entity: never, value: never): void;
}

/** How one property is stored. */
export interface FieldOptions extends Omit<ValueSpec, 'type'> {
  /** The column's name. By default the property in snake_case. */
  readonly column?: string;
  /** Several primary fields make a composite key. */
  readonly primary?: boolean;
  /** Where an unset value comes from: the database, a random UUID, a sequence table or your function. */
  readonly generated?: 'increment' | 'uuid' | 'sequence' | (() => unknown);
  /** Makes a generated column from an ``sql`…` `` expression. It is never written, and is read back after each write. */
  readonly generatedAs?: Expression<unknown>;
  /** `false` makes a generated column virtual, where the database can. A new one is stored unless set. */
  readonly stored?: boolean;
  /** The database may change it, by a trigger or `ON UPDATE`, so it is read back after each write. */
  readonly readBack?: boolean;
  /** How the column's text compares and sorts, by the database's own name for it. */
  readonly collation?: string;
  /** Allows `null`. Fields are required unless set. */
  readonly nullable?: boolean;
  /** A value as the entity would hold it, or an ``sql`…` `` expression for the database to work out. */
  readonly default?: unknown;
  /** A unique index. A name makes one index of all the fields that share it. */
  readonly unique?: boolean | string;
  /** A plain index. A name makes one index of all the fields that share it. */
  readonly index?: boolean | string;
  /** The column's comment in the database. */
  readonly comment?: string;
  /** Left out by `orm.serialize`. */
  readonly hidden?: boolean;
  /** The column's former name, so that a schema change renames it and keeps its data. */
  readonly renamedFrom?: string;
  /** Reads and writes a field or a relation that is not a plain property, such as a `#private` one. */
  readonly access?: FieldAccess;
}

/** How an object is stored in its owner's columns. */
export interface EmbeddedOptions {
  /** Put before each column's name. By default the property in snake_case and an underscore. */
  readonly prefix?: string;
  /** A null value is stored as NULL in all of its columns. */
  readonly nullable?: boolean;
  /** Left out by `orm.serialize`, with all its fields. */
  readonly hidden?: boolean;
  /** Makes the blank instance that loading fills. Among several classes, it gets the discriminator's value. */
  readonly instantiate?: (variant: string | undefined) => object;
}

/** A class whose fields are stored in its owner's table. */
export interface EmbeddedClass {
  readonly embedded: () => Class;
  readonly fields: FieldMap;
}

/** One of several classes, chosen by the value in the `discriminator` field. */
export interface EmbeddedVariants {
  readonly variants: Readonly<Record<string, EmbeddedClass>>;
  readonly discriminator: string;
}

export type FieldDeclaration =
  | FieldType
  | (FieldOptions & { readonly type: FieldType })
  | (EmbeddedOptions & (EmbeddedClass | EmbeddedVariants));

/**
 * Fields by property name, each a type or an object of options.
 *
 * @example
 * const keyed = { id: { type: 'integer', primary: true, generated: 'increment' } } satisfies FieldMap;
 * defineMapper(Role, { fields: { ...keyed, name: 'string' } });
 */
export type FieldMap = Readonly<Record<string, FieldDeclaration>>;
