import type { Connection } from '../../adapter/connection';
import { schemaDialectOf } from '../dialects/dialects';
import type { Counter, WantedTable } from '../mapping/wanted';
import type { Operation, SeedSource } from '../model/operation';
import { foldColumn } from '../dialects/schema-dialect';
import { withSession } from '../session';
import { findTable, tableKey } from '../model/table';
import type { DiffContext } from './context';

/** Gives each sequence that is new, or has lost its row, a value above every key in use. */
export async function seedSequences(
  context: DiffContext,
  tables: readonly WantedTable[],
  connections: ReadonlyMap<string, Connection>,
): Promise<Operation[]> {
  const { snapshot, session, dialect } = context;
  const operations: Operation[] = [];
  for (const table of tables.filter(({ counters }) => counters)) {
    const existing = findTable(snapshot.tables, table);
    const hasRow =
      existing && (await session.run(`select 1 from ${dialect.syntax.table(table)} limit 1`)).length > 0;
    for (const [position, counter] of (table.counters ?? []).entries()) {
      if (hasRow && existing.columns.some(({ name }) => name.toLowerCase() === counter.column.toLowerCase()))
        continue;
      const sources: SeedSource[] = [];
      for (const key of counter.keys) {
        if (key.connection !== session.connection.name) {
          sources.push({ highest: await highestKey(connections.get(key.connection) as Connection, key) });
          continue;
        }
        const name = snapshot.resolve(key.table);
        if ([...snapshot.tables, ...tables].some((other) => tableKey(other) === tableKey(name))) {
          sources.push({ table: name, column: key.column.column });
        }
      }
      operations.push({ kind: 'seedSequence', table, column: table.columns[position], sources });
    }
  }
  return operations;
}

/** Zero where the table or the column is yet to be made. Any other failure must not pass for an empty table. */
function highestKey(connection: Connection, { table, column }: Counter['keys'][number]): Promise<bigint> {
  const dialect = schemaDialectOf(connection);
  const { syntax } = dialect;
  return withSession(connection, async (session) => {
    const { tables, resolve } = await dialect.introspect(
      session,
      table.schema === undefined ? [] : [table.schema],
    );
    const columns = findTable(tables, resolve(table))?.columns ?? [];
    const [stored] = [column.column, column.field.renamedFrom].flatMap((wanted) =>
      columns.filter(
        ({ name }) => wanted !== undefined && foldColumn(dialect, name) === foldColumn(dialect, wanted),
      ),
    );
    if (!stored) return 0n;
    const [{ highest }] = await session.run<{ highest: string | number | null }>(
      `select max(${syntax.id(stored.name)}) as highest from ${syntax.table(table)}`,
    );
    return BigInt(highest ?? 0);
  });
}
