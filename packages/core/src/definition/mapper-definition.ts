import type { Expression } from 'kysely';
import type { Behavior } from '../behaviors/behavior';
import type { FieldType } from '../fields/field-type';
import type { Constraint } from '../query/api/query';
import type { Class } from '../support/objects';
import type { EmbeddedOptions, FieldOptions } from './field-options';
import type { SequenceOptions, TableOptions } from './mapper-options';
import type { NamingStrategy } from './naming';
import type { BuiltInRelation } from './relation-options';
import type { Lenient, Untyped } from '../support/untyped';

/** One column's field, with its defaults filled in. Inside an embedded value its name is dotted. */
export interface FieldDefinition extends FieldOptions {
  /** The property, as queries name it. */
  readonly name: string;
  /** As it was declared or inferred. */
  readonly type: FieldType;
  readonly column: string;
  readonly primary: boolean;
  readonly nullable: boolean;
  readonly hidden: boolean;
}

export interface EmbeddedVariant {
  /** The discriminator's value; absent when there is only one class. */
  readonly value?: string;
  readonly entity: Class;
  /** The properties of this class, each a field or another embedded value. */
  readonly properties: readonly string[];
}

export interface EmbeddedDefinition {
  readonly name: string;
  readonly nullable: boolean;
  readonly hidden: boolean;
  readonly discriminator?: string;
  readonly variants: readonly EmbeddedVariant[];
  readonly instantiate?: EmbeddedOptions['instantiate'];
}

/** A relation as it was declared, with its `name` and `kind`. Keys left to convention are not filled in. */
export type RelationDefinition = BuiltInRelation & { readonly name: string };

/** A column or an expression. */
export interface IndexPartDefinition {
  readonly column?: string;
  readonly expression?: Expression<unknown>;
  readonly length?: number;
  readonly descending?: boolean;
}

export interface IndexDefinition {
  readonly name?: string;
  readonly columns: readonly IndexPartDefinition[];
  readonly unique: boolean;
  readonly fullText: boolean;
  readonly where?: string;
  /** In lower case, and absent for a B-tree. */
  readonly using?: string;
  readonly include?: readonly string[];
}

export type ClassValue = string | number | null;

/** How a class is stored: validated, frozen, and the same from `compile` and from `defineMapper`. */
export interface MapperDefinition<Entity = object> {
  /** The class that is mapped. */
  readonly entity: Class<Entity>;
  /** The class's name, as errors and `orm.on('created: Post')` have it. */
  readonly name: string;
  /** A registry's `naming` shows only in `mapper.definition`, here and in each field's `column`. */
  readonly table: string;
  /** Absent for the connection's default one. */
  readonly schema?: string;
  /** `default`, or a key of `connections`. */
  readonly connection: string;
  /** By property, with those that are inherited and those that behaviours add. */
  readonly fields: Readonly<Record<string, FieldDefinition>>;
  /** By name, with those that are inherited. */
  readonly relations: Readonly<Record<string, RelationDefinition>>;
  /** The key's properties. Only a read-only mapper may have none. */
  readonly primaryKey: readonly string[];
  /** Whether every write is refused. */
  readonly readOnly: boolean;
  /** The default page size. */
  readonly perPage: number;
  /** In single-table inheritance, the field that tells the classes apart. */
  readonly discriminator?: string;
  /** What that field holds for this class, as text. Absent where it holds NULL. */
  readonly discriminatorValue?: string;
}

/** What every definition also holds for Holloway's own use, which may change between releases. */
export interface FullDefinition extends MapperDefinition {
  /** False when the table's name comes from the class's. */
  readonly namesItsTable: boolean;
  readonly naming: Required<NamingStrategy>;
  readonly embedded: Readonly<Record<string, EmbeddedDefinition>>;
  readonly renamedFrom?: string;
  /** Whether the mapper states the order of its key. */
  readonly ordersItsKey: boolean;
  /** What the discriminator holds for this class, as the entity has it. Absent for a class without rows. */
  readonly classValue?: ClassValue;
  /** Its parent's, and then its own. */
  readonly indexes: readonly IndexDefinition[];
  /** Only its own. */
  readonly checks: Readonly<Record<string, Expression<unknown>>>;
  /** A subclass lists only its own global scopes and behaviours; its parent's apply too. */
  readonly globalScopes: Readonly<Record<string, Lenient<Constraint<Untyped>>>>;
  readonly behaviors: readonly Behavior[];
  readonly manageSchema: boolean;
  readonly tableOptions: TableOptions;
  readonly sequence?: Required<SequenceOptions>;
  readonly instantiate?: () => object;
  /** The class that this one shares its table with. */
  readonly parent?: FullDefinition;
  readonly subclasses?: () => readonly Class[];
}
