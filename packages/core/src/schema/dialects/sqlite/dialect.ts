import { SchemaError } from '../../../errors';
import { quote } from '../../../support/messages';
import type { SchemaDialect } from '../schema-dialect';
import { sameSet, type Table, withoutStorageOptions } from '../../model/table';
import { comparisons } from './comparisons';
import { introspect } from './introspect';
import { locks } from './locks';
import { migrations } from './migrations';
import { routinesOf } from './routines';
import { surveyor } from './surveyor';
import { syntax } from './syntax';
import { types } from './types';
import { writeSteps } from './write-steps';

function checkNoSchema({ schema, name }: Table): void {
  if (schema === undefined) return;
  throw new SchemaError(
    `SQLite has no schemas, so ${quote(name)} cannot be in ${quote(schema)}. Remove \`schema\`, or set \`manageSchema: false\` for an attached database.`,
  );
}

export const sqliteSchema: SchemaDialect = {
  syntax,
  types,
  comparisons,
  locks,
  migrations,
  surveyor,
  transactionalDdl: true,
  caseSensitiveColumns: false,
  foreignKeysBlockChanges: false,
  integerKeysCount: true,
  countersNeedIndex: true,
  partialIndexes: true,
  introspect,
  routinesOf,
  adapt(table) {
    checkNoSchema(table);
    return withoutStorageOptions({
      ...table,
      comment: undefined,
      columns: table.columns.map((column) => ({
        ...column,
        comment: undefined,
        // Only the rowid counts. Any other such column gets its values from the INSERT.
        ...(column.autoIncrement &&
          (sameSet(table.primaryKey, [column.name])
            ? { type: 'integer', limit: undefined }
            : { autoIncrement: false })),
      })),
      indexes: table.indexes
        .filter(({ fullText }) => !fullText)
        .map((index) => ({ ...index, using: undefined, include: undefined })),
    });
  },
  write: writeSteps,
};
