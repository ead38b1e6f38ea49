import { DefinitionError, Holloway } from '@holloway/core';
import { describe, isMapperClass } from '@holloway/core/internal';
import { type DynamicModule, type FactoryProvider, Module } from '@nestjs/common';
import {
  APP_FILTER,
  APP_INTERCEPTOR,
  ApplicationConfig,
  HttpAdapterHost,
  ModulesContainer,
} from '@nestjs/core';
import { entityOf, type EntitySource } from '../di/entity-source';
import { mapperToken } from '../di/mapper-token';
import { dataMapperProvider } from './data-mapper-provider';
import { ApplicationMappers } from './application-mappers';
import { closeOnFailure, connect } from './connect';
import { CatchNothing, HollowayExceptionFilter } from './exception-filter';
import { gatherListings } from './gather-listings';
import { LISTED_MAPPERS, Listings } from './listings';
import {
  type HollowayModuleAsyncOptions,
  type HollowayModuleOptions,
  MODULE_OPTIONS,
} from './module-options';
import { createResponseInterceptor } from './response-interceptor';
import { HollowayRootModule } from './root-module';

const ROOT_PROVIDERS: FactoryProvider[] = [
  { provide: Listings, inject: [MODULE_OPTIONS, ModulesContainer], useFactory: gatherListings },
  { provide: Holloway, inject: [MODULE_OPTIONS, Listings], useFactory: connect },
  {
    provide: ApplicationMappers,
    inject: [Holloway, Listings, ModulesContainer],
    useFactory: (orm: Holloway, listings: Listings, modules: ModulesContainer) =>
      new ApplicationMappers(orm, listings, modules),
  },
  {
    provide: Symbol('HollowayAdoptedMappers'),
    inject: [ApplicationMappers],
    useFactory: (mappers: ApplicationMappers) => closeOnFailure(mappers.orm, () => mappers.adoptAll()),
  },
  {
    provide: APP_INTERCEPTOR,
    inject: [Holloway, MODULE_OPTIONS, ApplicationConfig, ModulesContainer],
    useFactory: createResponseInterceptor,
  },
  {
    provide: APP_FILTER,
    inject: [MODULE_OPTIONS, HttpAdapterHost],
    useFactory: (options: HollowayModuleOptions, host: HttpAdapterHost) =>
      options.exceptionFilter === false ? new CatchNothing() : new HollowayExceptionFilter(host),
  },
];

/**
 * Connects a NestJS application, and makes the registry and its mappers injectable.
 *
 * @example
 * ```ts
 * @Module({ imports: [HollowayModule.forRoot({ url: 'sqlite:app.db' }), HollowayModule.forFeature([User])] })
 * class AppModule {}
 * ```
 */
export class HollowayModule {
  /**
   * Import it once. `Holloway`, and the mappers listed here, can then be injected in every module.
   *
   * @example
   * HollowayModule.forRoot({
   *   url: 'sqlite:app.db',
   *   onConnect: (orm) => orm.schema.migrate({ directory: 'migrations' }),
   * });
   */
  static forRoot(options: HollowayModuleOptions): DynamicModule {
    return HollowayModule.forRootAsync({ useFactory: () => options, mappers: options?.mappers });
  }

  /**
   * Like `forRoot`, with options that come from other providers.
   *
   * @example
   * HollowayModule.forRootAsync({
   *   inject: ['DATABASE_URL'],
   *   useFactory: (url: string) => ({ url }),
   * });
   */
  static forRootAsync(options: HollowayModuleAsyncOptions): DynamicModule {
    if (typeof options?.useFactory !== 'function') {
      throw new DefinitionError(
        'HollowayModule.forRootAsync needs `useFactory`, a function that returns the options.',
      );
    }
    const { imports, inject, useFactory, mappers = [] } = options;
    const listing = list(mappers, "HollowayModule's `mappers`");
    return {
      module: HollowayRootModule,
      global: true,
      imports,
      providers: [{ provide: MODULE_OPTIONS, inject, useFactory }, ...ROOT_PROVIDERS, ...listing.providers],
      exports: [Holloway, ApplicationMappers, ...listing.exports],
    };
  }

  /**
   * Registers entities and mapper classes, and lets the importing module inject their mappers.
   *
   * @example
   * ```ts
   * @Module({ imports: [HollowayModule.forFeature([User, PostMapper])] })
   * class BlogModule {}
   * ```
   */
  static forFeature(mappers: readonly EntitySource[]): DynamicModule {
    return { module: HollowayModule, ...list(mappers, 'HollowayModule.forFeature') };
  }
}
Module({})(HollowayModule);

function list(
  sources: readonly EntitySource[],
  subject: string,
): Required<Pick<DynamicModule, 'providers' | 'exports'>> {
  if (!Array.isArray(sources)) {
    throw new DefinitionError(
      `${subject} takes a list of entities and mapper classes, but got ${describe(sources)}.`,
    );
  }
  const inject = [ApplicationMappers];
  const providers = sources.flatMap((source: EntitySource): FactoryProvider[] => {
    const entity = entityOf(source, subject);
    const byToken = {
      provide: mapperToken(entity),
      inject,
      useFactory: (all: ApplicationMappers) => all.mapperOf(entity),
    };
    const byDataToken = dataMapperProvider(entity);
    if (!isMapperClass(source)) return [byToken, byDataToken];
    return [
      byToken,
      byDataToken,
      { provide: source, inject, useFactory: (all: ApplicationMappers) => all.instanceOf(entity) },
    ];
  });
  return {
    providers: [{ provide: LISTED_MAPPERS, useValue: sources }, ...providers],
    exports: providers.map(({ provide }) => provide),
  };
}
