import { SchemaError } from '../../../errors';
import { groupBy } from '../../../support/objects';
import { splitType } from '../../ddl/syntax';
import { byTable, ofKind, type Operation } from '../../model/operation';
import {
  columnsOf,
  type Snapshot,
  type Table,
  type TableIndex,
  tableKey,
  tableLabel,
} from '../../model/table';
import type { SchemaSession } from '../../session';
import { type PlannedColumn, plannedColumns } from './planned-column';
import { isMariadb } from './product';
import { syntax } from './syntax';
import { isLarge } from './types';

type Key = Pick<TableIndex, 'columns' | 'unique'> & {
  readonly primary?: boolean;
  readonly fullText?: boolean;
};

const MOST_KEY_BYTES = 3072;
// An encoding or a type that is not listed counts as one byte, so nothing that fits is refused.
// prettier-ignore
const BYTES: Readonly<Record<string, number>> = {
  utf8mb4: 4, utf8mb3: 3, utf16: 4, utf32: 4, ucs2: 2,
  smallint: 2, mediumint: 3, int: 4, bigint: 8, double: 8, date: 3, time: 3, datetime: 5, timestamp: 4,
};
const KEY_SETTINGS = `show variables where value = 'ON' and variable_name in
  ('sql_require_primary_key', 'innodb_force_primary_key', 'sql_generate_invisible_primary_key')`;

/** Refuses the indexes and the changes of primary keys that the server would refuse. */
export async function checkKeys(
  session: SchemaSession,
  snapshot: Snapshot,
  operations: readonly Operation[],
): Promise<void> {
  const planned = plannedColumns(snapshot, operations);
  for (const operation of operations) {
    const { table } = operation;
    for (const key of keysMadeBy(operation).filter(({ fullText }) => !fullText)) {
      const parts = key.columns.map(({ column, length }) => ({
        ...(column !== undefined && planned(table, column)),
        length,
      }));
      await checkLength(session, table, key, parts);
    }
  }
  checkReferencedKeys(snapshot, operations);
  await checkPrimaryKeyRequired(session, operations);
}

/** The foreign keys of managed tables are dropped for the change. That of any other table would stop it halfway. */
function checkReferencedKeys({ tables }: Snapshot, operations: readonly Operation[]): void {
  const dropped = new Set(ofKind(operations, 'dropForeignKey').map(({ key }) => key));
  const staying = tables.flatMap((child) =>
    child.foreignKeys.filter((key) => !dropped.has(key)).map((key) => ({ child, key })),
  );
  const stayingOn = groupBy(staying, ({ key }) => tableKey(key.target));
  const renamesIn = byTable(ofKind(operations, 'renameColumn'));
  for (const { table, from, to } of ofKind(operations, 'alterColumn')) {
    if (from.type === to.type || !/^\w*int\b/i.test(from.type)) continue;
    const name = renamesIn(table).find((rename) => rename.to.name === from.name)?.from.name ?? from.name;
    const blocker = stayingOn.get(tableKey(table))?.find(({ key }) => key.targetColumns.includes(name));
    if (!blocker) continue;
    throw new SchemaError(
      `Nothing was changed: ${tableLabel(table)}.${name} cannot change its type while the foreign key ${blocker.key.name} of ${tableLabel(blocker.child)}, which no mapper manages, points at it. Map that table, or drop it or its key in a migration.`,
    );
  }
}

function keysMadeBy(operation: Operation): readonly Key[] {
  const { primaryKey, indexes } = operation.table;
  const primary = { columns: primaryKey.map((column) => ({ column })), unique: true, primary: true };
  if (operation.kind === 'createTable') return [primary, ...indexes];
  if (operation.kind === 'addPrimaryKey') return [primary];
  return operation.kind === 'createIndex' ? [operation.index] : [];
}

type Part = Partial<PlannedColumn> & { readonly length?: number };

async function checkLength(
  session: SchemaSession,
  table: Table,
  key: Key,
  parts: readonly Part[],
): Promise<void> {
  const subject = `${tableLabel(table)} (${columnsOf(key).join(', ')})`;
  if (parts.some(({ column }) => column?.type === 'json') && !(await isMariadb(session))) {
    throw new SchemaError(
      `MySQL cannot index ${subject}, because it holds JSON. Remove the index, or index a generated column.`,
    );
  }
  if (parts.reduce((sum, part) => sum + bytesOf(part), 0) <= MOST_KEY_BYTES) return;
  // MariaDB keeps such columns unique by their hash, and shortens an index on one column by itself.
  if (!key.primary && (key.unique || parts.length === 1) && (await isMariadb(session))) return;
  const advice = key.unique
    ? 'Give the fields a smaller `length`, or store a hash of the text in a unique field of its own.'
    : 'Give the fields a smaller `length`, or index only their beginnings.';
  throw new SchemaError(
    `MySQL cannot index ${subject}: an index holds ${MOST_KEY_BYTES} bytes, which is 768 characters of utf8mb4. ${advice}`,
  );
}

function bytesOf({ column, charset = '', length }: Part): number {
  if (!column) return 0;
  const { name, sizes } = splitType(column.type);
  if (!/char|binary/.test(name) && !isLarge(name)) return BYTES[name.split(' ')[0]] ?? 1;
  const size = length ?? (isLarge(name) ? Infinity : (sizes[0] ?? 1));
  // A type that names its own encoding may have one byte to a character.
  return /^(?:(?:var)?char|\w*text)$/.test(name) ? size * (BYTES[charset] ?? 1) : size;
}

async function checkPrimaryKeyRequired(
  session: SchemaSession,
  operations: readonly Operation[],
): Promise<void> {
  const [dropped] = ofKind(operations, 'dropPrimaryKey');
  const keyless = ofKind(operations, 'createTable').find(({ table }) => table.primaryKey.length === 0);
  if (!dropped && !keyless) return;
  const settings = (await session.run<{ Variable_name: string }>(KEY_SETTINGS)).map(
    (row) => row.Variable_name,
  );
  const setting = settings.find((name) => !name.includes('invisible'));
  if (setting && dropped) {
    throw new SchemaError(
      `The primary key of ${tableLabel(dropped.table)} cannot be dropped while the server has ${setting} on. Replace it in one statement of a migration: ${syntax.alter(dropped.table)} drop primary key, add primary key (…).`,
    );
  }
  if (setting && keyless && !settings.includes('sql_generate_invisible_primary_key')) {
    throw new SchemaError(
      `${tableLabel(keyless.table)} has no primary key, but the server has ${setting} on. Mark a field as \`primary\`.`,
    );
  }
}
