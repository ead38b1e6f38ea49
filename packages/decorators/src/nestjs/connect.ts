import { Holloway } from '@holloway/core';
import type { Listings } from './listings';
import type { HollowayModuleOptions } from './module-options';

export async function connect(options: HollowayModuleOptions, listings: Listings): Promise<Holloway> {
  const { onConnect, identityMap, serialize, exceptionFilter, ...connection } = options;
  const orm = await Holloway.connect({ ...connection, mappers: listings.entities });
  await closeOnFailure(orm, () => onConnect?.(orm));
  return orm;
}

/** Nest runs no shutdown hook for an application that failed to start. */
export async function closeOnFailure(orm: Holloway, work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    await orm.close();
    throw error;
  }
}
