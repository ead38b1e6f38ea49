import type { Connection } from '../../adapter/connection';
import { SchemaError } from '../../errors';
import type { Catalog } from '../../registry/catalog';
import { quote, suggest } from '../../support/messages';
import { warn } from '../../support/warn';
import { schemaDialectOf } from '../dialects/dialects';
import type { Comparisons } from '../dialects/schema-dialect';
import { formerTableNames } from '../mapping/former-names';
import { mappedNames, schemasOf, wantedTables } from '../mapping/wanted-tables';
import { Names } from '../model/names';
import { ofKind, type Operation, type Step } from '../model/operation';
import { type Snapshot, tableKey } from '../model/table';
import type { SchemaSession } from '../session';
import { checkRenames } from './check-renames';
import type { DiffContext } from './context';
import { diffEnums } from './diff-enums';
import { diffTables, type TablesDiff } from './diff-tables';
import { pendingRenames, renameOperations, warnOfLikelyRenames } from './rename-tables';
import { seedSequences } from './sequences';
import { withOwnNames } from './shared-names';
import { findStrayValues } from './stray-values';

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
  const schemas = schemasOf(catalog, connection);
  const mapped = mappedNames(catalog, connection);
  const { snapshot, newNames } = pendingRenames(
    formerTableNames(catalog, connection),
    mapped,
    await dialect.introspect(session, schemas),
  );
  const tables = withOwnNames(
    wantedTables(catalog, connection, dialect, snapshot).map((table) => ({
      ...table,
      newName: newNames.get(tableKey(table)),
    })),
    snapshot,
  );
  const taken = [...snapshot.tables, ...tables]
    .flatMap((table) => [table, ...table.indexes, ...table.foreignKeys])
    .map(({ name }) => name)
    .concat([...newNames.values()]);
  const compare = async (comparisons: Comparisons): Promise<{ context: DiffContext } & TablesDiff> => {
    const context = {
      session,
      dialect: { ...dialect, comparisons },
      snapshot,
      names: new Names(taken),
      warnings: [],
    };
    return { context, ...(await diffTables(context, tables)) };
  };
  const { comparisons } = dialect;
  const {
    context,
    diffs,
    operations: ofTables,
  } = await (comparisons.together?.(session, compare) ?? compare(comparisons));
  const changes = [
    ...(await findStrayValues(context, diffs)),
    ...diffEnums(context, diffs, ofTables),
    ...ofTables,
    ...(await seedSequences(context, tables, connections)),
    ...renameOperations(tables),
  ];
  const operations = [...createSchemas(changes, snapshot), ...changes];
  await checkRenames(context, schemas, operations);
  warnOfLikelyRenames(context, [...mapped, ...tables], operations);
  for (const warning of context.warnings) warn(...warning);
  return dialect.writeChecked?.(operations, snapshot, session) ?? dialect.write(operations, snapshot);
}

function createSchemas(operations: readonly Operation[], snapshot: Snapshot): Operation[] {
  const known = new Set<string | undefined>([undefined, ...snapshot.schemas]);
  return ofKind(operations, 'createTable', 'createEnum').flatMap((operation): Operation[] => {
    const { schema } = operation.kind === 'createEnum' ? operation.type : operation.table;
    if (known.has(schema)) return [];
    known.add(schema);
    return [{ kind: 'createSchema', table: { ...operation.table, schema } }];
  });
}
