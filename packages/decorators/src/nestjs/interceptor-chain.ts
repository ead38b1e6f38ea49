import { ClassSerializerInterceptor, type ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';

// Nest's keys for what `@UseInterceptors` and `@SerializeOptions` record. It exports neither from its entry point.
const INTERCEPTORS = '__interceptors__';
const SERIALIZE_OPTIONS = 'class_serializer:options';

/** An interceptor, or the class that Nest builds it from. */
type Entry = object;

export function interceptorsOn(target: object): Entry[] {
  return Reflect.getMetadata(INTERCEPTORS, target) ?? [];
}

/** The interceptors around a handler, outermost first. */
export function interceptorChain(config: ApplicationConfig, context: ExecutionContext): Entry[] {
  return [
    ...config.getGlobalInterceptors(),
    ...config.getGlobalRequestInterceptors().map(({ metatype }) => metatype ?? {}),
    ...interceptorsOn(context.getClass()),
    ...interceptorsOn(context.getHandler()),
  ];
}

export function isClassSerializer(entry: Entry): boolean {
  if (typeof entry !== 'function') return entry instanceof ClassSerializerInterceptor;
  return entry === ClassSerializerInterceptor || entry.prototype instanceof ClassSerializerInterceptor;
}

/** Applies `@Exclude()` and its like as that class serializer would, to a value that is about to lose its class. */
export function applyClassSerializer(entry: Entry, context: ExecutionContext, value: object): unknown {
  const options = {
    ...Reflect.get(entry, 'defaultOptions'),
    ...(Reflect.getMetadata(SERIALIZE_OPTIONS, context.getHandler()) ??
      Reflect.getMetadata(SERIALIZE_OPTIONS, context.getClass())),
  };
  if (!options.type) return ClassSerializerInterceptor.prototype.serialize(value, options);
  // The serializer gives the top level its `type` again, so only what is nested in it is transformed now.
  const withoutClass = (item: unknown): unknown => (typeof item === 'object' && item ? { ...item } : item);
  const { groups, version, enableCircularCheck } = options;
  return ClassSerializerInterceptor.prototype.serialize(
    (Array.isArray(value) ? value.map(withoutClass) : withoutClass(value)) as object,
    { groups, version, enableCircularCheck },
  );
}
