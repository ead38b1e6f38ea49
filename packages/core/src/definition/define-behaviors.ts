import type { Behavior, FieldFinder } from '../behaviors/behavior';
import { fitBlameable } from '../behaviors/blameable';
import { softDeletes } from '../behaviors/soft-deletes';
import { timestamps } from '../behaviors/timestamps';
import { version } from '../behaviors/version';
import { DefinitionError } from '../errors';
import { baseTypeOf, TIME_TYPES } from '../fields/field-type';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';
import { isPlainObject } from '../support/objects';
import { checkShapes } from './check-shapes';
import type { FieldDefinition, FullDefinition } from './mapper-definition';
import type { MapperOptions } from './mapper-options';

const PARTS = [
  'fields',
  'globalScopes',
  'listeners',
  'onInsert',
  'onUpdate',
  'createdAtField',
  'deletedAtField',
  'versionField',
];

/** The behaviours that the options switch on, followed by the user's own. */
export function defineBehaviors(
  owner: string,
  options: MapperOptions,
  parent: FullDefinition | undefined,
  find: FieldFinder,
): Behavior[] {
  const settings = <Options>(name: string, value: true | Options, known: string[]): Options | undefined => {
    if (value === true) return undefined;
    checkOptions(`${owner}'s \`${name}\``, value, known, DefinitionError);
    checkShapes(`${owner}'s \`${name}\``, value as object, {
      'a name or false': ['createdAt', 'updatedAt'],
      text: ['field'],
    });
    const { type = 'dateTimeTz' } = value as { type?: string };
    if (!TIME_TYPES.includes(type))
      throw new DefinitionError(
        `${owner}'s \`${name}\` cannot be of type ${quote(type)}. Use one of: ${TIME_TYPES.join(', ')}.`,
      );
    return value;
  };
  const behaviors: Behavior[] = [];
  if (options.timestamps) {
    behaviors.push(
      timestamps(find, settings('timestamps', options.timestamps, ['createdAt', 'updatedAt', 'type'])),
    );
  }
  if (options.softDeletes)
    behaviors.push(softDeletes(find, settings('softDeletes', options.softDeletes, ['field', 'type'])));
  if (options.version) behaviors.push(version(options.version === true ? find('version') : options.version));
  for (const behavior of options.behaviors ?? []) {
    // An instance of a class may have state of its own.
    const state =
      typeof behavior === 'object' && behavior && !isPlainObject(behavior) ? Object.keys(behavior) : [];
    checkOptions(`A behaviour of ${owner}`, behavior, [...PARTS, ...state], DefinitionError);
    checkShapes(`A behaviour of ${owner}`, behavior, {
      'an object': ['fields', 'listeners'],
      'an object of functions': ['globalScopes'],
      'a function': ['onInsert', 'onUpdate'],
      text: ['createdAtField', 'deletedAtField', 'versionField'],
    });
    if (parent && (behavior.deletedAtField ?? behavior.versionField) !== undefined) {
      throw new DefinitionError(
        `${owner} shares the table of ${parent.name}, so a behaviour with soft deletes or a version belongs on the root class.`,
      );
    }
    behaviors.push(fitBlameable(behavior, find));
  }
  return behaviors;
}

/** Of two scopes with one name only the last would apply, and the other may be what keeps tenants apart. */
export function checkScopeNames(owner: string, sources: readonly Pick<Behavior, 'globalScopes'>[]): void {
  const names = [...new Set(sources)].flatMap(({ globalScopes = {} }) => Object.keys(globalScopes));
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined)
    throw new DefinitionError(`${owner} has two global scopes called ${quote(repeated)}. Rename one.`);
}

/** A class may declare a behaviour's field itself, but not as something that the behaviour cannot use. */
export function checkBehaviorFields(
  owner: string,
  { createdAtField, deletedAtField, versionField }: Behavior,
  fields: Readonly<Record<string, FieldDefinition | undefined>>,
): void {
  if (createdAtField !== undefined && !Object.hasOwn(fields, createdAtField)) {
    throw new DefinitionError(
      `${owner} has no field ${quote(createdAtField)} for a behaviour's \`createdAtField\`. ${suggest(createdAtField, Object.keys(fields))}`,
    );
  }
  if (deletedAtField !== undefined) {
    const field = fields[deletedAtField];
    if (!field?.nullable || !TIME_TYPES.includes(baseTypeOf(field.type))) {
      throw new DefinitionError(
        `${owner}.${deletedAtField} marks soft deletes. Declare it as a 'dateTimeTz', 'dateTime' or 'unixTime', or a type based on one, with \`nullable: true\`.`,
      );
    }
  }
  if (versionField !== undefined) {
    const field = fields[versionField];
    if (
      !field ||
      field.nullable ||
      field.primary ||
      !['integer', 'smallint', 'bigint'].includes(field.type as string)
    ) {
      throw new DefinitionError(
        `${owner}.${versionField} is the optimistic lock. Declare it as an 'integer' or 'bigint' that is not nullable.`,
      );
    }
  }
}
