import type { SchemaDialect } from '../schema-dialect';
import { withoutStorageOptions } from '../../model/table';
import { writeInPlace } from '../../ddl/write-in-place';
import { comparisons } from './comparisons';
import { introspect } from './introspect';
import { locks } from './locks';
import { migrations } from './migrations';
import { rulesOf } from './rules';
import { statements } from './statements';
import { syntax } from './syntax';
import { types } from './types';

export const postgresSchema: SchemaDialect = {
  syntax,
  types,
  comparisons,
  locks,
  migrations,
  transactionalDdl: true,
  caseSensitiveColumns: true,
  foreignKeysBlockChanges: true,
  integerKeysCount: false,
  introspect,
  rulesOf,
  adapt: withoutStorageOptions,
  write: (operations) => writeInPlace(operations, statements),
};
