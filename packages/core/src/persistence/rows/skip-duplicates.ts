import type { Row } from '../../adapter/session';
import { QueryError, UniqueViolationError } from '../../errors';
import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { insertStatement } from '../../sql/entity-sql';
import { batchRanges, bytesIn } from '../../support/batches';
import { tableKindOf, type WriteOperation } from '../write-operation';
import { replaceableKeyOf } from './generated-keys';
import { insertRows, runsOfSameColumns } from './insert-rows';
import { uniqueKeysOf } from './unique-keys';

/** Like `insertRows`, but a row that meets a unique key is put in `skipped` instead. */
export async function insertUnlessDuplicate(
  operation: WriteOperation,
  model: Model,
  rows: readonly Row[],
  skipped: Set<Row>,
): Promise<Column[]> {
  const { writes, statementBytes } = model.connection.dialect;
  const unread = new Set<Column>();
  for (const run of runsOfSameColumns(model, rows)) {
    const given = model.selectable.filter(({ index }) => run[0][index] !== undefined);
    const columns = given.length === 0 && writes.defaultKeyword ? [model.primaryKey[0]] : given;
    if (writes.conflictsOnAnyKey || columns.length === 0 || tableKindOf(model) !== 'table') {
      // INSERT IGNORE would hide other errors too. A statement that fails here leaves the transaction standing.
      for (const row of run) {
        try {
          for (const column of await insertRows(operation, model, [row])) unread.add(column);
        } catch (error) {
          if (!(error instanceof UniqueViolationError)) throw error;
          skipped.add(row);
        }
      }
      continue;
    }
    const key = tellingColumns(model, given);
    const most = Math.max(1, Math.floor(writes.valuesPerInsert / columns.length));
    for (const distinct of runsOfDistinctRows(key, run)) {
      for (const [start, end] of batchRanges(distinct.length, most, statementBytes, (at) =>
        bytesIn(distinct[at]),
      ))
        await insertBatch(operation, model, columns, key, distinct.slice(start, end), skipped);
    }
  }
  return [...unread];
}

/** The database returns only the rows that it inserted, so they are told apart by their unique values. */
function tellingColumns(model: Model, given: readonly Column[]): Column[] {
  const unique = [model.primaryKey, ...uniqueKeysOf(model).map(({ columns }) => columns)].flat();
  return given.filter((column) => unique.includes(column) && !replaceableKeyOf(model).includes(column));
}

function textOf(key: readonly Column[], rawAt: (column: Column) => Raw): string {
  return JSON.stringify(key.map((column) => (rawAt(column) === null ? null : column.key(rawAt(column)))));
}

function runsOfDistinctRows(key: readonly Column[], rows: readonly Row[]): Row[][] {
  const runs: Row[][] = [[]];
  const seen = new Set<string>();
  for (const row of rows) {
    const text = textOf(key, ({ index }) => row[index]);
    if (seen.has(text)) {
      runs.push([]);
      seen.clear();
    }
    seen.add(text);
    runs[runs.length - 1].push(row);
  }
  return runs;
}

async function insertBatch(
  operation: WriteOperation,
  model: Model,
  columns: readonly Column[],
  key: readonly Column[],
  batch: readonly Row[],
  skipped: Set<Row>,
): Promise<void> {
  const missing = model.selectable.filter(({ index }) => batch[0][index] === undefined);
  const returning = [...new Set([...missing, ...key, ...model.primaryKey])];
  const rows = batch.map((row) => columns.map(({ index }) => row[index]));
  const bound = insertStatement(model, { columns, rows, returning, skipsDuplicates: true });
  const { rows: returned } = await operation.execute(model, bound);
  const byText = new Map(
    returned.map((values) => [textOf(key, (column) => values[returning.indexOf(column)]), values]),
  );
  let matched = 0;
  for (const row of batch) {
    const values = batch.length === 1 ? returned[0] : byText.get(textOf(key, ({ index }) => row[index]));
    if (!values) skipped.add(row);
    else {
      returning.forEach(({ index }, place) => (row[index] = values[place]));
      matched++;
    }
  }
  if (matched === returned.length) return;
  throw new QueryError(
    `The database changed unique values of the ${model.name} rows, so they cannot be told apart. Insert them one by one.`,
    { sql: bound.statement.sql },
  );
}
