import type { Comparisons } from '../schema-dialect';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';
import { types } from './types';

interface Shown {
  readonly Field: string;
  readonly Type: string;
  readonly Default: string | null;
}

/** How the server reports a column, found by making it in a temporary table. */
async function probe(session: SchemaSession, definition: string): Promise<Shown | undefined> {
  if (
    !(await session.attempt(
      `create temporary table holloway_probe (${definition}) default charset = utf8mb4`,
    ))
  )
    return undefined;
  try {
    return (await session.run<Shown>('show columns from holloway_probe')).at(-1);
  } finally {
    await session.tidy('drop temporary table holloway_probe');
  }
}

export const comparisons: Comparisons = {
  async sameType(session, existing, type) {
    const shown = await probe(session, `probed ${type}`);
    return shown !== undefined && types.normalize(shown.Type) === existing.type;
  },
  async sameDefault(session, table, existing, sql) {
    // SHOW COLUMNS turns what it cannot print into question marks, so it would find different text equal.
    const literals = [existing.default ?? '', sql].map(types.readLiteral);
    const garbled = (value: unknown): boolean =>
      Buffer.isBuffer(value) || /[\u{10000}-\u{10FFFF}]/u.test(String(value));
    if (!literals.includes(undefined) && literals.some(garbled) && /^(?:var|long|json)/.test(existing.type))
      return false;
    const columns = await session.run<Shown>(`show columns from ${syntax.table(table)}`);
    // An expression may name the table's other columns.
    const named = columns.filter(({ Field }) => Field !== existing.name && sql.includes(Field));
    const others = named.map(({ Field, Type }) => `${syntax.id(Field)} ${Type}, `).join('');
    const shown = await probe(
      session,
      `${others}${syntax.id(existing.name)} ${existing.type} default ${sql}`,
    );
    return (
      shown !== undefined && shown.Default === columns.find(({ Field }) => Field === existing.name)?.Default
    );
  },
  // There are no partial indexes.
  sameCondition: () => Promise.resolve(false),
};
