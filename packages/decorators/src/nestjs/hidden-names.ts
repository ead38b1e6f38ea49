import type { Holloway } from '@holloway/core';
import { registryOf } from '@holloway/core/internal';
import type { HttpAdapterHost } from '@nestjs/core';

/** By the application's adapter host, which is all that a filter made by hand is given. */
const namesByHost = new WeakMap<HttpAdapterHost, ReadonlySet<string>>();

export function recordHiddenNames(host: HttpAdapterHost, orm: Holloway): void {
  const names = registryOf(orm).catalog.models.flatMap((model) =>
    model.hiddenPaths.map((path) => path.slice(path.lastIndexOf('.') + 1)),
  );
  namesByHost.set(host, new Set(names));
}

/** Messages name a field as `User.password` or as `"password"`. */
export function namesHiddenField(host: HttpAdapterHost, message: string): boolean {
  const hidden = namesByHost.get(host);
  return [...message.matchAll(/[."]([\p{ID_Continue}$#]+)/gu)].some(([, name]) => hidden?.has(name));
}
