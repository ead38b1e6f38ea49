import { QueryError } from '../../errors';
import type { Scalar } from '../../fields/codec';
import type { SchemaDialect } from '../dialects/schema-dialect';
import type { Table, TableColumn } from '../model/table';
import { firstValues } from '../planning/first-values';
import type { SchemaSession } from '../session';

const SAMPLED_ROWS = 100_000;

type Samples = (table: Table, column: TableColumn) => readonly Scalar[];

/** The values of each column that are most likely not to fit its type; `undefined` if rows may not be read. */
export async function sampleValues(
  session: SchemaSession,
  { syntax, types, surveyor }: SchemaDialect,
  tables: readonly Table[],
): Promise<Samples | undefined> {
  const probes = tables
    .filter(({ view }) => !view)
    .flatMap((table) =>
      table.columns.flatMap((column) => {
        const literals =
          surveyor.oddValues?.('v', types.describe(column)).map((sql) => `quote(${sql})`) ?? [];
        const reference = syntax.id(column.name);
        const rows = `select ${surveyor.sampled?.(reference) ?? reference} as v from ${syntax.table(table)} limit ${SAMPLED_ROWS}`;
        const sql = `select json_array(${literals.join(', ')}) from (${rows}) sampled`;
        return literals.length > 0 ? [{ column, sql }] : [];
      }),
    );
  const queries = probes.map(({ sql }) => sql);
  const lists = await firstValues<string>(session, queries).catch((error: unknown) => {
    if (error instanceof QueryError) return undefined;
    throw error;
  });
  if (!lists) return undefined;

  const read = (literal: string): Scalar[] => {
    if (/^-?\d+$/.test(literal))
      return [Number.isSafeInteger(Number(literal)) ? Number(literal) : BigInt(literal)];
    const value = /^-?\d/.test(literal) ? Number(literal) : types.readLiteral(literal);
    return value === undefined ? [] : [value];
  };
  const values = new Map(
    probes.map(({ column }, at) => [column, (JSON.parse(String(lists[at])) as string[]).flatMap(read)]),
  );
  // A view may be slow to read, so its columns go by those of tables with the same name and type.
  const likeness = ({ name, type }: TableColumn): string => JSON.stringify([name, type]);
  const alike = new Map<string, Scalar[]>();
  for (const [column, found] of values) {
    if (!alike.has(likeness(column))) alike.set(likeness(column), []);
    alike.get(likeness(column))?.push(...found);
  }
  return ({ view }, column) => (view ? alike.get(likeness(column)) : values.get(column)) ?? [];
}
