import type { Holloway } from '@holloway/core';
import {
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  SetMetadata,
  StreamableFile,
} from '@nestjs/common';
import { from, map, mergeAll, type Observable } from 'rxjs';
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

export class ResponseInterceptor implements NestInterceptor {
  constructor(
    private readonly orm: Holloway,
    private readonly options: HollowayModuleOptions,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const type = context.getType<string>();
    // GraphQL's schema decides what is sent, and its field resolvers need the entities.
    if (type === 'graphql') return next.handle();
    const results = type === 'http' ? next.handle() : this.#inContext(next);
    if (this.options.serialize === false || isSkipped(context)) return results;
    return results.pipe(map((result) => (isData(result) ? this.orm.serialize(result) : result)));
  }

  /** A message passes no middleware, so its context starts here. */
  #inContext(next: CallHandler): Observable<unknown> {
    const identityMap = this.options.identityMap === true;
    return from(this.orm.context(async () => next.handle(), { identityMap })).pipe(mergeAll());
  }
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
