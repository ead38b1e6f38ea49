import { DefinitionError } from '../errors';
import type { Class } from '../support/objects';
import { checkDiscriminator } from './check-discriminator';
import { checkMapperOptions } from './check-mapper-options';
import { checkDatabaseName } from './check-names';
import { checkBehaviorFields, checkScopeNames, defineBehaviors } from './define-behaviors';
import { defineIndexes } from './define-indexes';
import { defineRelation } from './define-relation';
import { FieldSet } from './field-set';
import type { FullDefinition, RelationDefinition } from './mapper-definition';
import type { DefineMapperOptions } from './mapper-options';
import { completeNaming, fieldByConvention, type NamingStrategy } from './naming';
import { primaryKeyOf, sequenceOf } from './primary-key';

export const DEFAULT_CONNECTION = 'default';

export function buildDefinition(
  entity: Class,
  options: DefineMapperOptions,
  parent: FullDefinition | undefined,
  registryNaming?: NamingStrategy,
): FullDefinition {
  const name = entity.name || 'An anonymous class';
  checkMapperOptions(name, options, parent);
  const naming = parent?.naming ?? completeNaming(options.naming, registryNaming);
  const table = parent?.table ?? checkDatabaseName(name, 'table', options.table ?? naming.table(entity.name));
  const connection = parent?.connection ?? options.connection ?? DEFAULT_CONNECTION;
  const readOnly = parent?.readOnly ?? options.readOnly === true;
  const discriminator = parent?.discriminator ?? options.discriminator;

  const fieldSet = new FieldSet(name, naming, parent, parent?.primaryKey ?? options.primaryKey);
  fieldSet.declare(options.fields);
  const behaviors = defineBehaviors(
    name,
    options,
    parent,
    (property) => fieldByConvention(fieldSet.fields, naming, property) ?? property,
  );
  checkScopeNames(name, [...behaviors, options]);
  const classValue = options.discriminatorValue;
  if (discriminator !== undefined) {
    const type = typeof classValue === 'number' ? 'integer' : 'string';
    fieldSet.addMissing({ [discriminator]: classValue === null ? { type, nullable: true } : type });
  }
  for (const behavior of behaviors) fieldSet.addMissing(behavior.fields);
  const { fields, embedded } = fieldSet;
  for (const behavior of behaviors) checkBehaviorFields(name, behavior, fields);
  const key = primaryKeyOf(name, fields, options.primaryKey, readOnly, parent);
  if (discriminator !== undefined)
    checkDiscriminator(`${name}.${discriminator}`, fields[discriminator], classValue);
  const ownFields = Object.values(fields).filter((field) => parent?.fields[field.name] !== field);

  return Object.freeze({
    entity,
    name,
    table,
    namesItsTable: options.table !== undefined,
    renamedFrom: parent?.renamedFrom ?? options.renamedFrom,
    schema: parent?.schema ?? options.schema,
    connection,
    naming,
    fields: Object.freeze(fields),
    embedded: Object.freeze(embedded),
    relations: Object.freeze({
      ...parent?.relations,
      ...ownRelations(name, table, options, fieldSet, parent),
    }),
    primaryKey: Object.freeze(key.map((field) => field.name)),
    ordersItsKey: parent?.ordersItsKey ?? options.primaryKey !== undefined,
    checks: Object.freeze({ ...options.checks }),
    indexes: Object.freeze([
      ...(parent?.indexes ?? []),
      ...defineIndexes(name, fields, ownFields, options.indexes),
    ]),
    globalScopes: Object.freeze({ ...options.globalScopes }),
    behaviors: Object.freeze(behaviors),
    readOnly,
    manageSchema: parent?.manageSchema ?? options.manageSchema ?? !readOnly,
    tableOptions: parent?.tableOptions ?? Object.freeze({ ...options.tableOptions }),
    sequence: parent?.sequence ?? sequenceOf(name, table, connection, key, options.sequence),
    perPage: options.perPage ?? parent?.perPage ?? 15,
    instantiate: options.instantiate,
    discriminator,
    discriminatorValue: classValue?.toString(),
    classValue,
    parent,
    subclasses: options.subclasses,
  });
}

function ownRelations(
  name: string,
  table: string,
  options: DefineMapperOptions,
  fieldSet: FieldSet,
  parent: FullDefinition | undefined,
): Record<string, RelationDefinition> {
  const relations: Record<string, RelationDefinition> = {};
  for (const [property, declaration] of Object.entries(options.relations ?? {})) {
    if (fieldSet.has(property)) {
      throw new DefinitionError(
        `${name}.${property} is both a field and a relation. Keep the key in a field of its own, such as ${property}Id; assigning the relation sets it.`,
      );
    }
    const inherited =
      parent && Object.hasOwn(parent.relations, property) ? parent.relations[property] : undefined;
    if (inherited && inherited.kind !== 'inherit') {
      throw new DefinitionError(
        `${name}.${property} is already a relation of ${parent?.name}. To let subclasses declare it, make that one an Inherit relation.`,
      );
    }
    relations[property] = defineRelation(name, table, property, declaration);
  }
  const hidden = Object.keys(parent?.relations ?? {}).find((property) => fieldSet.has(property));
  if (hidden)
    throw new DefinitionError(
      `${name}.${hidden} is already a relation of ${parent?.name}. Give the field another property.`,
    );
  return relations;
}
