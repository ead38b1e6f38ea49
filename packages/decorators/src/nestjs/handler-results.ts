import {
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { map, type Observable } from 'rxjs';
import { interceptorsOn } from './interceptor-chain';

type Transform = (result: unknown) => unknown;

const transforms = new WeakMap<ExecutionContext, Transform>();

/** It holds no state, because several applications can share a controller class. */
export const innermostInterceptor: NestInterceptor = {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const transform = transforms.get(context);
    return transform ? next.handle().pipe(map(transform)) : next.handle();
  },
};

/** Changes what this call's handler returns, before any interceptor sees it. */
export function transformHandlerResult(context: ExecutionContext, transform: Transform): void {
  transforms.set(context, transform);
}

/** Nest has no global place inside a method's own interceptors, so each method gets one more, as its last. */
export function addInnermostInterceptor(modules: ModulesContainer): void {
  const scanner = new MetadataScanner();
  for (const { controllers } of modules.values()) {
    for (const { metatype } of controllers.values()) {
      const prototype = metatype?.prototype as Record<string, object>;
      for (const name of scanner.getAllMethodNames(prototype)) {
        const value = prototype[name];
        if (!interceptorsOn(value).includes(innermostInterceptor))
          UseInterceptors(innermostInterceptor)(prototype, name, { value });
      }
    }
  }
}
