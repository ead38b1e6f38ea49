import { DefinitionError, Holloway, TransactionError, type TransactionOptions } from '@holloway/core';
import { Inject } from '@nestjs/common';
import { isObservable } from 'rxjs';

/** Nest injects the registry here, so each instance uses that of its own application. */
const REGISTRY = Symbol('Holloway');

type AsyncMethod = (...args: never[]) => PromiseLike<unknown>;

/**
 * Runs an async method of a provider or a controller in `orm.transaction`. Inside another it is a savepoint.
 *
 * @example
 * ```ts
 * @Transactional({ isolation: 'serializable', retries: 3 })
 * async publish(author: User, post: Post) {
 *   await users.relation(author, 'posts').add(post);
 *   await posts.whereKey(post.id).update({ published: true });
 * }
 * ```
 */
export function Transactional(
  options: TransactionOptions = {},
): <Method extends AsyncMethod>(
  target: object,
  name: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  return (target, name, descriptor) => {
    const method = descriptor?.value;
    if (typeof method !== 'function' || typeof target === 'function') {
      throw new DefinitionError('@Transactional() goes on an instance method of a provider or a controller.');
    }
    const label = `${target.constructor.name}.${String(name)}`;
    if (!(REGISTRY in target)) {
      Object.defineProperty(target, REGISTRY, { value: undefined, writable: true });
      Inject(Holloway)(target, REGISTRY);
    }

    async function transactional(
      this: { [REGISTRY]?: Holloway } | undefined,
      ...args: never[]
    ): Promise<unknown> {
      const orm = this?.[REGISTRY];
      if (!orm) {
        throw new TransactionError(
          `${label} is @Transactional(), so it must be called on an instance that Nest built from its class. After \`new\` or a factory, use orm.transaction.`,
        );
      }
      return orm.transaction(async () => {
        const result = await method?.apply(this, args);
        if (!isObservable(result)) return result;
        throw new TransactionError(
          `${label} returned an Observable, whose work would run after the commit. Await it with lastValueFrom.`,
        );
      }, options);
    }

    // Nest keeps routes, guards and the like on the function itself.
    for (const key of Reflect.getOwnMetadataKeys(method)) {
      Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), transactional);
    }
    Object.defineProperty(transactional, 'name', { value: method.name });
    descriptor.value = transactional as unknown as typeof method;
  };
}
