import { type Class, DefinitionError, EntityMapper, type Holloway } from '@holloway/core';
import { attachMapper } from '@holloway/core/internal';
import { Inject, type Type } from '@nestjs/common';
import { ModuleRef, type ModulesContainer } from '@nestjs/core';
import type { CustomMapper, Listings, NestModule } from './listings';

const LIFECYCLE_HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

/** The mappers of one application. Nest builds each mapper class once, and the registry adopts the instance. */
export class ApplicationMappers {
  readonly #instances = new Map<CustomMapper, Promise<unknown>>();
  readonly #adopted = new WeakSet<object>();

  constructor(
    readonly orm: Holloway,
    private readonly listings: Listings,
    private readonly modules: ModulesContainer,
  ) {}

  /** A mapper class counts even if nothing injects it, since it may add scopes and listeners. */
  async adoptAll(): Promise<void> {
    await Promise.all([...this.listings.customMappers.keys()].map((entity) => this.mapperOf(entity)));
  }

  /** Asks Nest for the class wherever it is a provider, so that a testing module's override is honoured. */
  async mapperOf(entity: Class): Promise<unknown> {
    const custom = this.listings.customMappers.get(entity);
    if (!custom) return this.orm.getMapper(entity);
    const { mapperClass, provider, listers } = custom;
    const holder = provider ?? listers.find((module) => module.providers.has(mapperClass));
    return holder ? this.#adopt(await provided(holder, mapperClass)) : this.instanceOf(entity);
  }

  /** What Holloway's own provider of the mapper class gives. */
  instanceOf(entity: Class): Promise<unknown> {
    const custom = this.listings.customMappers.get(entity);
    if (!custom) {
      throw new DefinitionError(
        `The mapper class of ${entity.name} is in a lazily loaded module. List it in one that is loaded at start-up.`,
      );
    }
    const instance = this.#instances.get(custom) ?? this.#build(custom).then((built) => this.#adopt(built));
    this.#instances.set(custom, instance);
    return instance;
  }

  /** Builds it in a module that imports its `forFeature`, since that is where its dependencies are. */
  async #build({ mapperClass, provider, listers }: CustomMapper): Promise<unknown> {
    if (provider) return provided(provider, mapperClass);
    const hosts = listers.flatMap((lister) => {
      const importers = [...this.modules.values()].filter((module) => module.imports.has(lister));
      return lister.isGlobal ? [lister, ...importers] : importers;
    });
    const errors: unknown[] = [];
    for (const host of hosts) {
      try {
        return await create(host, mapperClass as Type);
      } catch (error) {
        if ((error as Error).constructor.name !== 'UnknownDependenciesException') throw error;
        errors.push(error);
      }
    }
    throw errors[0];
  }

  /** A test double that is no mapper is injected, but the registry keeps a real one for relations. */
  #adopt(instance: unknown): unknown {
    if (instance instanceof EntityMapper && !this.#adopted.has(instance)) {
      this.#adopted.add(instance);
      attachMapper(this.orm, instance);
      runHooksOnce(instance);
    }
    return instance;
  }
}

function create<Instance>(module: NestModule, type: Type<Instance>): Promise<Instance> {
  return module.getProviderByKey<ModuleRef>(ModuleRef).instance.create(type);
}

/** `ModuleRef.get` does not wait for a provider during start-up, but injecting it into something does. */
async function provided(module: NestModule, mapperClass: Class): Promise<unknown> {
  class Holder {
    constructor(readonly instance: unknown) {}
  }
  Object.defineProperty(Holder, 'name', { value: mapperClass.name });
  Inject(mapperClass)(Holder, undefined, 0);
  return (await create(module, Holder)).instance;
}

/** Nest calls a hook once for each provider, and one mapper stands behind several. */
function runHooksOnce(mapper: object): void {
  for (const name of LIFECYCLE_HOOKS) {
    const hook: unknown = Reflect.get(mapper, name);
    if (typeof hook !== 'function') continue;
    let call: { readonly result: unknown } | undefined;
    const value = (...args: unknown[]): unknown => (call ??= { result: hook.apply(mapper, args) }).result;
    Object.defineProperty(mapper, name, { value, configurable: true, writable: true });
  }
}
