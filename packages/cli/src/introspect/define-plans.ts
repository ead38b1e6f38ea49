import {
  type Class,
  defineMapper,
  DefinitionError,
  type MapperDefinition,
  type DefineMapperOptions,
  type MapperOptions,
} from '@holloway/core';
import { declaredField } from './declared-field';
import type { EntityPlan, FieldPlan, OptionsPlan, RelationPlan } from './entity-plan';
import { evaluated } from './source-text';

type Relations = NonNullable<MapperOptions['relations']>;

/** The definitions that the written files will give. */
export function definePlans(plans: readonly EntityPlan[]): MapperDefinition[] {
  const classes = new Map(plans.map((plan) => [plan, classNamed(plan.className)]));
  const targetOf = (plan: EntityPlan) => (): Class => classes.get(plan) as Class;
  const declare = (relation: RelationPlan): Relations[string] => ({
    kind: relation.kind,
    target: targetOf(relation.target),
    ...relation.options,
    ...(relation.kind === 'belongsToMany' && relation.through && { through: targetOf(relation.through) }),
  });
  return [...classes].map(([plan, entity]) =>
    defineMapper(entity, {
      ...optionsOf(plan.options, plan.fields),
      relations: Object.fromEntries(plan.relations.map((relation) => [relation.property, declare(relation)])),
    }),
  );
}

/** Why core would refuse such a mapper, if it would. */
export function problemWithMapper(
  className: string,
  options: OptionsPlan,
  fields: readonly FieldPlan[],
): string | undefined {
  return problemWith(() =>
    defineMapper(classNamed(className), { ...optionsOf(options, fields), readOnly: true }),
  );
}

/** The cause alone: core's advice is meant for mappings that people write. */
export function problemWith(define: () => unknown): string | undefined {
  try {
    define();
    return undefined;
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    return error.message.replace(/^\S+: /, '').replace(/\.(?: [A-Z][^"]*)?$/, '');
  }
}

function optionsOf(options: OptionsPlan, fields: readonly FieldPlan[]): DefineMapperOptions {
  const declared = fields.map((field) => [field.property, declaredField(field.options)] as const);
  return evaluated({ ...options, fields: Object.fromEntries(declared) }) as DefineMapperOptions;
}

function classNamed(name: string): Class {
  return Object.defineProperty(class {}, 'name', { value: name });
}
