import type { Comparisons } from '../schema-dialect';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';

/** EXPLAIN prints an expression in one spelling, without running it or needing the right to write. */
async function sameExpression(session: SchemaSession, a: string, b: string, from = ''): Promise<boolean> {
  const rows = await session.attempt<{ 'QUERY PLAN': string }>(
    `explain (verbose, format json) select ${a}, ${b}${from}`,
  );
  if (!rows) return false;
  const [{ Plan }] = JSON.parse(rows[0]['QUERY PLAN']) as [{ Plan: { Output: string[] } }];
  return Plan.Output[0] === Plan.Output[1];
}

export const comparisons: Comparisons = {
  sameType: (session, existing, type) =>
    sameExpression(
      session,
      `cast(null as ${existing.type})`,
      `cast(null as ${type.replace(/\s+collate\s.*/is, '')})`,
    ),
  sameDefault: (session, _table, { type, default: existing }, sql) =>
    sameExpression(session, `cast((${existing}) as ${type})`, `cast((${sql}) as ${type})`),
  sameCondition: (session, table, existing, sql) =>
    sameExpression(session, `(${existing})`, `(${sql})`, ` from only ${syntax.table(table)}`),
};
