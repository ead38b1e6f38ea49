import type { SchemaSession } from '../session';

// PostgreSQL gives at most 1,664 columns.
const MOST_COLUMNS = 1000;

/** The first value that each query finds, or `null`. One statement serves a thousand of them. */
export async function firstValues<Value>(
  session: SchemaSession,
  queries: readonly string[],
): Promise<(Value | null)[]> {
  const values: (Value | null)[] = [];
  for (let start = 0; start < queries.length; start += MOST_COLUMNS) {
    const batch = queries.slice(start, start + MOST_COLUMNS);
    const [row] = await session.run<Record<string, Value | null>>(
      `select ${batch.map((query, at) => `(${query} limit 1) as v${at}`).join(', ')}`,
    );
    values.push(...batch.map((_, at) => row[`v${at}`]));
  }
  return values;
}
