import { SchemaError } from '../../errors';
import { foldColumn } from '../dialects/schema-dialect';
import type { WantedColumn, WantedTable } from '../mapping/wanted';
import { mentions } from '../model/mentions';
import { changesType, fillsNulls, type Operation } from '../model/operation';
import {
  columnsOf,
  type Computation,
  keyStandIns,
  sameSet,
  startsWith,
  type Table,
  type TableColumn,
  tableLabel,
} from '../model/table';
import { keepsMeaning, keepsValues } from '../sync/data-loss';
import type { DiffContext } from './context';
import { narrowsText } from './diff-settings';
import { pairColumns } from './pair-columns';
import { sameSql } from './same-sql';
import { checkNewDefault, hasType, settle } from './settle-column';

export interface ColumnDiff {
  readonly operations: readonly Operation[];
  /** The existing column that each wanted one is. */
  readonly pairs: ReadonlyMap<WantedColumn, TableColumn>;
  /** What an existing column is called afterwards; `undefined` if it is dropped. */
  newName(name: string): string | undefined;
  /** By their new names: the columns that are added, and those that change type, collation or nullability. */
  readonly added: readonly string[];
  readonly reshaped: readonly string[];
  readonly changesKey: boolean;
}

/** `converted` says that all the table's text is about to get the table's collation. */
export async function diffColumns(
  context: DiffContext,
  existing: Table,
  table: WantedTable,
  converted: boolean,
): Promise<ColumnDiff> {
  const fold = (name: string): string => foldColumn(context.dialect, name);
  const pairs = await pairColumns(existing, table, {
    fold,
    hasType: (column, wanted) => hasType(context, column, wanted),
  });
  const names = new Map([...pairs].map(([wanted, column]) => [fold(column.name), wanted.name]));
  const operations: Operation[] = [];

  for (const column of existing.columns.filter(({ name }) => !names.has(fold(name)))) {
    const spared = table.spared.find((name) => fold(name) === fold(column.name));
    if (spared !== undefined || column.computed?.owned === false || table.counters)
      names.set(fold(column.name), spared ?? column.name);
    else operations.push({ kind: 'dropColumn', table: existing, column, destructive: true });
  }
  const newName = (name: string): string | undefined => names.get(fold(name));
  const key = existing.primaryKey.map((name) => newName(name) ?? '');
  const standIns = keyStandIns(existing).map((index) => columnsOf(index).map((name) => newName(name) ?? ''));
  const keepsKey = [key, ...standIns].some(
    (names) => sameSet(names, table.primaryKey) && (!table.ordersKey || startsWith(names, table.primaryKey)),
  );
  const changesKey = !table.counters && table.primaryKey.length > 0 && !keepsKey;

  const added: string[] = [];
  const reshaped: string[] = [];
  // The columns under a generated one cannot change while it is there, so those are looked at first.
  const unsettled: string[] = [];
  const inOrder = [...table.columns].sort(
    (a, b) => Number(Boolean(a.computed)) - Number(Boolean(b.computed)),
  );
  for (const wanted of inOrder) {
    const paired = pairs.get(wanted);
    if (!paired) {
      checkNewDefault(table, wanted);
      added.push(wanted.name);
      operations.push({ kind: 'addColumn', table, column: wanted });
      continue;
    }
    const column = asDeclared(paired, wanted);
    let from = column;
    if (fold(column.name) !== fold(wanted.name)) {
      from = renamed(column, wanted.name, context);
      operations.push({ kind: 'renameColumn', table, from: column, to: from });
    }
    if ((column.computed?.owned === false && !wanted.computed) || table.counters) continue;
    const to = {
      ...(await settle(context, existing, column, wanted)),
      name: from.name,
      clauses: from.clauses,
    };
    if (to.limit === column.limit) to.limit = from.limit;
    if (converted && wanted.collation !== undefined)
      [from, to.collation] = [{ ...from, collation: undefined }, wanted.collation];
    const retyped = changesType(from, to) || from.collation !== to.collation;

    if (
      wanted.computed &&
      (retyped || !(await computesAlike(context, existing, column, wanted.computed, unsettled)))
    ) {
      const computed = { ...wanted.computed, stored: wanted.computed.stored ?? column.computed?.stored };
      operations.push(
        { kind: 'dropColumn', table: existing, column, replaced: true, destructive: !column.computed },
        {
          kind: 'addColumn',
          table,
          column: { ...wanted, computed, comment: to.comment, collation: to.collation },
        },
      );
      reshaped.push(wanted.name);
      unsettled.push(column.name);
      continue;
    }
    if (column.computed?.stored === false && !wanted.computed) throw virtualToPlain(table, wanted);
    if (retyped) unsettled.push(column.name);
    if (retyped || from.nullable !== to.nullable || from.computed !== to.computed) reshaped.push(wanted.name);
    else if (
      from.default === to.default &&
      from.comment === to.comment &&
      from.autoIncrement === to.autoIncrement
    )
      continue;
    warnOfAssumedZone(context, table, from, to);
    operations.push({
      kind: 'alterColumn',
      table,
      from,
      to,
      destructive: losesData(context, existing, from, to, wanted),
    });
  }

  if (changesKey && key.length > 0) operations.push({ kind: 'dropPrimaryKey', table: existing });
  if (changesKey) operations.push({ kind: 'addPrimaryKey', table });
  return { operations, pairs, newName, added, reshaped, changesKey };
}

/** A column that takes its values from a sequence counts, unless the mapper declares that as its default. */
function asDeclared(column: TableColumn, wanted: WantedColumn): TableColumn {
  if (column.sequenceDefault === undefined || wanted.autoIncrement || wanted.default === undefined)
    return column;
  return { ...column, autoIncrement: false, sequence: undefined, default: column.sequenceDefault };
}

function renamed(column: TableColumn, name: string, { dialect: { syntax } }: DiffContext): TableColumn {
  return {
    ...column,
    name,
    limit: column.limit && { ...column.limit, name: undefined },
    clauses: column.clauses?.replaceAll(syntax.id(column.name), () => syntax.id(name)),
  };
}

async function computesAlike(
  context: DiffContext,
  table: Table,
  { computed }: TableColumn,
  wanted: Computation,
  unsettled: readonly string[],
): Promise<boolean> {
  if (!computed || (wanted.stored ?? computed.stored) !== computed.stored) return false;
  if (unsettled.some((name) => mentions(computed.expression, name))) return false;
  return computed.hash === wanted.hash || sameSql(context, table, computed.expression, wanted.expression);
}

function virtualToPlain(table: Table, { name }: TableColumn): SchemaError {
  return new SchemaError(
    `Nothing was changed: ${tableLabel(table)}.${name} is a virtual generated column, so it has no values to keep. Set \`stored: true\` and apply that, and then remove \`generatedAs\`.`,
  );
}

/** The column does not say which `timezone` its field had. */
function warnOfAssumedZone(
  { dialect: { types }, warnings }: DiffContext,
  table: Table,
  from: TableColumn,
  to: TableColumn,
): void {
  if (types.describe(from).type !== 'dateTime' || types.describe(to).type !== 'dateTimeTz') return;
  warnings.push([
    'HOLLOWAY_ASSUMED_UTC',
    `The times in ${tableLabel(table)}.${to.name} are taken for UTC as it becomes ${to.type}. If its field had a \`timezone\`, convert them from that zone in a migration instead.`,
  ]);
}

function losesData(
  { dialect: { types } }: DiffContext,
  table: Table,
  from: TableColumn,
  to: TableColumn,
  wanted: WantedColumn,
): boolean {
  const charset = from.collation?.split('_')[0] ?? table.charset;
  if (table.charset !== undefined && from.collation !== to.collation && narrowsText(charset, to.collation))
    return true;
  // A counting key may have a type that says less than it holds.
  const target = to.autoIncrement && wanted.spec.columnType === undefined ? wanted.spec : types.describe(to);
  if (fillsNulls(from, to)) return true;
  const source = types.describe(from);
  return changesType(from, to) && !(keepsValues(source, target) && keepsMeaning(source, wanted.spec));
}
