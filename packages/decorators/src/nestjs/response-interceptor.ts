import type { Holloway } from '@holloway/core';
import { Concealer, holdsHiddenFields, registryOf } from '@holloway/core/internal';
import {
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  SetMetadata,
  StreamableFile,
} from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { from, map, mergeAll, type Observable } from 'rxjs';
import { addInnermostInterceptor, innermostInterceptor, transformHandlerResult } from './handler-results';
import { applyClassSerializer, interceptorChain, isClassSerializer } from './interceptor-chain';
import type { HollowayModuleOptions } from './module-options';

const SKIP_SERIALIZATION = Symbol('HollowaySkipSerialization');

/**
 * Sends what a handler, or every handler of a controller, returns without `orm.serialize`. Hidden fields are
 * then yours to leave out.
 *
 * @example
 * ```ts
 * @SkipSerialization()
 * @Get()
 * titles() {
 *   return posts.pluck('title');
 * }
 * ```
 */
export function SkipSerialization(): ClassDecorator & MethodDecorator {
  return SetMetadata(SKIP_SERIALIZATION, true);
}

/** Serialises results, at the place among the global interceptors that Nest gives this module. */
class ResponseInterceptor implements NestInterceptor {
  /** Goes before all others. It serialises instead when a class serializer further out still needs the classes. */
  readonly outermost: NestInterceptor = {
    intercept: (context, next) =>
      this.#applies(context) && this.#isInsideClassSerializer()
        ? this.#serialized(next.handle())
        : next.handle(),
  };

  constructor(
    private readonly orm: Holloway,
    private readonly options: HollowayModuleOptions,
    private readonly config: ApplicationConfig,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const applies = this.#applies(context);
    if (applies) this.#concealFromOthers(context);
    const results = ['http', 'graphql'].includes(context.getType()) ? next.handle() : this.#inContext(next);
    return applies && !this.#isInsideClassSerializer() ? this.#serialized(results) : results;
  }

  /** GraphQL's schema decides what is sent, and its field resolvers need the entities. */
  #applies(context: ExecutionContext): boolean {
    return this.options.serialize !== false && context.getType<string>() !== 'graphql' && !isSkipped(context);
  }

  #isInsideClassSerializer(): boolean {
    const globals = this.config.getGlobalInterceptors();
    return globals.slice(0, globals.indexOf(this)).some(isClassSerializer);
  }

  #serialized(results: Observable<unknown>): Observable<unknown> {
    return results.pipe(map((result) => (isData(result) ? this.orm.serialize(result) : result)));
  }

  /** Interceptors that get the result before it is serialised may copy or cache it, so they get a view of it. */
  #concealFromOthers(context: ExecutionContext): void {
    const chain = interceptorChain(this.config, context).filter((entry) => entry !== innermostInterceptor);
    const classSerializer = chain.find(isClassSerializer);
    if (!classSerializer && chain.at(-1) === this) return;
    const { findPlace } = registryOf(this.orm);
    const toJson = (view: object): unknown =>
      this.orm.serialize(classSerializer ? applyClassSerializer(classSerializer, context, view) : view);
    transformHandlerResult(context, (result) =>
      isData(result) && (classSerializer || holdsHiddenFields(result, findPlace))
        ? new Concealer(findPlace, toJson).conceal(result)
        : result,
    );
  }

  /** A message passes no middleware, so its context starts here. */
  #inContext(next: CallHandler): Observable<unknown> {
    const identityMap = this.options.identityMap === true;
    return from(this.orm.context(async () => next.handle(), { identityMap })).pipe(mergeAll());
  }
}

export function createResponseInterceptor(
  orm: Holloway,
  options: HollowayModuleOptions,
  config: ApplicationConfig,
  modules: ModulesContainer,
): NestInterceptor {
  const interceptor = new ResponseInterceptor(orm, options, config);
  if (options.serialize !== false) {
    // Nest adds those of APP_INTERCEPTOR only once all providers are built.
    config.addGlobalInterceptor(interceptor.outermost);
    addInnermostInterceptor(modules);
  }
  return interceptor;
}

function isSkipped(context: ExecutionContext): boolean {
  return [context.getHandler(), context.getClass()].some((target) =>
    Reflect.getMetadata(SKIP_SERIALIZATION, target),
  );
}

/** Files, streams and the response object itself are for Nest to send as they are. */
function isData(result: unknown): boolean {
  if (typeof result !== 'object' || result === null) return typeof result === 'bigint';
  const { pipe, raw } = result as { pipe?: unknown; raw?: { pipe?: unknown } };
  const isStream = typeof pipe === 'function' || typeof raw?.pipe === 'function';
  return !(isStream || result instanceof StreamableFile || ArrayBuffer.isView(result));
}
