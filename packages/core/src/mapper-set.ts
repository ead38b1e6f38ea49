import { DataMapper } from './data-mapper';
import { isDefinition } from './definition/define-mapper';
import type { FullDefinition, MapperDefinition } from './definition/mapper-definition';
import { type AnyMapper, EntityMapper } from './entity-mapper';
import { DefinitionError } from './errors';
import type { Holloway } from './holloway';
import { type Model, OVERRIDABLE } from './model/model';
import { blankPlan } from './query/plan/plan';
import { bind } from './registry/binding';
import { type Catalog, toDefinition } from './registry/catalog';
import { RunnableQuery } from './registry/runnable-query';
import { describe, quote } from './support/messages';
import { type Class, isThenable, type MaybePromise } from './support/objects';

type Mapper = AnyMapper;

/** What the mappers of all entities have in common. */
export interface MapperInstance {
  readonly definition: unknown;
  readonly orm: Holloway;
}

/** A subclass of `EntityMapper`, which names its entity in `static entity`. */
export type MapperClass<Instance = MapperInstance> = (abstract new (...args: never[]) => Instance) & {
  readonly entity: Class | MapperDefinition | undefined;
};

/** An entity class, a definition, a mapper class, or a mapper that you built yourself. */
export type MapperSource = Class | MapperDefinition | MapperInstance;

/** Builds mapper classes: a tsyringe or inversify container, or a function. */
export type Container =
  | { resolve(token: never): unknown }
  | { get(token: never): unknown }
  | ((mapperClass: new (...args: unknown[]) => object, orm: Holloway) => MaybePromise<object>);

export function isMapperClass(value: unknown): value is MapperClass {
  return typeof value === 'function' && value.prototype instanceof EntityMapper;
}

export function definitionOfSource(source: unknown): FullDefinition {
  const mapperClass = source instanceof EntityMapper ? source.constructor : source;
  if (!isMapperClass(mapperClass)) return toDefinition(source, '`mappers`');
  if (mapperClass.entity === undefined) {
    throw new DefinitionError(
      `${mapperClass.name} does not say what it maps. Add \`static entity = YourEntity\`.`,
    );
  }
  return toDefinition(mapperClass.entity, `${mapperClass.name}.entity`);
}

export interface MapperSettings {
  readonly orm: Holloway;
  readonly container: Container | undefined;
  readonly clock: () => Date;
  readonly isClosed: () => boolean;
}

/** The one mapper of each entity in a registry. */
export class MapperSet {
  /** The listed mapper classes that are not built yet. One may ask for another while it is being built. */
  readonly #unbuilt = new Map<Model, MapperClass>();
  readonly #building = new Set<Model>();

  constructor(
    private readonly catalog: Catalog,
    private readonly settings: MapperSettings,
  ) {
    for (const model of [...catalog.models, ...catalog.pivots])
      model.wrap = (plan) => new RunnableQuery(plan);
    for (const model of catalog.models) this.#adopt(model, new DataMapper());
  }

  async build(sources: readonly MapperSource[]): Promise<void> {
    const custom = new Map<Model, MapperClass | Mapper>();
    for (const source of sources) {
      if (!isMapperClass(source) && !(source instanceof EntityMapper)) continue;
      const model = this.modelOf(source);
      if ((custom.get(model) ?? source) !== source)
        throw new DefinitionError(`\`mappers\` holds two mappers of ${model.name}. Keep one.`);
      custom.set(model, source);
      if (isMapperClass(source)) this.#unbuilt.set(model, source);
    }
    for (const source of custom.values()) if (!isMapperClass(source)) this.attach(source);
    for (const [model, mapperClass] of this.#unbuilt)
      this.#finish(model, mapperClass, await this.#construct(model, mapperClass));
  }

  get(source: unknown): Mapper {
    const model = this.modelOf(source);
    const unbuilt = this.#unbuilt.get(model);
    if (unbuilt) this.#finish(model, unbuilt, this.#construct(model, unbuilt));
    if (!isMapperClass(source) || model.mapper instanceof source) return model.mapper;
    throw new DefinitionError(
      `${source.name} is not the mapper of ${model.name} here. List it in \`mappers\`.`,
    );
  }

  attach(mapper: Mapper): void {
    const model = this.modelOf(mapper);
    if (model.mapper === mapper) return;
    this.#adopt(model, mapper);
    const booted: unknown = mapper.boot();
    if (isThenable(booted))
      throw new DefinitionError(`The boot() of ${mapper.constructor.name} cannot be async.`);
  }

  modelOf(source: unknown): Model {
    if (typeof source === 'string')
      throw new DefinitionError(
        `Expected an entity's class, but got the text ${quote(source)}. Pass the class itself.`,
      );
    const { catalog } = this;
    const described = isMapperClass(source) || source instanceof EntityMapper || isDefinition(source);
    const entity = described
      ? definitionOfSource(source).entity
      : typeof source === 'object'
        ? source?.constructor
        : source;
    for (let current = entity; typeof current === 'function'; current = Object.getPrototypeOf(current)) {
      const model = catalog.find(current);
      if (model) return model;
      // An instance of an unmapped subclass is stored as its ancestor, but a class must be mapped itself.
      if (current === source || described) break;
    }
    const name = typeof entity === 'function' ? entity.name : describe(source);
    const hint = catalog.models.some((model) => model.name === name)
      ? 'Another class of that name is: a hot reload, or a second copy of its module, is the likely cause. Connect again after reloading.'
      : 'List it in `mappers`. If it is there, a hot reload may have replaced the class.';
    throw new DefinitionError(`${name} is not mapped in this registry. ${hint}`);
  }

  #construct(model: Model, mapperClass: MapperClass): unknown {
    if (this.#building.has(model)) {
      throw new DefinitionError(
        `${mapperClass.name} is needed in order to build itself. Break the cycle with this.orm.getMapper(…) where it is used.`,
      );
    }
    const { container, orm } = this.settings;
    const constructable = mapperClass as unknown as new () => Mapper;
    this.#building.add(model);
    if (!container) {
      if (mapperClass.length === 0) return Reflect.construct(mapperClass, []);
      throw new DefinitionError(
        `The constructor of ${mapperClass.name} takes arguments. Pass a \`container\`, or list an instance in \`mappers\`.`,
      );
    }
    if (typeof container === 'function') return container(constructable, orm);
    return 'resolve' in container
      ? container.resolve(mapperClass as never)
      : container.get(mapperClass as never);
  }

  #finish(model: Model, mapperClass: MapperClass, built: unknown): void {
    if (!(built instanceof EntityMapper)) {
      throw new DefinitionError(
        `The container gave ${describe(built)} for ${mapperClass.name}. A mapper that another one needs must be built synchronously, or listed first.`,
      );
    }
    this.#unbuilt.delete(model);
    this.attach(built);
  }

  #adopt(model: Model, mapper: Mapper): void {
    const { orm, clock, isClosed } = this.settings;
    bind(mapper, { model, orm, clock, isClosed, blank: blankPlan(model) });
    model.mapper = mapper;
    for (const member of model.family) {
      const overriding = (method: (typeof OVERRIDABLE)[number]): Mapper | undefined =>
        member.lineage.findLast(
          (ancestor) => ancestor.mapper && ancestor.mapper[method] !== EntityMapper.prototype[method],
        )?.mapper;
      member.overrides = Object.fromEntries(OVERRIDABLE.map((method) => [method, overriding(method)]));
    }
  }
}
