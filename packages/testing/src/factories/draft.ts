import { DefinitionError, type Holloway, InvalidValueError, UnknownFieldError } from '@holloway/core';
import {
  describe,
  isPlainObject,
  type Link,
  type Model,
  type Properties,
  quote,
  registryOf,
  suggest,
} from '@holloway/core/internal';
import { nextContext } from './context';
import { type Layer, type Recipe, recipeOf } from './recipe';
import type { FactoryContext } from './types';

/** An entity that was given, or a factory of one, at the far end of a relation. */
export interface Related {
  readonly link: Link;
  readonly source: unknown;
  readonly pivot?: Properties;
  /** Stands for a parent that the entities of one call share. */
  readonly sharedAs?: Layer;
}

/** The values of one entity, worked out before anything related to it is made. */
export class Draft {
  readonly model: Model;
  readonly context: FactoryContext;
  readonly fields: Properties = {};
  /** An empty list stands for `null` or `[]`. */
  readonly relations = new Map<string, Related[]>();
  readonly #given: Properties = {};

  constructor(
    orm: Holloway,
    readonly recipe: Recipe,
    index: number,
    extra: readonly Layer[],
  ) {
    this.model = modelOf(orm, recipe);
    this.context = nextContext(orm, this.model, recipe, index);
    for (const layer of [...recipe.layers, ...extra]) this.#apply(layer);
  }

  #apply(layer: Layer): void {
    if (layer.kind === 'keys') {
      for (const [name, value] of Object.entries(layer.keys)) this.#set(name, value);
      return;
    }
    if (layer.kind === 'state') {
      const { state } = layer;
      const values: unknown = typeof state === 'function' ? state(this.context, { ...this.#given }) : state;
      if (!isPlainObject(values)) {
        throw new DefinitionError(
          `The factory of ${this.model.name} needs an object of values, but got ${describe(values)}. A function must return one, and cannot be async.`,
        );
      }
      for (const [name, value] of Object.entries(values)) if (value !== undefined) this.#set(name, value);
      return;
    }
    const related = this.#related(layer.relation, layer.kind === 'for' ? layer.parent : layer.factory);
    if ((related.link.holder === 'owner') !== (layer.kind === 'for')) {
      throw this.#invalid(
        layer.relation,
        `use \`${layer.kind === 'for' ? 'has' : 'for'}\` for this kind of relation`,
      );
    }
    if (layer.kind === 'for') return this.#relate(layer.relation, [{ ...related, sharedAs: layer }]);
    if (layer.pivot && !related.link.pivot)
      throw this.#invalid(layer.relation, 'only a many-to-many has pivot values');
    if (layer.count > 1 && !related.link.many)
      throw this.#invalid(layer.relation, 'it holds only one entity');
    const earlier = related.link.many ? (this.relations.get(layer.relation) ?? []) : [];
    const added = Array.from({ length: layer.count }, () => ({ ...related, pivot: layer.pivot }));
    this.#relate(layer.relation, [...earlier, ...added]);
  }

  #set(name: string, value: unknown): void {
    const { model } = this;
    this.#given[name] = value;
    const relation = model.relations.get(name);
    if (relation) {
      const { many } = relation.branches[0];
      if (many && typeof (value as Iterable<unknown> | null)?.[Symbol.iterator] !== 'function') {
        throw this.#invalid(
          name,
          `it takes a list, but got ${describe(value)}; for a number of entities use \`has\``,
        );
      }
      const sources = many ? [...(value as Iterable<unknown>)] : value === null ? [] : [value];
      return this.#relate(
        name,
        sources.map((source) => this.#related(name, source)),
      );
    }
    if (!model.findColumn(name) && !Object.hasOwn(model.definition.embedded, name)) {
      const known = [...Object.keys(model.definition.fields), ...model.relations.keys()];
      throw new UnknownFieldError(
        `${model.name} has no field ${quote(name)} for its factory to set. ${suggest(name, known)}`,
      );
    }
    if (recipeOf(value)) throw this.#invalid(name, 'a factory goes on the relation, not on a field');
    this.fields[name] = copy(value);
    // A key that is given later replaces the parent that an earlier step would have made.
    for (const other of this.relations.keys()) {
      if (foreignKeysOf(model, other).includes(name)) this.relations.delete(other);
    }
  }

  #relate(name: string, related: Related[]): void {
    this.relations.set(name, related);
    for (const key of foreignKeysOf(this.model, name)) {
      if (related.length === 0) this.fields[key] = null;
      else delete this.fields[key];
    }
  }

  #related(name: string, source: unknown): Related {
    const { branches } = this.model.relation(name);
    if (branches[0].holder === 'custom')
      throw this.#invalid(name, 'a factory cannot write a custom relation');
    const entity = recipeOf(source)?.entity;
    const specimen: unknown = entity ? Object.create(entity.prototype) : source;
    const link = (branches as Link[]).find(({ target }) => specimen instanceof target.definition.entity);
    if (link) return { link, source };
    const targets = (branches as Link[]).map(({ target }) => target.name).join(' or ');
    const got = entity ? `a factory of ${entity.name}` : describe(source);
    throw this.#invalid(name, `it takes an instance or a factory of ${targets}, but got ${got}`);
  }

  #invalid(name: string, problem: string): InvalidValueError {
    return new InvalidValueError(`The factory of ${this.model.name} cannot set ${quote(name)}: ${problem}.`);
  }
}

export function modelOf(orm: Holloway, { entity }: Recipe): Model {
  if (typeof orm?.getMapper !== 'function') {
    throw new DefinitionError(
      `A factory takes the registry first, as in create(orm, values), but got ${describe(orm)}.`,
    );
  }
  // It explains an entity that the registry lacks.
  orm.getMapper(entity);
  return registryOf(orm).catalog.find(entity) as Model;
}

function foreignKeysOf(model: Model, relation: string): string[] {
  return model
    .relation(relation)
    .branches.flatMap((branch) =>
      branch.holder === 'owner' ? branch.ownerColumns.map(({ name }) => name) : [],
    );
}

/** A state's lists and JSON would otherwise be shared by all the entities that it makes. */
function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Date) return new Date(value);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]));
}
