import { DefinitionError, type Holloway, InvalidValueError } from '@holloway/core';
import { quote, registryOf, suggest } from '@holloway/core/internal';
import { checkFunction } from '../check-function';
import { modelOf } from './draft';
import { type Order, Production } from './production';
import { type Erased, type Layer, type Recipe, recipes } from './recipe';
import type { Factory, FactoryContext, FactoryHook, FactoryState, FactoryValues, produces } from './types';

type State = FactoryState<Erased>;
type States = Readonly<Record<string, State>>;

export class EntityFactory implements Factory<Erased, Erased, string> {
  declare readonly [produces]: Erased;
  readonly #recipe: Recipe;
  readonly #states: States;

  constructor(recipe: Recipe, states: States) {
    this.#recipe = recipe;
    this.#states = states;
    recipes.set(this, recipe);
  }

  state(state: string | State): EntityFactory {
    return this.#adding({ kind: 'state', state: this.#resolve(state) });
  }

  sequence(...given: readonly (string | State)[]): EntityFactory {
    if (given.length === 0) throw new DefinitionError("A factory's `sequence` needs at least one state.");
    const states = given.map((state) => this.#resolve(state));
    return this.state((context: FactoryContext, values: FactoryValues<Erased>) => {
      const state = states[context.index % states.length];
      return typeof state === 'function' ? state(context, values) : state;
    });
  }

  has(relation: string, factory: unknown, count = 1, pivot?: Record<string, unknown>): EntityFactory {
    return this.#adding({ kind: 'has', relation, factory, count: checkCount(count), pivot });
  }

  for(relation: string, parent: unknown): EntityFactory {
    return this.#adding({ kind: 'for', relation, parent });
  }

  afterMaking(hook: FactoryHook<Erased>): EntityFactory {
    return this.#with({ afterMaking: [...this.#recipe.afterMaking, checkFunction('afterMaking', hook)] });
  }

  afterCreating(hook: FactoryHook<Erased>): EntityFactory {
    return this.#with({
      afterCreating: [...this.#recipe.afterCreating, checkFunction('afterCreating', hook)],
    });
  }

  make(orm: Holloway, values?: State): object {
    return this.makeMany(orm, 1, values)[0];
  }

  makeMany(orm: Holloway, count: number | readonly State[], values?: State): object[] {
    const production = new Production(orm);
    return this.#orders(count, values).map((order) => production.make(order));
  }

  async create(orm: Holloway, values?: State): Promise<object> {
    return (await this.createMany(orm, 1, values))[0];
  }

  async createMany(orm: Holloway, count: number | readonly State[], values?: State): Promise<object[]> {
    const { connection } = modelOf(orm, this.#recipe);
    const orders = this.#orders(count, values);
    const createAll = async (): Promise<object[]> => {
      const production = new Production(orm);
      const entities: object[] = [];
      for (const order of orders) entities.push((await production.create(order)).entity);
      return entities;
    };
    // A transaction refuses writes to other connections, which related entities and hooks may need.
    const spansConnections = registryOf(orm).catalog.models.some((model) => model.connection !== connection);
    return spansConnections ? createAll() : orm.transaction(createAll, { connection: connection.name });
  }

  #orders(count: number | readonly State[], shared: State = {}): Order[] {
    const items: readonly State[] = Array.isArray(count) ? count : Array(checkCount(count)).fill({});
    return items.map((own, index) => ({
      recipe: this.#recipe,
      index,
      extra: [shared, own].map((state) => ({ kind: 'state', state })),
    }));
  }

  #resolve(state: string | State): State {
    if (typeof state !== 'string') return state;
    if (Object.hasOwn(this.#states, state)) return this.#states[state];
    throw new DefinitionError(
      `The factory of ${this.#recipe.entity.name} has no state ${quote(state)}. ${suggest(state, Object.keys(this.#states))}`,
    );
  }

  #adding(layer: Layer): EntityFactory {
    return this.#with({ layers: [...this.#recipe.layers, layer] });
  }

  #with(changes: Partial<Recipe>): EntityFactory {
    return new EntityFactory({ ...this.#recipe, ...changes }, this.#states);
  }
}

function checkCount(count: unknown): number {
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count as number;
  throw new InvalidValueError("A factory's count must be a whole number, 0 or more.");
}
