import { SchemaError } from '../../../errors';
import type { SchemaDialect } from '../schema-dialect';
import { splitType } from '../../ddl/syntax';
import {
  columnsOf,
  type ReferentialAction,
  type Snapshot,
  type Table,
  type TableIndex,
  tableLabel,
} from '../../model/table';
import { writeInPlace } from '../../ddl/write-in-place';
import { comparisons } from './comparisons';
import { introspect } from './introspect';
import { locks } from './locks';
import { migrations } from './migrations';
import { routinesOf } from './routines';
import { statements } from './statements';
import { surveyor } from './surveyor';
import { syntax } from './syntax';
import { isLarge, types } from './types';
import { writeChecked } from './write-checked';

// An index holds 3,072 bytes, and a character takes up to four.
const LONGEST_INDEXED = 768;
const DEFAULT_PREFIX = 191;

/** Comments are kept in three-byte UTF-8. */
const storable = (comment: string | undefined): string | undefined =>
  comment?.replace(/[\u{10000}-\u{10FFFF}]/gu, '?');

const collationName = (name: string | undefined): string | undefined => name?.replace(/^utf8_/i, 'utf8mb3_');

/** InnoDB has one behaviour for both. */
const actionOf = (action: ReferentialAction): ReferentialAction =>
  action === 'restrict' ? 'no action' : action;

function adapt<Wanted extends Table>(table: Wanted, lacks?: Snapshot['lacks']): Wanted {
  return {
    ...table,
    comment: storable(table.comment),
    charset: table.charset?.replace(/^utf8$/i, 'utf8mb3'),
    collation: collationName(table.collation),
    columns: table.columns.map((column) => ({
      ...column,
      comment: storable(column.comment),
      collation: collationName(column.collation),
      nullable:
        column.nullable ||
        (column.computed !== undefined && lacks?.includes('requiredComputedColumns') === true),
    })),
    indexes: table.indexes.map((index) => adaptIndex(table, index, lacks)),
    foreignKeys: table.foreignKeys.map((key) => ({
      ...key,
      onDelete: actionOf(key.onDelete),
      onUpdate: actionOf(key.onUpdate),
    })),
  };
}

function adaptIndex(table: Table, index: TableIndex, lacks: Snapshot['lacks']): TableIndex {
  if (lacks?.includes('expressionIndexes') && index.columns.some(({ column }) => column === undefined)) {
    throw new SchemaError(
      `${tableLabel(table)}: MariaDB cannot index an expression, as in (${columnsOf(index).join(', ')}). Declare a field with \`generatedAs\`, and index that.`,
    );
  }
  if (index.unique && index.where !== undefined) {
    throw new SchemaError(
      `${tableLabel(table)}: MySQL has no partial indexes, so it cannot make (${columnsOf(index).join(', ')}) unique in only some rows. Remove \`where\`, or index a generated column in a migration.`,
    );
  }
  const columns = index.columns.map((part) => {
    const { column, length } = part;
    const type = table.columns.find(({ name }) => name === column)?.type;
    if (type === undefined) return part;
    const size = isLarge(type) ? Infinity : /char|binary/i.test(type) ? splitType(type).sizes[0] : 0;
    // A prefix would make a unique index stricter than was asked for.
    const prefix =
      length ??
      (size > (/binary/i.test(type) ? 4 : 1) * LONGEST_INDEXED && !index.unique ? DEFAULT_PREFIX : size);
    return { ...part, length: prefix < size && !index.fullText ? prefix : undefined };
  });
  const using = index.using === 'spatial' ? index.using : undefined;
  return { ...index, columns, using, include: undefined, where: undefined };
}

function canReference(
  table: Table,
  columns: readonly string[],
  target: Table,
  key: readonly string[],
): boolean {
  if ([table, target].some(({ engine = 'innodb' }) => engine.toLowerCase() !== 'innodb')) return false;
  const typeOf = (owner: Table, name: string): string =>
    types.normalize(owner.columns.find((column) => column.name === name)?.type ?? '');
  for (const [position, column] of columns.entries()) {
    const [own, other] = [typeOf(table, column), typeOf(target, key[position])];
    if (isLarge(own) || isLarge(other)) return false;
    if (own === other || ![own, other].every((type) => /^\w*int\b/.test(type))) continue;
    throw new SchemaError(
      `${tableLabel(table)}.${column} is ${own}, but points at ${tableLabel(target)}.${key[position]}, which is ${other}. A foreign key on MySQL needs both fields to have the same type.`,
    );
  }
  return true;
}

export const mysqlSchema: SchemaDialect = {
  syntax,
  types,
  comparisons,
  locks,
  migrations,
  surveyor,
  transactionalDdl: false,
  caseSensitiveColumns: false,
  foreignKeysBlockChanges: true,
  integerKeysCount: false,
  countersNeedIndex: true,
  partialIndexes: false,
  introspect,
  routinesOf,
  adapt,
  canReference,
  write: (operations, snapshot) => writeInPlace(operations, snapshot, statements),
  writeChecked,
};
