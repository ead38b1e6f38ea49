import type { Connection } from '../../adapter/connection';
import { groupBy } from '../../support/objects';
import { schemaDialectOf } from '../dialects/dialects';
import { foldColumn } from '../dialects/schema-dialect';
import type { Counter, WantedTable } from '../mapping/wanted';
import type { Operation, SeedSource } from '../model/operation';
import { findTable } from '../model/table';
import { withSession } from '../session';
import type { DiffContext } from './context';
import { firstValues } from './first-values';

type Key = Counter['keys'][number];

/** Gives each sequence that is new, or has lost its row, a value above every key in use. */
export async function seedSequences(
  { snapshot, session, dialect }: DiffContext,
  tables: readonly WantedTable[],
  connections: ReadonlyMap<string, Connection>,
): Promise<Operation[]> {
  const sequences = tables.filter(({ counters }) => counters);
  const present = sequences.flatMap((table) => findTable(snapshot.tables, table) ?? []);
  const rows = await firstValues(
    session,
    present.map((table) => `select 1 from ${dialect.syntax.table(table)}`),
  );
  const filled = present.filter((_, at) => rows[at] !== null);
  const unseeded = sequences.flatMap((table) =>
    (table.counters ?? [])
      .map(({ keys }, position) => ({ table, column: table.columns[position], keys }))
      .filter(
        ({ column }) =>
          !findTable(filled, table)?.columns.some(
            ({ name }) => name.toLowerCase() === column.name.toLowerCase(),
          ),
      ),
  );

  const elsewhere = new Map<Key, bigint>();
  for (const [name, keys] of groupBy(
    unseeded.flatMap(({ keys }) => keys),
    ({ connection }) => connection,
  )) {
    if (name === session.connection.name) continue;
    const highest = await highestKeys(connections.get(name) as Connection, keys);
    keys.forEach((key, at) => elsewhere.set(key, highest[at]));
  }
  const sourcesOf = (key: Key): SeedSource[] => {
    const highest = elsewhere.get(key);
    if (highest !== undefined) return [{ highest }];
    const table = snapshot.resolve(key.table);
    return (findTable(snapshot.tables, table) ?? findTable(tables, table))
      ? [{ table, column: key.column.column }]
      : [];
  };
  return unseeded.map(({ table, column, keys }) => ({
    kind: 'seedSequence',
    table,
    column,
    sources: keys.flatMap(sourcesOf),
  }));
}

/** Zero where the table or the column is yet to be made. Any other failure must not pass for an empty table. */
function highestKeys(connection: Connection, keys: readonly Key[]): Promise<bigint[]> {
  const dialect = schemaDialectOf(connection);
  const { syntax } = dialect;
  return withSession(connection, async (session) => {
    const { tables, resolve } = await dialect.introspect(session, [
      ...new Set(keys.flatMap(({ table }) => table.schema ?? [])),
    ]);
    const queries = keys.map(({ table, renamedFrom, column }) => {
      const found =
        findTable(tables, resolve(table)) ??
        findTable(tables, resolve({ ...table, name: renamedFrom ?? table.name }));
      const [stored] = [column.column, column.field.renamedFrom].flatMap(
        (wanted) =>
          found?.columns.filter(
            ({ name }) => wanted !== undefined && foldColumn(dialect, name) === foldColumn(dialect, wanted),
          ) ?? [],
      );
      return found && stored
        ? `select max(${syntax.id(stored.name)}) from ${syntax.table(found)}`
        : 'select 0';
    });
    return (await firstValues<string | number>(session, queries)).map((highest) => BigInt(highest ?? 0));
  });
}
