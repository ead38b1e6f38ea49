import type { SchemaDialect } from '../schema-dialect';
import { withoutStorageOptions } from '../../model/table';
import { writeInPlace } from '../../ddl/write-in-place';
import { comparisons } from './comparisons';
import { introspect } from './introspect';
import { locks } from './locks';
import { migrations } from './migrations';
import { routinesOf } from './routines';
import { statements } from './statements';
import { surveyor } from './surveyor';
import { syntax } from './syntax';
import { types } from './types';

export const postgresSchema: SchemaDialect = {
  syntax,
  types,
  comparisons,
  locks,
  migrations,
  surveyor,
  transactionalDdl: true,
  caseSensitiveColumns: true,
  foreignKeysBlockChanges: true,
  integerKeysCount: false,
  countersNeedIndex: false,
  partialIndexes: true,
  introspect,
  routinesOf,
  adapt(table, lacks) {
    if (!lacks?.includes('virtualColumns')) return withoutStorageOptions(table);
    const columns = table.columns.map((column) => ({
      ...column,
      computed: column.computed && { ...column.computed, stored: true },
    }));
    return withoutStorageOptions({ ...table, columns });
  },
  write: (operations, snapshot) => writeInPlace(operations, snapshot, statements),
};
