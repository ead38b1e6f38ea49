import type { Class, ConnectOptions, Holloway, MapperDefinition } from '@holloway/core';
import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';

export const MODULE_OPTIONS = Symbol('HollowayModuleOptions');

/** The options of `Holloway.connect`, and those of the module. */
export interface HollowayModuleOptions extends Omit<ConnectOptions, 'mappers' | 'container'> {
  /** Entities and mapper classes besides those of `forFeature`. */
  readonly mappers?: readonly (Class | MapperDefinition)[];
  /** Runs before any provider gets the registry: the place for migrations. Mapper classes are not built yet. */
  readonly onConnect?: (orm: Holloway) => unknown;
  /** `true` makes a row one instance across the queries of a request. */
  readonly identityMap?: boolean;
  /** `false` leaves responses as the handlers return them, hidden fields included. */
  readonly serialize?: boolean;
  /** `false` leaves Holloway's errors to your own filters. */
  readonly exceptionFilter?: boolean;
}

/** Options that depend on other providers. */
export interface HollowayModuleAsyncOptions {
  /** The modules that export what `inject` names, unless those are global. */
  readonly imports?: ModuleMetadata['imports'];
  /** The tokens of the arguments of `useFactory`. */
  readonly inject?: FactoryProvider['inject'];
  /** Returns what `forRoot` takes. It may be async. */
  readonly useFactory: (...dependencies: never[]) => HollowayModuleOptions | Promise<HollowayModuleOptions>;
  /** Injectable everywhere. Nest must know tokens before the factory runs, so those that it returns are not. */
  readonly mappers?: readonly (Class | MapperDefinition)[];
}
