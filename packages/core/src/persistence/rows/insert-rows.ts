import { toError } from '../../adapter/failure';
import type { Row } from '../../adapter/session';
import { matchKey } from '../../entities/tracking/snapshot';
import { QueryError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { type Conflict, insertStatement } from '../../sql/entity-sql';
import { batchRanges, bytesIn } from '../../support/batches';
import { groupBy } from '../../support/objects';
import { tableKindOf, type WriteOperation } from '../write-operation';
import { counterOf, countRows } from './counters';
import { checkReportsKeys, replaceableKeyOf, takeGeneratedKeys, takesKeysInRun } from './generated-keys';
import { canProveKeys, insertWithProof } from './proven-keys';

/**
 * Inserts rows, given by `Column.index`, in as few statements as the database allows. Each row's gaps are filled
 * with what the database chose; after a conflict, all of it is replaced with what the database holds. Resolves to
 * the columns that the database did not report, for the read-back.
 */
export async function insertRows(
  operation: WriteOperation,
  model: Model,
  rows: readonly Row[],
  conflict?: Conflict,
): Promise<Column[]> {
  const { column: counted, byOrm } = counterOf(model);
  if (counted && byOrm && rows.some((row) => row[counted.index] === undefined)) {
    return operation.atomically(async (own) => {
      await countRows(own, model, counted, rows);
      return insertRows(own, model, rows, conflict);
    });
  }
  const unread = new Set<Column>();
  const { defaultKeyword } = model.connection.dialect.writes;
  // Explicit keys go first and apart, or a generated one could take their place.
  const byKind = groupBy(rows, (row) => (counted && row[counted.index] === undefined ? counted : undefined));
  for (const generated of counted ? [undefined, counted] : [undefined]) {
    const all = byKind.get(generated);
    if (!all) continue;
    for (const group of defaultKeyword ? [all] : runsOfSameColumns(model, all))
      for (const column of await insertGroup(operation, model, group, generated, conflict))
        unread.add(column);
  }
  return [...unread];
}

/** `generated` is the key that the database counts out for all of these rows, if it does. */
async function insertGroup(
  operation: WriteOperation,
  model: Model,
  rows: readonly Row[],
  generated: Column | undefined,
  conflict: Conflict | undefined,
): Promise<Column[]> {
  const { writes, statementBytes } = model.connection.dialect;
  if (generated) checkReportsKeys(model, generated);
  const filled = model.selectable.map(({ index }) => countFilled(rows, index));
  const given = model.selectable.filter((_, place) => filled[place] > 0);
  const columns = given.length === 0 && writes.defaultKeyword ? [model.primaryKey[0]] : given;
  const missing = model.selectable.filter((_, place) => conflict || filled[place] < rows.length);
  const inRun =
    generated !== undefined &&
    !conflict &&
    missing.length === 1 &&
    rows.length >= (writes.keysInRun?.fewestRows ?? Infinity) &&
    (await takesKeysInRun(operation, model, generated));
  const reports = !writes.generatedKeys && tableKindOf(model) !== 'view';
  const returning =
    !reports || inRun || missing.length + replaceableKeyOf(model).length === 0
      ? []
      : [...new Set([...missing, ...(conflict?.by ?? model.primaryKey)])];
  const worksOutKeys = generated !== undefined && !conflict && returning.length === 0;
  const proof = writes.generatedKeys?.proof;
  const singly =
    columns.length === 0 ||
    (worksOutKeys &&
      proof !== undefined &&
      (rows.length < proof.fewestRows || !(await canProveKeys(operation, model, generated, proof))));
  const most = singly ? 1 : Math.max(1, Math.floor(writes.valuesPerInsert / columns.length));
  const values = rows.map((row) => {
    const picked: Row = new Array<unknown>(columns.length);
    for (let at = 0; at < columns.length; at++) picked[at] = row[columns[at].index];
    return picked;
  });

  async function insert(start: number, end: number): Promise<void> {
    const batch = rows.slice(start, end);
    const bound = insertStatement(model, { columns, rows: values.slice(start, end), returning, conflict });
    if (worksOutKeys && proof && batch.length > 1) {
      if (await insertWithProof(operation, model, generated, proof, batch, bound)) return;
      for (let at = start; at < end; at++) await insert(at, at + 1);
      return;
    }
    const result = await operation.execute(model, bound);
    if (returning.length > 0)
      takeReturned(model, batch, returning, result.rows, conflict, bound.statement.sql);
    else if (worksOutKeys) await takeGeneratedKeys(operation, model, batch, generated, result);
  }

  for (const [start, end] of batchRanges(rows.length, most, statementBytes, (at) => bytesIn(values[at])))
    await insert(start, end);
  return reports ? [] : missing.filter((column) => conflict || column !== generated);
}

function countFilled(rows: readonly Row[], index: number): number {
  let count = 0;
  for (const row of rows) if (row[index] !== undefined) count++;
  return count;
}

/** Without DEFAULT in VALUES, a statement's rows must all give the same columns. Neighbours are joined, so keys keep the list's order. */
export function runsOfSameColumns({ selectable }: Model, rows: readonly Row[]): Row[][] {
  const runs: Row[][] = [];
  for (const row of rows) {
    const run = runs.at(-1);
    if (run && selectable.every(({ index }) => (row[index] === undefined) === (run[0][index] === undefined)))
      run.push(row);
    else runs.push([row]);
  }
  return runs;
}

/** No database promises the order of RETURNING, so rows are matched by key where it was known beforehand. */
function takeReturned(
  model: Model,
  batch: readonly Row[],
  returning: readonly Column[],
  returned: readonly Row[],
  conflict: Conflict | undefined,
  sql: string,
): void {
  if (returned.length !== batch.length) {
    if (conflict)
      throw toError({ kind: 'upsertRefused', message: '', table: model.table.name }, sql, [], undefined);
    throw new QueryError(
      `The database skipped some of the ${model.name} rows. A trigger or a rule may have dropped them.`,
      { sql },
    );
  }
  const key = conflict?.by ?? model.primaryKey;
  const keyed = batch.length > 1 && batch.every((row) => key.every(({ index }) => row[index] !== undefined));
  const byKey = keyed
    ? new Map(returned.map((row) => [matchKey(key, (column) => row[returning.indexOf(column)]), row]))
    : undefined;
  const replaceable = replaceableKeyOf(model);
  batch.forEach((row, place) => {
    const values = byKey?.get(matchKey(key, ({ index }) => row[index])) ?? returned[place];
    for (let at = 0; at < returning.length; at++) {
      const column = returning[at];
      if (conflict || row[column.index] === undefined || replaceable.includes(column))
        row[column.index] = values[at];
    }
  });
}
