import type { Connection } from '../../adapter/connection';
import { SchemaError } from '../../errors';
import type { Catalog } from '../../registry/catalog';
import { quote, suggest } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { schemasOf, wantedTables } from '../mapping/wanted-tables';
import { Names } from '../model/names';
import type { Step } from '../model/operation';
import type { SchemaSession } from '../session';
import { diffTables } from './diff-tables';
import { seedSequences } from './sequences';

export interface SchemaSource {
  readonly catalog: Catalog;
  readonly connections: ReadonlyMap<string, Connection>;
}

export function connectionNamed({ connections }: SchemaSource, name: string): Connection {
  const connection = connections.get(name);
  if (connection) return connection;
  throw new SchemaError(`There is no connection ${quote(name)}. ${suggest(name, connections.keys())}`);
}

/** The steps that bring the session's database in line with the mappers. */
export async function planSteps(
  { catalog, connections }: SchemaSource,
  session: SchemaSession,
): Promise<Step[]> {
  const { connection } = session;
  const dialect = schemaDialectOf(connection);
  const snapshot = await dialect.introspect(session, schemasOf(catalog, connection));
  const tables = wantedTables(catalog, connection, dialect, snapshot);
  const named = [...snapshot.tables, ...tables].flatMap((table) => [
    table,
    ...table.indexes,
    ...table.foreignKeys,
  ]);
  const context = { session, dialect, snapshot, names: new Names(named.map(({ name }) => name)) };
  const operations = [
    ...(await diffTables(context, tables)),
    ...(await seedSequences(context, tables, connections)),
  ];
  return dialect.writeChecked?.(operations, snapshot, session) ?? dialect.write(operations, snapshot);
}
