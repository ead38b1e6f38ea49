import { type Class, DefinitionError } from '@holloway/core';
import { isDefinition, isMapperClass } from '@holloway/core/internal';
import type { ModulesContainer } from '@nestjs/core';
import { entityOf, type EntitySource } from '../di/entity-source';

/** Each `forRoot` and `forFeature` module holds its list under this token, so that it stays in its application. */
export const LISTED_MAPPERS = Symbol('HollowayListedMappers');

export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;

/** How an application gets the instance of one mapper class. */
export interface CustomMapper {
  readonly mapperClass: Class;
  /** The application's own module that has the class in `providers`. */
  provider?: NestModule;
  /** Holloway's modules that list the class. */
  readonly listers: NestModule[];
}

/** What the modules of one application say about entities. Nest scans them all before it builds any provider. */
export class Listings {
  readonly customMappers = new Map<Class, CustomMapper>();
  readonly #sources = new Map<Class, EntitySource>();

  constructor(modules: ModulesContainer, extra: readonly EntitySource[], root: NestModule) {
    for (const source of extra) this.#add(source)?.listers.push(root);
    for (const module of modules.values()) {
      const listed = module.providers.get(LISTED_MAPPERS)?.instance as readonly EntitySource[] | undefined;
      if (listed) for (const source of listed) this.#add(source)?.listers.push(module);
      else for (const token of module.providers.keys()) this.#addProvider(token, module);
    }
  }

  /** For `connect`. Nest builds the mapper classes, so only their entities are here. */
  get entities(): EntitySource[] {
    return [...this.#sources.values()];
  }

  #addProvider(token: unknown, module: NestModule): void {
    if (!isMapperClass(token)) return;
    const custom = this.#add(token) as CustomMapper;
    if (custom.provider) {
      throw new DefinitionError(
        `${token.name} is in the providers of both ${custom.provider.name} and ${module.name}, but an entity has one mapper. Keep it in one, and import HollowayModule.forFeature([${token.name}]) in the other.`,
      );
    }
    custom.provider = module;
  }

  #add(source: EntitySource): CustomMapper | undefined {
    const entity = entityOf(source, 'HollowayModule');
    const mapping = isMapperClass(source) ? (source.entity as EntitySource) : source;
    const known = this.#sources.get(entity);
    if (isDefinition(known) && isDefinition(mapping) && known !== mapping) {
      throw new DefinitionError(`The application lists two definitions of ${entity.name}. Keep one.`);
    }
    if (!isDefinition(known)) this.#sources.set(entity, mapping);
    if (!isMapperClass(source)) return undefined;

    const custom = this.customMappers.get(entity) ?? { mapperClass: source, listers: [] };
    if (custom.mapperClass !== source) {
      throw new DefinitionError(
        `${custom.mapperClass.name} and ${source.name} are both mappers of ${entity.name}. Keep one.`,
      );
    }
    this.customMappers.set(entity, custom);
    return custom;
  }
}
