import type { Comparisons } from '../schema-dialect';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';
import { types } from './types';

interface Shown {
  readonly Field: string;
  readonly Type: string;
  readonly Default: string | null;
}

/** Makes a temporary table, to see how the server reports it. `undefined` if the server refuses it. */
async function probeTable<Row>(
  session: SchemaSession,
  definition: string,
  show: string,
): Promise<Row[] | undefined> {
  if (!(await session.attempt(`create temporary table holloway_probe ${definition}`))) return undefined;
  try {
    return await session.run<Row>(`show ${show} holloway_probe`);
  } finally {
    await session.tidy('drop temporary table holloway_probe');
  }
}

/** How the server reports the last of the columns. */
async function probe(session: SchemaSession, columns: string): Promise<Shown | undefined> {
  return (await probeTable<Shown>(session, `(${columns}) default charset = utf8mb4`, 'columns from'))?.at(-1);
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
  async sameCondition(session, table, existing, sql) {
    const checks = [existing, sql].map(
      (text, at) => `constraint holloway_probe_${at} check ((${text}) is null)`,
    );
    const rows = await probeTable<{ 'Create Table': string }>(
      session,
      `(${checks.join(', ')}) select * from ${syntax.table(table)} limit 0`,
      'create table',
    );
    const printed = [...(rows?.[0]['Create Table'] ?? '').matchAll(/`holloway_probe_\d` (.*?),?$/gm)];
    return printed.length === 2 && printed[0][1] === printed[1][1];
  },
};
