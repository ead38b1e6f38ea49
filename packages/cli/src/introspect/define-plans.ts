import {
  type Class,
  defineMapper,
  DefinitionError,
  type MapperDefinition,
  type MapperOptions,
  sql,
} from '@holloway/core';
import type { AdoptedField } from '@holloway/core/internal';
import type { EntityPlan, FieldPlan, RelationPlan } from './entity-plan';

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
      ...plan.options,
      fields: fieldsOf(plan.fields),
      relations: Object.fromEntries(plan.relations.map((relation) => [relation.property, declare(relation)])),
    }),
  );
}

/** Why core would refuse such a mapper, if it would. */
export function problemWithMapper(
  className: string,
  options: MapperOptions,
  fields: readonly FieldPlan[],
): string | undefined {
  return problemWith(() =>
    defineMapper(classNamed(className), { ...options, readOnly: true, fields: fieldsOf(fields) }),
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

function fieldsOf(fields: readonly FieldPlan[]): Record<string, AdoptedField> {
  return Object.fromEntries(
    fields.map(({ property, options: { defaultSql, ...options } }) => [
      property,
      defaultSql === undefined ? options : { ...options, default: sql.raw(defaultSql) },
    ]),
  );
}

function classNamed(name: string): Class {
  return Object.defineProperty(class {}, 'name', { value: name });
}
