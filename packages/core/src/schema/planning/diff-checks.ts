import { foldColumn } from '../dialects/schema-dialect';
import type { WantedTable } from '../mapping/wanted';
import type { Operation } from '../model/operation';
import type { Table, TableCheck } from '../model/table';
import type { DiffContext } from './context';
import { sameSql } from './same-sql';

/** Checks are matched by name. One that was made by hand is replaced only by a check of its own name. */
export async function diffChecks(
  context: DiffContext,
  existing: Table,
  table: WantedTable,
): Promise<Operation[]> {
  const present = existing.checks ?? [];
  const fold = (name: string): string => foldColumn(context.dialect, name);
  const dropped = new Set(present.filter(({ owned }) => owned));
  const added: TableCheck[] = [];
  for (const wanted of table.checks ?? []) {
    const namesake = present.find(({ name }) => fold(name) === fold(wanted.name));
    const match = await findAlike(
      context,
      existing,
      wanted,
      namesake ? [namesake] : present.filter(({ name }) => name === ''),
    );
    if (match) dropped.delete(match);
    else added.push(wanted);
    if (namesake && !match) dropped.add(namesake);
  }
  return [
    ...[...dropped].map((check): Operation => ({ kind: 'dropCheck', table: existing, check })),
    ...added.map((check): Operation => ({ kind: 'addCheck', table, check })),
  ];
}

async function findAlike(
  context: DiffContext,
  table: Table,
  wanted: TableCheck,
  candidates: readonly TableCheck[],
): Promise<TableCheck | undefined> {
  for (const check of candidates) {
    if (check.hash === wanted.hash || (await sameSql(context, table, check.expression, wanted.expression)))
      return check;
  }
  return undefined;
}
