import type { Table } from '../model/table';
import type { DiffContext } from './context';

/** Whether an expression that the database reports is the one that a mapper declares. Either may be absent. */
export async function sameSql(
  { dialect, session }: DiffContext,
  table: Table,
  existing: string | undefined,
  declared: string | undefined,
): Promise<boolean> {
  if (existing === declared) return true;
  if (existing === undefined || declared === undefined) return false;
  return dialect.comparisons.sameCondition(session, table, existing, declared);
}
