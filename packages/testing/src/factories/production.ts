import { DefinitionError, type Holloway, VetoedError } from '@holloway/core';
import { type AnyMapper, buildEntity, isThenable, type Link, type Properties } from '@holloway/core/internal';
import { Draft, type Related } from './draft';
import { keysToOwner, keysToParent } from './keys';
import { type Layer, type Recipe, recipeOf } from './recipe';

const DEEPEST_NESTING = 32;

/** What to make: a recipe, with the steps that apply to this one entity. */
export interface Order {
  readonly recipe: Recipe;
  readonly index: number;
  readonly extra: readonly Layer[];
}

interface Created {
  readonly entity: object;
  /** The relation paths under it that were created too. */
  readonly paths: readonly string[];
}

/** One call of `make` or `create`, with everything that it leads to. */
export class Production {
  readonly #sharedParents = new Map<Layer, object>();

  constructor(private readonly orm: Holloway) {}

  make(order: Order, depth = 0): object {
    const draft = this.#draft(order, depth);
    const values = { ...draft.fields };
    for (const [name, list] of draft.relations) {
      const entities = list.map((related, index) => {
        const { link, source } = related;
        const recipe = recipeOf(source);
        if (!recipe) return source as object;
        const extra = link.holder === 'target' ? keysLayer(link, (field) => values[field]) : [];
        return this.#shared(related) ?? this.#share(related, this.make({ recipe, index, extra }, depth + 1));
      });
      if (list[0]?.link.holder === 'owner') Object.assign(values, keysToParent(list[0].link, entities[0]));
      const { definition, branches } = draft.model.relation(name);
      if (!definition.detached) values[name] = branches[0].many ? entities : (entities[0] ?? null);
    }
    return build(draft, values);
  }

  async create(order: Order, depth = 0): Promise<Created> {
    const draft = this.#draft(order, depth);
    const { model, relations, recipe, context } = draft;
    const values = { ...draft.fields };
    const pointsAtParent = (name: string): boolean => model.relation(name).branches[0].holder === 'owner';
    for (const [name, [related]] of [...relations].filter(([name]) => pointsAtParent(name))) {
      const parent = related ? await this.#parent(related, depth) : null;
      if (parent) Object.assign(values, keysToParent(related.link, parent));
      if (!model.relation(name).definition.detached) values[name] = parent;
    }

    let entity = await insert(model.mapper, build(draft, values));
    const paths = new Set<string>();
    for (const [name, list] of [...relations].filter(([name]) => !pointsAtParent(name))) {
      const below: string[] = [];
      for (const [index, related] of list.entries()) {
        below.push(...(await this.#child(draft, entity, name, related, index, depth)));
      }
      if (model.relation(name).definition.detached) continue;
      for (const path of [name, ...below.map((rest) => `${name}.${rest}`)]) paths.add(path);
    }
    // Loaded rather than assigned, so that the relations are tracked, ordered and wrapped as usual.
    if (paths.size > 0) [entity] = await model.mapper.load([entity], [...paths]);
    for (const hook of recipe.afterCreating) await hook(entity, context);
    return { entity, paths: [...paths] };
  }

  async #parent(related: Related, depth: number): Promise<object> {
    const recipe = recipeOf(related.source);
    const shared = this.#shared(related);
    if (shared) return shared;
    if (recipe)
      return this.#share(related, (await this.create({ recipe, index: 0, extra: [] }, depth + 1)).entity);
    const parent = related.source as object;
    const hasKey = Object.values(keysToParent(related.link, parent)).every((key) => key != null);
    return hasKey ? parent : this.#share(related, await insert(this.orm.getMapper(parent), parent));
  }

  async #child(
    { model }: Draft,
    owner: object,
    name: string,
    { link, source, pivot }: Related,
    index: number,
    depth: number,
  ): Promise<readonly string[]> {
    const recipe = recipeOf(source);
    const relation = model.mapper.relation(owner, name);
    if (!recipe) {
      await relation.add(source as object);
      return [];
    }
    const extra = link.pivot ? [] : keysLayer(link, (field) => model.mapper.getField(owner, field));
    const { entity, paths } = await this.create({ recipe, index, extra }, depth + 1);
    if (link.pivot) await relation.attach(entity, pivot);
    return paths;
  }

  #draft({ recipe, index, extra }: Order, depth: number): Draft {
    if (depth <= DEEPEST_NESTING) return new Draft(this.orm, recipe, index, extra);
    throw new DefinitionError(
      `The factory of ${recipe.entity.name} leads back to itself without end. Move the relation from its definition to a state.`,
    );
  }

  #shared({ sharedAs }: Related): object | undefined {
    return sharedAs && this.#sharedParents.get(sharedAs);
  }

  #share({ sharedAs }: Related, entity: object): object {
    if (sharedAs) this.#sharedParents.set(sharedAs, entity);
    return entity;
  }
}

/** An override may end in `store`, which resolves to whether it did. */
async function insert(
  mapper: Pick<AnyMapper, 'factoryInsert' | 'definition'>,
  entity: object,
): Promise<object> {
  const stored = await mapper.factoryInsert(entity);
  if (stored === false)
    throw new VetoedError(`The factoryInsert of ${mapper.definition.name} refused the entity.`);
  return typeof stored === 'object' ? stored : entity;
}

function keysLayer(link: Link, read: (field: string) => unknown): Layer[] {
  return [{ kind: 'keys', keys: keysToOwner(link, read) }];
}

function build({ model, recipe, context }: Draft, values: Properties): object {
  const entity: object = buildEntity(model.mapper, values);
  for (const hook of recipe.afterMaking) {
    const result = hook(entity, context);
    if (!isThenable(result)) continue;
    result.then(undefined, () => undefined);
    throw new DefinitionError(
      `An afterMaking hook of ${model.name} is async, but \`make\` cannot wait. Use afterCreating.`,
    );
  }
  return entity;
}
