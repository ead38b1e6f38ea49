import type { MapperDefinition, NamingStrategy } from '@holloway/core';
import { Catalog, type Connection, type FullDefinition } from '@holloway/core/internal';

/** Checks definitions and resolves their relations without a database, or even its driver. */
export function offlineCatalog(
  definitions: readonly MapperDefinition[],
  connections: readonly string[],
  naming?: NamingStrategy,
): Catalog {
  // Until a query runs, a model asks its connection for nothing else.
  const dialect = { values: { zonedTimestamps: false, nativeArrays: true } };
  const unopened = connections.map((name) => [name, { name, dialect } as Connection] as const);
  return new Catalog(definitions as readonly FullDefinition[], new Map(unopened), naming);
}
