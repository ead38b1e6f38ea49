import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import type { Class } from '../support/objects';
import { checkDatabaseName } from './check-names';
import { checkShapes } from './check-shapes';
import { checkBehaviorFields, checkScopeNames, defineBehaviors } from './define-behaviors';
import { defineIndexes } from './define-indexes';
import { defineRelation } from './define-relation';
import { checkDiscriminator, FieldSet } from './field-set';
import type { FieldDefinition, FullDefinition, RelationDefinition } from './mapper-definition';
import type { DefineMapperOptions, SequenceOptions } from './mapper-options';
import { completeNaming, defaultNaming, type NamingStrategy } from './naming';

export const DEFAULT_CONNECTION = 'default';

/** What a subclass takes from the root, because they share a table. */
// prettier-ignore
const ROOT_OPTIONS = [
  'table', 'schema', 'connection', 'naming', 'softDeletes', 'version', 'readOnly', 'manageSchema', 'tableOptions',
  'sequence', 'discriminator',
] as const;

// prettier-ignore
const OPTIONS = [
  ...ROOT_OPTIONS, 'fields', 'relations', 'timestamps', 'indexes', 'globalScopes', 'behaviors', 'perPage',
  'instantiate', 'discriminatorValue', 'subclasses',
];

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

  const behaviors = defineBehaviors(name, options, parent);
  checkScopeNames(name, [...behaviors, options]);
  const fieldSet = new FieldSet(name, naming, parent);
  fieldSet.declare(options.fields);
  if (discriminator !== undefined) fieldSet.addMissing({ [discriminator]: 'string' });
  for (const behavior of behaviors) fieldSet.addMissing(behavior.fields);
  const { fields, embedded } = fieldSet;
  for (const behavior of behaviors) checkBehaviorFields(name, behavior, fields);
  const key = Object.values(fields).filter((field) => field.primary);
  checkKey(name, key, readOnly, parent);
  if (discriminator !== undefined)
    checkDiscriminator(`${name}.${discriminator}`, fields[discriminator], options.discriminatorValue);
  const ownFields = Object.values(fields).filter((field) => parent?.fields[field.name] !== field);

  return Object.freeze({
    entity,
    name,
    table,
    namesItsTable: options.table !== undefined,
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
    discriminatorValue: options.discriminatorValue,
    parent,
    subclasses: options.subclasses,
  });
}

function checkMapperOptions(
  name: string,
  options: DefineMapperOptions,
  parent: FullDefinition | undefined,
): void {
  const refuse = (problem: string): never => {
    throw new DefinitionError(`${name}: ${problem}`);
  };
  checkOptions(`The mapper of ${name}`, options, OPTIONS, DefinitionError);
  checkShapes(name, options, {
    'true or false': ['readOnly', 'manageSchema'],
    'true or a name': ['version'],
    text: ['connection', 'discriminator'],
    'a function': ['instantiate', 'subclasses'],
    'a list': ['indexes', 'behaviors'],
    'an object': ['fields', 'relations'],
    'an object of functions': ['globalScopes'],
  });
  const { naming = {}, tableOptions = {}, perPage = 1, schema, discriminatorValue, discriminator } = options;
  checkOptions(`${name}'s \`naming\``, naming, Object.keys(defaultNaming), DefinitionError);
  checkShapes(`${name}'s \`naming\``, naming, { 'a function': Object.keys(defaultNaming) });
  checkOptions(
    `${name}'s \`tableOptions\``,
    tableOptions,
    ['comment', 'engine', 'charset', 'collation'],
    DefinitionError,
  );
  if (schema !== undefined) checkDatabaseName(name, 'schema', schema);
  if (!Number.isInteger(perPage) || perPage < 1) refuse('`perPage` must be a whole number above zero.');
  if (parent) {
    const taken = ROOT_OPTIONS.find((option) => options[option] !== undefined);
    if (taken) refuse(`it shares the table of ${parent.name}, so \`${taken}\` belongs on the root class.`);
    if (discriminatorValue === undefined) {
      refuse(
        `it extends ${parent.name}, which has a discriminator. Give it a \`discriminatorValue\`, or its own \`table\`.`,
      );
    }
  } else if (discriminatorValue !== undefined && discriminator === undefined) {
    refuse(
      options.table === undefined
        ? 'it has a `discriminatorValue`, but no mapped class above it has a `discriminator`. Map that class first.'
        : 'it has a `discriminatorValue`, but a `table` of its own and no `discriminator`. Remove `table` to share that of its parent.',
    );
  }
  if (discriminatorValue !== undefined && typeof discriminatorValue !== 'string') {
    refuse('`discriminatorValue` must be a string.');
  }
}

function checkKey(
  name: string,
  key: FieldDefinition[],
  readOnly: boolean,
  parent: FullDefinition | undefined,
): void {
  if (key.length === 0 && !readOnly) {
    throw new DefinitionError(
      `${name} has no primary key. Mark a field with \`primary: true\`, or the mapper with \`readOnly: true\`.`,
    );
  }
  const counted = key.find((field) => field.generated === 'increment');
  if (counted && key.length > 1) {
    throw new DefinitionError(
      `${name}.${counted.name}: generated: 'increment' cannot be part of a composite key. Use 'sequence' or 'uuid'.`,
    );
  }
  if (parent && key.length !== parent.primaryKey.length) {
    throw new DefinitionError(
      `${name} shares the primary key of ${parent.name}. Remove \`primary\` from its fields.`,
    );
  }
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

function sequenceOf(
  name: string,
  table: string,
  connection: string,
  key: FieldDefinition[],
  options: SequenceOptions | undefined,
): Required<SequenceOptions> | undefined {
  if (!key.some((field) => field.generated === 'sequence')) {
    if (!options) return undefined;
    throw new DefinitionError(
      `${name} has a \`sequence\`, but no key with generated: 'sequence'. Add that, or remove it.`,
    );
  }
  checkOptions(`${name}'s \`sequence\``, options ?? {}, ['table', 'column', 'connection'], DefinitionError);
  return Object.freeze({
    table: checkDatabaseName(name, 'sequence.table', options?.table ?? `${table}_seq`),
    column: checkDatabaseName(name, 'sequence.column', options?.column ?? 'id'),
    connection: options?.connection ?? connection,
  });
}
