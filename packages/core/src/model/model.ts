import type { Connection } from '../adapter/connection';
import type { TableName } from '../adapter/dialects/dialect';
import type { Behavior } from '../behaviors/behavior';
import { isMapped } from '../definition/define-mapper';
import type { FieldAccess } from '../definition/field-options';
import type { FieldDefinition, FullDefinition } from '../definition/mapper-definition';
import type { AnyMapper } from '../entity-mapper';
import { DefinitionError, InvalidValueError, UnknownFieldError, UnknownRelationError } from '../errors';
import { storageConflict } from '../fields/codec';
import type { Constraint } from '../query/api/query';
import type { Wrap } from '../query/plan/callbacks';
import { describe, quote, suggest } from '../support/messages';
import { findDescriptor, isThenable } from '../support/objects';
import type { Lenient, Untyped } from '../support/untyped';
import { Column } from './column';
import { checkListener, type PersistenceEvent, type PersistenceListener } from './events';
import type { Relation } from './relation';
import { relationAccess } from './relation-access';

export const OVERRIDABLE = [
  'hydrate',
  'dehydrate',
  'instantiateEntity',
  'getIdentifier',
  'setIdentifier',
  'storeEntity',
] as const;

export type Overridable = (typeof OVERRIDABLE)[number];

let nextId = 0;

/** A definition at work in one registry: bound to its connection, its relations, its scopes and its listeners. */
export class Model {
  /** Stands for the model in a cache key. */
  readonly id = nextId++;
  readonly name: string;
  readonly table: TableName;
  /** The first class of its table. Without inheritance, itself. */
  readonly root: Model;
  readonly lineage: readonly Model[];
  /** Itself and every class below it. */
  readonly family: Model[] = [];
  /** The columns of this class, inherited ones included. */
  readonly columns: readonly Column[];
  /** Those and its subclasses' columns: what a query selects. */
  readonly selectable: Column[];
  readonly primaryKey: readonly Column[];
  readonly discriminator: Column | undefined;
  readonly version: Column | undefined;
  readonly createdAt: Column | undefined;
  readonly deletedAt: Column | undefined;
  readonly behaviors: readonly Behavior[];
  readonly embeds: boolean;
  readonly relations = new Map<string, Relation>();
  readonly ownScopes = new Map<string, Lenient<Constraint<Untyped>>>();
  /** Set by the registry before the model is used. */
  mapper!: AnyMapper;
  wrap!: Wrap;
  /** For each method that is overridden, the mapper that does so: this class's, or else an ancestor's. */
  overrides: Partial<Record<Overridable, AnyMapper>> = {};
  readonly #usesAccessors: boolean;
  readonly #access = new Map<string, FieldAccess>();
  readonly #columnsByName: ReadonlyMap<string, Column>;
  readonly #listeners = new Map<PersistenceEvent, readonly { readonly listener: PersistenceListener }[]>();

  constructor(
    readonly definition: FullDefinition,
    readonly connection: Connection,
    readonly parent?: Model,
  ) {
    this.name = definition.name;
    this.table = { name: definition.table, schema: definition.schema };
    this.root = parent?.root ?? this;
    this.lineage = [...(parent?.lineage ?? []), this];
    this.selectable = [...(parent?.columns ?? [])];
    this.columns = Object.values(definition.fields).map(
      (field) => parent?.findColumn(field.name) ?? this.#addColumn(field),
    );
    this.#columnsByName = new Map(this.columns.map((column) => [column.name, column]));
    for (const member of this.lineage) member.family.push(this);

    this.embeds = Object.keys(definition.embedded).length > 0;
    for (const { name, access } of Object.values(definition.fields))
      if (access) this.#access.set(name, access);
    for (const relation of Object.values(definition.relations)) {
      const access = relationAccess(definition, relation);
      if (access) this.#access.set(relation.name, access);
    }
    this.#usesAccessors = usesAccessors(definition, this.#access);
    this.behaviors = this.lineage.flatMap((member) => member.definition.behaviors);
    this.primaryKey = definition.primaryKey.map((name) => this.column(name));
    this.discriminator = this.findColumn(definition.discriminator);
    this.version = this.findColumn(this.behaviors.find((behavior) => behavior.versionField)?.versionField);
    this.createdAt = this.findColumn(
      this.behaviors.find((behavior) => behavior.createdAtField)?.createdAtField,
    );
    this.deletedAt = this.findColumn(
      this.behaviors.find((behavior) => behavior.deletedAtField)?.deletedAtField,
    );

    for (const { globalScopes = {} } of [...definition.behaviors, definition]) {
      for (const [name, scope] of Object.entries(globalScopes)) this.ownScopes.set(name, scope);
    }
    for (const { listeners = {} } of definition.behaviors) {
      for (const [event, listener] of Object.entries(listeners)) this.listen(event, listener);
    }
  }

  /** The entity keeps its fields somewhere other than in properties of their own names. */
  get opaque(): boolean {
    return this.#usesAccessors || this.overrides.dehydrate !== undefined;
  }

  /** A row becomes an entity by plain assignment to a blank object. */
  get plain(): boolean {
    const { hydrate, instantiateEntity } = this.overrides;
    return !(
      this.#usesAccessors ||
      this.embeds ||
      this.definition.instantiate ||
      hydrate ||
      instantiateEntity
    );
  }

  /** The names of its hidden fields and embedded values, dotted inside an embedded value. */
  get hiddenPaths(): string[] {
    const { fields, embedded } = this.definition;
    return [...Object.values(fields), ...Object.values(embedded)]
      .filter(({ hidden }) => hidden)
      .map(({ name }) => name);
  }

  /** How a field or a relation is read and written, unless it is a property. */
  accessTo(name: string): FieldAccess | undefined {
    return this.#access.get(name);
  }

  findColumn(name: unknown): Column | undefined {
    return this.#columnsByName.get(name as string);
  }

  column(name: unknown): Column {
    const column = this.findColumn(name);
    if (column) return column;
    throw new UnknownFieldError(`${this.name} has no field ${named(name)}. ${this.#hintFor(name)}`);
  }

  #hintFor(name: unknown): string {
    if (this.relations.has(name as string))
      return 'That is a relation: load it with `with`, and filter by it with `has` or `whereHas`.';
    if (typeof name === 'string' && Object.hasOwn(this.definition.embedded, name))
      return `That is an embedded value: name its parts, such as ${quote(this.columnsUnder(name)[0].name)}.`;
    const subclass = this.family.find((member) => member.findColumn(name));
    if (subclass) return `That is a field of ${subclass.name}: query that class's mapper.`;
    // The message may reach a client, which is not to learn the names of hidden fields.
    const hidden = new Set(this.hiddenPaths.flatMap((path) => this.columnsUnder(path)));
    return suggest(
      name,
      this.columns.filter((column) => !hidden.has(column)).map((column) => column.name),
    );
  }

  /** The columns of a field, or of everything inside an embedded value. */
  columnsUnder(name: unknown): Column[] {
    if (typeof name !== 'string' || !Object.hasOwn(this.definition.embedded, name))
      return [this.column(name)];
    return this.columns.filter((column) => column.name.startsWith(`${name}.`));
  }

  relation(name: unknown): Relation {
    const relation = this.relations.get(name as string);
    if (relation) return relation;
    throw new UnknownRelationError(
      `${this.name} has no relation ${named(name)}. ${suggest(name, this.relations.keys())}`,
    );
  }

  /** The discriminator values of this class and its subclasses. */
  get discriminatorValues(): (string | number)[] {
    return this.family.flatMap((member) => member.definition.classValue ?? []);
  }

  /** The class of this table that an instance belongs to. */
  modelOf(entity: unknown): Model {
    if (typeof entity === 'object' && entity !== null) {
      for (
        let prototype = Object.getPrototypeOf(entity);
        prototype;
        prototype = Object.getPrototypeOf(prototype)
      ) {
        for (const member of this.family) if (member.definition.entity.prototype === prototype) return member;
        // An unmapped subclass is stored as its ancestor. A mapped one would lose its own fields that way.
        if (Object.hasOwn(prototype, 'constructor') && isMapped(prototype.constructor)) break;
      }
    }
    throw new InvalidValueError(
      `The mapper of ${this.name} takes instances of ${this.name}, but got ${describe(entity)}. ${fixForNonEntity(entity)}`,
    );
  }

  listen(event: unknown, listener: unknown): () => void {
    checkListener(event, listener, this.name);
    const entry = { listener: listener as PersistenceListener };
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), entry]);
    return () => {
      const others = (this.#listeners.get(event) ?? []).filter((other) => other !== entry);
      if (others.length > 0) this.#listeners.set(event, others);
      else this.#listeners.delete(event);
    };
  }

  hears(event: PersistenceEvent): boolean {
    return this.#listeners.has(event) || this.parent?.hears(event) === true;
  }

  listenersOf(event: PersistenceEvent): PersistenceListener[] {
    const own = (this.#listeners.get(event) ?? []).map((entry) => entry.listener);
    return this.parent ? [...this.parent.listenersOf(event), ...own] : own;
  }

  #addColumn(field: FieldDefinition): Column {
    const nullable =
      field.nullable ||
      (field.zeroDate !== undefined && !this.connection.dialect.values.zeroDates) ||
      this.parent !== undefined ||
      isOptionalPart(this.definition, field.name);
    // Sibling classes that map the same column share its place in a row.
    const { selectable } = this.root;
    const shared = selectable.find((other) => other.column.toLowerCase() === field.column.toLowerCase());
    const conflict =
      shared && (shared.column === field.column ? storageConflict(shared.field, field) : 'column');
    if (conflict) {
      throw new DefinitionError(
        `${this.name}.${field.name} and ${shared.owner}.${shared.name} share the column ${quote(field.column)}, but differ in \`${conflict}\`. Make them agree, or give one another \`column\`.`,
      );
    }
    const index = shared?.index ?? selectable.length;
    const column = new Column(this.name, field, this.connection.dialect.values, index, nullable);
    for (const member of this.lineage) {
      if (!member.selectable.some((other) => other.index === index)) member.selectable.push(column);
    }
    return column;
  }
}

function named(name: unknown): string {
  return typeof name === 'string' ? quote(name) : `named by ${describe(name)}`;
}

function fixForNonEntity(value: unknown): string {
  if (isThenable(value)) return 'Await it first.';
  if (value === null || value === undefined) return 'If it came from `find` or `first`, no row was found.';
  if (typeof value !== 'object')
    return 'If that is a key, load the entity with `find`, or write by query with `whereKey`.';
  return 'Create one with `new`; an entity of another class needs its own mapper, and a place in `mappers`.';
}

/** Whether some embedded value above the field may be null, or may be of a class that lacks it. */
function isOptionalPart({ embedded }: FullDefinition, name: string): boolean {
  return Object.values(embedded).some(({ name: path, nullable, variants, discriminator }) => {
    if (!name.startsWith(`${path}.`)) return false;
    const [property] = name.slice(path.length + 1).split('.');
    return (
      nullable ||
      (property !== discriminator && variants.some((variant) => !variant.properties.includes(property)))
    );
  });
}

function usesAccessors(
  { entity, fields, embedded, relations }: FullDefinition,
  access: ReadonlyMap<string, FieldAccess>,
): boolean {
  return Object.keys({ ...fields, ...embedded, ...relations }).some((name) => {
    if (name.includes('.')) return false;
    const descriptor = findDescriptor(entity.prototype, name);
    return (descriptor !== undefined && descriptor.writable !== true) || access.has(name);
  });
}
