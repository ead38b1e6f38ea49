import type { Holloway } from '@holloway/core';
import { captureContext } from '@holloway/core/internal';

type Middleware = (request: object, response: unknown, next: () => void) => void;

/**
 * Opens a request's `orm.context`, or enters it again if the request has one. A middleware that continues from a
 * shared callback, as some session stores do, loses the context or brings that of another request.
 */
export function contextMiddleware(orm: Holloway, identityMap: boolean): Middleware {
  const contexts = new WeakMap<object, ReturnType<typeof captureContext>>();
  return (request, _response, next) => {
    const enter = contexts.get(request) ?? captureNewContext(orm, identityMap);
    contexts.set(request, enter);
    enter(next);
  };
}

function captureNewContext(orm: Holloway, identityMap: boolean): ReturnType<typeof captureContext> {
  return orm.context(() => captureContext(orm), { identityMap });
}
