import type { Connection } from '../adapter/connection';
import type { ConnectionOptions } from '../adapter/config/connection-options';
import type { QueryObservers } from '../adapter/observers';
import { openConnection } from '../adapter/open-connection';
import { DEFAULT_CONNECTION } from '../definition/build-definition';
import { DefinitionError } from '../errors';
import type { Catalog } from './catalog';

export async function closeAll(connections: ReadonlyMap<string, Connection>): Promise<void> {
  await Promise.all([...connections.values()].map((connection) => connection.close()));
}

/** The other connections keep their server's refusal of zero dates. */
export async function allowZeroDates({ models, pivots }: Catalog): Promise<void> {
  const asking = [...models, ...pivots].filter(({ columns }) =>
    columns.some(({ zero }) => zero !== undefined),
  );
  for (const connection of new Set(asking.map((model) => model.connection)))
    await connection.allowZeroDates();
}

/** Opens them all, or leaves none open. */
export async function openConnections(
  main: ConnectionOptions,
  named: Readonly<Record<string, string | ConnectionOptions>>,
  observers: QueryObservers,
): Promise<ReadonlyMap<string, Connection>> {
  if (Object.hasOwn(named, DEFAULT_CONNECTION)) {
    throw new DefinitionError(
      `"${DEFAULT_CONNECTION}" is the connection of \`url\`. Give the one in \`connections\` another name.`,
    );
  }
  const connections = new Map<string, Connection>();
  try {
    for (const [name, options] of Object.entries({ [DEFAULT_CONNECTION]: main, ...named })) {
      const own = typeof options === 'object' ? options : { url: options };
      const logged = main.log && own?.log === undefined ? { ...own, log: main.log } : own;
      connections.set(name, await openConnection(name, logged, connections, observers));
    }
    return connections;
  } catch (error) {
    await closeAll(connections);
    throw error;
  }
}
